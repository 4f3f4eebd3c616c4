// The table of all orders, and the route of the one that is picked.

import { d3 } from "#views/d3.js";
import { orderText } from "#views/descriptions.js";
import { button, byId, element, fill, hint, inputById, warning } from "#views/dom.js";
import { exportOrders } from "#views/exporting.js";
import { Table } from "#views/table.js";
import { allWaits, counted, inPlainWords, whyLate } from "#views/words.js";

/** @import { Chart } from "#views/chart.js" */
/** @import { Row } from "#views/messages.js" */
/** @import { Column } from "#views/table.js" */
/** @import { Timetable } from "#views/timetable.js" */

/**
 * One with no `end` cannot be planned.
 * @typedef {{id: string, due?: number, end?: number, lateBy?: number, cause: string}} Order
 */

export class Orders {
  /** @type {Table<Order>} */
  #table = new Table(byId("orders"));
  /** @type {Order[]} */
  #all = [];
  /** @type {string | null} An order that the chart cannot follow, since it has no rows. */
  #unplanned = null;

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    chart.onFollow = () => this.#draw();
    byId("search").oninput = () => this.#draw();
    byId("export-orders").onclick = () => exportOrders(chart.timetable, this.#table.items);
  }

  /**
   * Those of the chart's schedule.
   * @param {(id: string) => boolean} [isOpen] A cancelled order may still have work that runs.
   */
  show(isOpen = () => true) {
    this.#all = ordersOf(this.chart.timetable).filter((order) => isOpen(order.id));
    this.#draw();
  }

  #draw() {
    const { timetable, marks } = this.chart;
    const sought = folded(inputById("search").value.trim());
    const items = this.#all.filter((order) => folded(order.id).includes(sought));
    const picked = this.#all.find((order) => order.id === (marks.followed ?? this.#unplanned));
    const late = this.#all.filter((order) => order.lateBy !== undefined).length;
    const unplanned = this.#all.filter((order) => order.end === undefined).length;
    const counts = `${counted(this.#all.length, "order")}, ${late || "none"} late`;
    byId("orders-title").textContent = counts + (unplanned ? `, ${unplanned} not planned` : "");
    this.#table.show({
      columns: columnsOf(timetable),
      items,
      keyOf: (order) => order.id,
      isCurrent: (order) => order === picked,
      onPick: (order) => this.#pick(order),
      ifEmpty: sought ? "No order has that in its id." : "There is no order.",
    });
    fill(byId("route"), ...(picked ? this.#routeOf(picked) : [hint("Pick an order to see its route and its waits.")]));
  }

  /** @param {Order} order */
  #pick({ id, end }) {
    this.#unplanned = end === undefined ? id : null;
    this.chart.follow(end === undefined ? null : id);
    byId("route").scrollIntoView({ block: "nearest" });
  }

  /** @param {Order} order */
  #routeOf({ id, end, cause }) {
    const { timetable } = this.chart;
    const heading = element("h3", {}, id);
    if (end === undefined) return [heading, element("p", {}, cause)];
    const late = timetable.late.get(id);
    const reveal = button("Show in the chart", "reveal", () =>
      this.chart.reveal(this.chart.timetable.routes.get(id) ?? []),
    );
    return [
      element("div", { className: "bar" }, heading, reveal),
      element("p", {}, `${orderText(timetable, id)}.`),
      routeTable(timetable, timetable.routes.get(id) ?? []),
      late && element("ul", {}, ...allWaits(late, timetable.times).map((text) => element("li", {}, text))),
    ];
  }
}

/** @param {string} text */
const folded = (text) => text.normalize("NFKC").toLowerCase();

/**
 * Those that need attention come first, and the others by their ends.
 * @param {Timetable} timetable
 * @returns {Order[]}
 */
function ordersOf(timetable) {
  const { times, result } = timetable;
  const unplanned = new Map((result.unscheduled ?? []).map((order) => [order.order_id, order.message]));
  const planned = [...timetable.routes.keys()]
    .filter((id) => !unplanned.has(id))
    .map((id) => {
      const late = timetable.late.get(id);
      const cause = late ? whyLate(late, times) : "";
      return { id, due: timetable.dueOf(id), end: timetable.endOf(id), lateBy: late?.late_by, cause };
    });
  return [
    ...[...unplanned].map(([id, message]) => ({ id, due: timetable.dueOf(id), cause: inPlainWords(message, times) })),
    ...d3.sort(
      planned,
      (order) => -(order.lateBy ?? 0),
      (order) => order.end,
    ),
  ];
}

/**
 * @param {Timetable} timetable
 * @returns {Column<Order>[]}
 */
function columnsOf({ times }) {
  return [
    { title: "order", cell: ({ id }) => id, sortBy: ({ id }) => id, className: "name" },
    {
      title: "due",
      cell: ({ due }) => due !== undefined && times.brief(due),
      sortBy: ({ due }) => due,
      className: "time",
    },
    {
      title: "ends",
      cell: ({ end }) => (end === undefined ? warning("not planned") : times.brief(end)),
      sortBy: ({ end }) => end,
      className: "time",
    },
    {
      title: "late by",
      cell: ({ lateBy }) => lateBy !== undefined && warning(times.delay(lateBy)),
      sortBy: ({ lateBy }) => lateBy,
      className: "time",
    },
    {
      title: "mainly because",
      cell: ({ cause }) => cause,
      sortBy: ({ cause }) => cause || undefined,
      className: "prose",
    },
  ];
}

/**
 * An operation's wait counts from the end of the last one that is over by its start.
 * @param {Timetable} timetable
 * @param {Row[]} route
 */
function routeTable(timetable, route) {
  const { times } = timetable;
  const titles = ["operation", "machine", "after a wait of", "starts", "ends"];
  const rows = route.map((row) => {
    const ready = d3.max(route, (other) => (other !== row && other.end <= row.start ? other.end : undefined));
    const wait = ready === undefined || ready === row.start ? "" : times.delay(row.start - ready);
    const start = timetable.isRunning(row) ? `running since ${times.brief(row.start)}` : times.brief(row.start);
    const cells = [row.operation, row.machine, wait, start, times.brief(row.end, row.start)];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  });
  return element("table", {}, element("tr", {}, ...titles.map((title) => element("th", {}, title))), ...rows);
}
