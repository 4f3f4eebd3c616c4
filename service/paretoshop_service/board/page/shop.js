// One shop's current plan, with the details from its state. Those are missing if the board cannot read the state.
// What this browser has reported counts at once, though the plan may not have it yet.

import { ClockTimes } from "#views/times.js";
import { keyOf, Timetable } from "#views/timetable.js";
import { workName } from "#views/words.js";

import { actions, isUnderWay } from "./outbox.js";

/** @import { Details, News, Outage, Plan } from "./types.js" */
/** @import { Row, Work } from "#views/messages.js" */

const MINUTE_MS = 60_000;

/**
 * @template {{id: string}} T
 * @param {T[]} [list]
 */
const byName = (list = []) => new Map(list.map((one) => [one.id, one]));

export class Shop {
  /**
   * @param {Plan} plan
   * @param {Details | null} details
   */
  constructor(plan, details) {
    this.id = plan.shop_id;
    this.plan = plan;
    this.details = details;
    this.machines = byName(details?.machines);
    this.resources = byName(details?.resources);
    this.orders = byName(details?.orders);
    this.products = byName(details?.products);
    this.timetable = new Timetable(plan, 0, [...this.machines.keys()]);
    this.times = this.timetable.times;
    this.news = new Map((details?.work ?? []).map((work) => [keyOf(work), work]));
  }

  /** In a shop that keeps real time, the clock has gone on since the plan was made. */
  get now() {
    if (!this.details?.keeps_real_time || !(this.times instanceof ClockTimes)) return this.plan.now;
    return Math.max(this.plan.now, this.times.at(Math.floor(Date.now() / MINUTE_MS) * MINUTE_MS));
  }

  /** @param {number} time */
  when(time) {
    return this.times.brief(time, this.now);
  }

  /**
   * @param {Work} work
   * @returns {News}
   */
  newsOf(work) {
    return this.news.get(keyOf(work)) ?? {};
  }

  /** @param {Work} work */
  piecesOf(work) {
    return this.newsOf(work).pieces ?? this.orders.get(work.job)?.quantity ?? 1;
  }

  /**
   * The latest start or end of this work that is still on its way into the plan.
   * @param {Work} work
   */
  pendingReport({ job, operation }) {
    const reports = this.#pending(["operation_started", "operation_completed"]);
    return reports.findLast((event) => event.order_id === job && event.operation === operation);
  }

  /** @param {Work} work */
  isRunning(work) {
    const report = this.pendingReport(work);
    return report ? report.type === "operation_started" : this.timetable.isRunning(work);
  }

  /**
   * Work that runs on, though its order was cancelled or has a new route without it.
   * @param {Work} work
   */
  isCancelled(work) {
    return Boolean(this.details) && this.timetable.isRunning(work) && !this.#stepOf(work);
  }

  /** @param {string} machine */
  workOn(machine) {
    const starts = this.#pending(["operation_started"]).filter((event) => event.machine === machine);
    const started = starts.flatMap(
      (event) => this.timetable.find({ job: event.order_id, operation: event.operation }) ?? [],
    );
    const rows = [...new Set([...this.timetable.queueOf(machine), ...started])].filter((row) => {
      const report = this.pendingReport(row);
      return !report || (report.type === "operation_started" && report.machine === machine);
    });
    return { running: rows.filter((row) => this.isRunning(row)), waiting: rows.filter((row) => !this.isRunning(row)) };
  }

  /**
   * Null once its end has passed, though no event may have come since.
   * @param {"machine" | "resource"} kind
   * @param {string} id
   * @returns {Outage | null}
   */
  outageOf(kind, id) {
    const known = (kind === "machine" ? this.machines : this.resources).get(id)?.down;
    const current = known && this.isAhead(known.until) ? known : null;
    const types = [`${kind}_down`, `${kind}_up`, ...(kind === "machine" ? ["operation_started"] : [])];
    const report = this.#pending(types).findLast((event) => event[kind] === id);
    if (!report) return current;
    if (report.type !== `${kind}_down`) return null;
    const until =
      this.times instanceof ClockTimes && report.until ? this.times.at(Date.parse(report.until)) : report.until;
    return { since: current?.since ?? this.now, until: until ?? null };
  }

  /** @param {number | null} end Null is an end that is not known. */
  isAhead(end) {
    return end === null || end > this.now;
  }

  /** @param {Outage} outage */
  outageText({ since, until }) {
    return `since ${this.when(since)}${until === null ? "" : `, until ${this.when(until)}`}`;
  }

  /**
   * The same order's last unfinished operation that is planned to end before this one starts.
   * @param {Row} row
   */
  workBefore(row) {
    const others = (this.timetable.routes.get(row.job) ?? []).filter((one) => one !== row && one.end <= row.start);
    return others.findLast((one) => this.pendingReport(one)?.type !== "operation_completed");
  }

  /**
   * Why a start of this work may be a slip of the finger.
   * @param {Row} row
   */
  doubtAboutStart(row) {
    const { machine } = row;
    const [running] = this.machines.get(machine)?.is_shared ? [] : this.workOn(machine).running;
    const awaited = this.orders.get(row.job)?.waits_for.find((name) => this.orders.has(name));
    const before = this.workBefore(row);
    if (this.outageOf("machine", machine)) return `${machine} is down. A start also says that it works again.`;
    if (running) return `${workName(running)} is still running on ${machine}.`;
    if (awaited !== undefined) return `The order waits for ${awaited}, which is not finished.`;
    return before && `It is planned after ${before.operation} on ${before.machine}, which is not done.`;
  }

  /** @param {Row} row */
  machinesFor(row) {
    return this.#stepOf(row)?.[1] ?? [row.machine];
  }

  /** @param {Work} work */
  #stepOf({ job, operation }) {
    const order = this.orders.get(job);
    const route = order?.route ?? this.products.get(order?.product ?? "")?.route;
    return route?.find(([name]) => name === operation);
  }

  /** @param {string[]} types */
  #pending(types) {
    const own = actions.filter((action) => action.shopId === this.id && isUnderWay(action) && !action.isOvertaken);
    return own.map((action) => action.event).filter((event) => types.includes(event.type));
  }
}
