// The orders and the dispatch list of the schedule that is shown, as files.

import { saveCsv } from "#views/csv.js";
import { remarksOn } from "#views/descriptions.js";
import { ClockTimes } from "#views/times.js";
import { scheduleName } from "#views/words.js";

/** @import { Order } from "#views/orders.js" */
/** @import { Timetable } from "#views/timetable.js" */

/**
 * @param {Timetable} timetable
 * @param {Order[]} orders
 */
export function exportOrders(timetable, orders) {
  const rows = orders.map(({ id, due, end, lateBy, cause }) => {
    return [id, timeCell(timetable, due), timeCell(timetable, end), lengthCell(timetable, lateBy), cause];
  });
  const titles = ["order", "due", "end", lengthTitle(timetable, "late by"), "cause"];
  saveCsv(`orders, ${scheduleName(timetable.place).toLowerCase()}`, [titles, ...rows]);
}

/** @param {Timetable} timetable */
export function exportDispatchList(timetable) {
  const rows = timetable.machines
    .flatMap((machine) => timetable.queueOf(machine))
    .map((row) => [
      row.machine,
      row.job,
      row.operation,
      timeCell(timetable, row.start),
      timeCell(timetable, row.end),
      lengthCell(timetable, row.setup),
      lengthCell(timetable, timetable.late.get(row.job)?.late_by),
      timetable.isRunning(row) ? "running" : row.pinned ? "pinned" : "",
      remarksOn(timetable, row).join(". "),
    ]);
  const lengths = ["changeover", "order late by"].map((title) => lengthTitle(timetable, title));
  const titles = ["machine", "order", "operation", "start", "end", ...lengths, "status", "remarks"];
  saveCsv(`dispatch list, ${scheduleName(timetable.place).toLowerCase()}`, [titles, ...rows]);
}

/**
 * @param {Timetable} timetable
 * @param {number | undefined} time
 */
const timeCell = ({ times }, time) =>
  time !== undefined && times instanceof ClockTimes ? { date: times.toField(time) } : time;

/**
 * @param {Timetable} timetable
 * @param {number | undefined} length
 */
const lengthCell = ({ times }, length) =>
  length !== undefined && times instanceof ClockTimes ? Math.ceil(length / times.minute - 1e-6) : length;

/**
 * @param {Timetable} timetable
 * @param {string} title
 */
const lengthTitle = ({ times }, title) => (times instanceof ClockTimes ? `${title} (min)` : title);
