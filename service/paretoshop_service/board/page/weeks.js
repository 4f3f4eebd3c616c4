// The shop's past weeks: orders on time, and planned beside actual hours.

import { d3 } from "#views/d3.js";
import { byId } from "#views/dom.js";
import { Table } from "#views/table.js";
import { ClockTimes, dateText, number } from "#views/times.js";
import { percent } from "#views/words.js";

import { get } from "./server.js";

/** @import { Shop } from "./shop.js" */

/**
 * @typedef {{machine: string, operations: number, planned_hours: number, actual_hours: number}} Hours
 * @typedef {{monday: string, finished: number, on_time: number, on_time_share: number | null, machines: Hours[]}} Week
 */

/** They are fetched for each new plan only while they are in view, since the board must count them anew. */
export class PastWeeks {
  /** @type {Table<Week>} */
  #weeks = new Table(byId("weeks"));
  /** @type {Table<Hours>} */
  #hours = new Table(byId("hours"));
  /** @type {Shop | null} */
  #wanted = null;
  /** @type {Shop | null} */
  #fetched = null;
  #isInView = false;

  constructor() {
    const observer = new IntersectionObserver((entries) => {
      this.#isInView = entries[entries.length - 1].isIntersecting;
      this.#renew();
    });
    observer.observe(byId("weeks-section"));
  }

  /** @param {Shop} shop */
  show(shop) {
    this.#wanted = shop;
    this.#renew();
  }

  async #renew() {
    const shop = this.#wanted;
    if (!shop || shop === this.#fetched || (shop.id === this.#fetched?.id && !this.#isInView)) return;
    if (shop.id !== this.#fetched?.id) this.#draw([], "");
    this.#fetched = shop;
    if (!(shop.times instanceof ClockTimes)) return this.#draw([], "This shop has no clock, so it has no weeks.");
    const weeks = await get("weeks", { shop: shop.id }).catch(() => null);
    if (shop !== this.#fetched) return;
    this.#draw(weeks ?? [], weeks ? "No work has been completed in the last 13 weeks." : "They could not be read.");
  }

  /**
   * @param {Week[]} weeks
   * @param {string} ifEmpty
   */
  #draw(weeks, ifEmpty) {
    this.#weeks.show({
      columns: [
        { title: "week of", cell: (week) => dateText(week.monday, "dayOfYear") },
        { title: "orders finished", cell: (week) => number(week.finished), className: "number" },
        { title: "on time", cell: (week) => number(week.on_time), className: "number" },
        {
          title: "share",
          cell: (week) => week.on_time_share !== null && percent(week.on_time_share),
          className: "number",
        },
      ],
      items: weeks.toReversed(),
      ifEmpty,
    });
    this.#hours.show({
      columns: [
        { title: "machine", cell: (one) => one.machine, className: "name" },
        { title: "operations", cell: (one) => number(one.operations), className: "number" },
        { title: "planned", cell: (one) => `${one.planned_hours.toFixed(1)} h`, className: "number" },
        { title: "actual", cell: (one) => `${one.actual_hours.toFixed(1)} h`, className: "number" },
      ],
      items: d3.sort(totalsOf(weeks), (one) => -Math.abs(one.actual_hours - one.planned_hours)),
    });
  }
}

/**
 * @param {Week[]} weeks
 * @returns {Hours[]}
 */
function totalsOf(weeks) {
  return d3
    .groups(
      weeks.flatMap((week) => week.machines),
      (one) => one.machine,
    )
    .map(([machine, own]) => ({
      machine,
      operations: d3.sum(own, (one) => one.operations),
      planned_hours: d3.sum(own, (one) => one.planned_hours),
      actual_hours: d3.sum(own, (one) => one.actual_hours),
    }));
}
