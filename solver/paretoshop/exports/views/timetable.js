// One schedule of a result or a plan, indexed for the chart and the tables.

import { d3 } from "#views/d3.js";
import { timesOf } from "#views/times.js";

/** @import { Lateness, Result, Row, Span, Work } from "#views/messages.js" */

/** @typedef {Span & {resource: string, amount: number, capacity: number}} Holding */

/** @param {Work} work */
export const keyOf = ({ job, operation }) => JSON.stringify([job, operation]);

/**
 * @param {Work} one
 * @param {Work | null | undefined} other
 */
export const isSameWork = (one, other) => one.job === other?.job && one.operation === other.operation;

/** @param {Result} result */
export const schedulesOf = (result) => [result.chosen, ...result.alternatives];

export class Timetable {
  /**
   * @param {Result} result
   * @param {number} place 0 is the chosen schedule, and the alternatives follow.
   * @param {string[]} [machines] Those to show first, also if they have no work.
   */
  constructor(result, place, machines = []) {
    this.result = result;
    this.place = place;
    this.schedule = schedulesOf(result)[place];
    this.times = timesOf(result.clock);
    this.rows = this.schedule.operations.toSorted((one, other) => one.start - other.start);
    this.queues = d3.group(this.rows, (row) => row.machine);
    this.routes = d3.group(this.rows, (row) => row.job);
    this.downtime = d3.group(
      d3.sort(result.downtime ?? [], (span) => span.start),
      (span) => span.machine,
    );
    this.dueDates = new Map(Object.entries(result.due_dates ?? {}));
    this.running = new Set((result.running ?? []).map(keyOf));

    const { explanation } = this.schedule;
    this.machineUses = new Map((explanation?.machines ?? []).map((use) => [use.machine, use]));
    this.resourceUses = new Map((explanation?.resources ?? []).map((use) => [use.resource, use]));
    this.machines = [...new Set([...machines, ...this.machineUses.keys(), ...this.queues.keys()])];
    /** @type {Map<string, Lateness>} */
    this.late = new Map((explanation?.late_jobs ?? []).map((late) => [late.job, late]));
    if (!place && result.late_orders) this.late = new Map(result.late_orders.map((late) => [late.order_id, late]));
    this.extent = extentOf([...result.chosen.operations, ...this.rows], result.now);
  }

  /** @param {string} machine */
  queueOf(machine) {
    return this.queues.get(machine) ?? [];
  }

  /** @param {Work | null} work */
  find(work) {
    return work ? this.routes.get(work.job)?.find((row) => isSameWork(row, work)) : undefined;
  }

  /** @param {Work} work */
  isRunning(work) {
    return this.running.size > 0 && this.running.has(keyOf(work));
  }

  /** @param {string} job */
  endOf(job) {
    return d3.max(this.routes.get(job) ?? [], (row) => row.end);
  }

  /**
   * A result of an earlier release tells the due dates of its late jobs only.
   * @param {string} job
   */
  dueOf(job) {
    const late = this.late.get(job);
    return this.dueDates.get(job) ?? (late && (this.endOf(job) ?? 0) - late.late_by);
  }

  /**
   * All the rows of this one's batch, or none if its machine is no oven.
   * @param {Row} row
   */
  batchOf(row) {
    if (!this.machineUses.get(row.machine)?.batch_capacity) return [];
    return this.queueOf(row.machine).filter((one) => one.start === row.start && one.end === row.end);
  }

  /** @param {Row} row */
  isOutside(row) {
    return Boolean(this.machineUses.get(row.machine)?.unlimited);
  }

  /**
   * A changeover that needs nobody has no times of its own, and is shown as late as it can be. It pauses over downtime.
   * @param {Row} row
   * @returns {Span}
   */
  changeoverOf(row) {
    if (row.changeover) return row.changeover;
    let start = row.start - (row.setup ?? 0);
    for (const down of (this.downtime.get(row.machine) ?? []).toReversed()) {
      if (down.end <= start) break;
      if (down.start < row.start) start -= Math.min(down.end, row.start) - down.start;
    }
    return { start, end: row.start };
  }

  /**
   * The stretches in which some of a resource is held.
   * @param {string} resource
   * @returns {Holding[]}
   */
  holdingsOf(resource) {
    const { capacity = 1, load = [] } = this.resourceUses.get(resource) ?? {};
    const steps = d3.pairs(load, ([start, amount], [end]) => ({ resource, capacity, start, end, amount }));
    return steps.filter((step) => step.amount > 0);
  }

  /**
   * The work that holds a resource at a time. A row does not say which of its needs last only for its first stretch,
   * so the answer `isCertain` only if the amount that is held leaves no doubt.
   * @param {string} resource
   * @param {number} time
   */
  holdersOf(resource, time) {
    const holding = this.holdingsOf(resource).find((step) => step.start <= time && time < step.end);
    if (!holding) return { holders: [], isCertain: true };
    const takers = this.rows.flatMap((row) => takingOf(row, resource, time) ?? []);
    // Whoever took a single person last has them: the others must have let go.
    const latest = d3.max(takers, (taker) => taker.since);
    const holders = holding.capacity === 1 ? takers.filter((taker) => taker.since === latest) : takers;
    return { holders, isCertain: holding.capacity === 1 || holders.length <= holding.amount };
  }
}

/**
 * Since when this row or its changeover has had the resource, if that is under way and has not handed it over.
 * @param {Row} row
 * @param {string} resource
 * @param {number} time
 */
function takingOf(row, resource, time) {
  const { changeover, resources = [], handovers = [] } = row;
  if (changeover?.resources.includes(resource) && changeover.start <= time && time < changeover.end) {
    return { row, since: changeover.start, isChangeover: true };
  }
  if (time < row.start || time >= row.end) return undefined;
  for (const [need, first] of resources.entries()) {
    const handover = handovers.findLast((one) => one.need === need && one.at <= time);
    if ((handover?.resource ?? first) === resource)
      return { row, since: handover?.at ?? row.start, isChangeover: false };
  }
  return undefined;
}

/**
 * @param {Row[]} rows
 * @param {number | undefined} now
 * @returns {Span}
 */
function extentOf(rows, now) {
  const first = d3.min(rows, (row) => row.changeover?.start ?? row.start - (row.setup ?? 0)) ?? now ?? 0;
  const start = Math.min(first, now ?? first);
  const end = d3.max(rows, (row) => row.end) ?? start;
  return { start, end: end > start ? end : start + 1 };
}
