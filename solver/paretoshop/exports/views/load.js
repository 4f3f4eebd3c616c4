// How busy each machine, person and tool is: over the whole schedule, and by day or by week.

import { byId, element, inputById } from "#views/dom.js";
import { Table } from "#views/table.js";
import { dateText } from "#views/times.js";
import { percent } from "#views/words.js";

/** @import { Loads } from "#views/messages.js" */
/** @import { Column } from "#views/table.js" */
/** @import { Times } from "#views/times.js" */
/** @import { Timetable } from "#views/timetable.js" */

/**
 * An unlimited machine has no `utilisation`.
 * @typedef {{kind: string, id: string, name: string, busy: number, setup?: number, utilisation?: number}} Owner
 */

export class Load {
  /** @type {Table<Owner>} */
  #table = new Table(byId("load"));

  /** @param {Timetable} timetable */
  show(timetable) {
    const { times, schedule } = timetable;
    const { load_by_day: byDay, load_by_week: byWeek } = schedule.explanation ?? {};
    const loads = inputById("load-period").value === "day" ? byDay : byWeek;
    byId("load-period").hidden = !loads;
    byId("load-period").onchange = () => this.show(timetable);
    const isOfChosenOnly = !loads && timetable.result.chosen.explanation?.load_by_day;
    byId("load-remark").textContent = isOfChosenOnly ? "Only the chosen schedule has its load by day and week." : "";
    /** @type {Column<Owner>[]} */
    const columns = [
      { title: "machine, person or tool", cell: ({ name }) => name, sortBy: ({ id }) => id, className: "name" },
      { title: "working", cell: ({ busy }) => times.span(busy), sortBy: ({ busy }) => busy, className: "number total" },
      {
        title: "changeovers",
        cell: ({ setup }) => (setup ? times.span(setup) : ""),
        sortBy: ({ setup }) => setup,
        className: "number total",
      },
      {
        title: "in all",
        cell: ({ utilisation }) => (utilisation === undefined ? "no limit" : shaded(utilisation)),
        sortBy: ({ utilisation }) => utilisation,
        className: "share",
      },
    ];
    const periods = loads ? periodColumns(loads, loads === byDay, times) : [];
    this.#table.show({ columns: [...columns, ...periods], items: ownersOf(timetable) });
  }
}

/**
 * @param {Timetable} timetable
 * @returns {Owner[]}
 */
function ownersOf({ machineUses, resourceUses, schedule }) {
  const { main_bottleneck: main, bottleneck } = schedule.explanation ?? {};
  const marked = main ?? { kind: "machine", id: bottleneck };
  const machines = [...machineUses.values()].map(({ machine: id, processing, setup, utilisation, unlimited }) => {
    return { kind: "machine", id, name: id, busy: processing, setup, utilisation: unlimited ? undefined : utilisation };
  });
  const resources = [...resourceUses.values()].map(({ resource: id, capacity, held, utilisation }) => {
    return { kind: "resource", id, name: capacity > 1 ? `${id} ×${capacity}` : id, busy: held, utilisation };
  });
  return [...machines, ...resources].map((owner) => {
    const isMarked = owner.kind === marked.kind && owner.id === marked.id;
    return isMarked ? { ...owner, name: `${owner.name} (bottleneck)` } : owner;
  });
}

/**
 * A period in which everything is closed gets no column.
 * @param {Loads} loads
 * @param {boolean} isByDay
 * @param {Times} times
 * @returns {Column<Owner>[]}
 */
function periodColumns({ dates, rows }, isByDay, times) {
  const rowsByOwner = new Map(rows.map((row) => [`${row.kind} ${row.id}`, row]));
  return dates.flatMap((date, period) => {
    if (!rows.some((row) => row.open[period])) return [];
    const cell = (/** @type {Owner} */ { kind, id }) => {
      const { open = [], busy = [] } = rowsByOwner.get(`${kind} ${id}`) ?? {};
      if (!open[period]) return "";
      return shaded(busy[period] / open[period], `${times.span(busy[period])} of ${times.span(open[period])}`);
    };
    const title = isByDay ? dateText(date, "day") : `week of ${dateText(date, "dayOfYear")}`;
    return [{ title, cell, className: "share" }];
  });
}

/** @param {number} share */
function shaded(share, title = "") {
  const cell = element("span", { title, className: share >= 0.95 ? "full" : "" }, percent(share));
  cell.style.setProperty("--share", share.toFixed(2));
  return cell;
}
