// The table of the chosen schedule and its alternatives.

import { byId } from "#views/dom.js";
import { Table } from "#views/table.js";
import { number } from "#views/times.js";
import { schedulesOf } from "#views/timetable.js";
import { objectiveText, objectiveTitle, scheduleName } from "#views/words.js";

/** @import { Result } from "#views/messages.js" */
/** @import { Times } from "#views/times.js" */

export class Schedules {
  /** @type {Table<number>} Its items are places among the schedules. */
  #table = new Table(byId("schedules"));

  /** @param {(place: number) => unknown} onPick */
  constructor(onPick) {
    this.onPick = onPick;
  }

  /**
   * @param {Result} result
   * @param {Times} times
   * @param {number | null} picked
   */
  show(result, times, picked) {
    const schedules = schedulesOf(result);
    const objectives = Object.keys(result.chosen.objectives).map((name) => ({
      title: objectiveTitle(name),
      cell: (/** @type {number} */ place) => objectiveText(name, schedules[place].objectives[name], times),
      className: "number",
    }));
    const lateCount = (/** @type {number} */ place) => {
      const count = schedules[place].late_count ?? schedules[place].explanation?.late_jobs.length;
      return count !== undefined && number(count);
    };
    this.#table.show({
      columns: [
        { title: "schedule", cell: (place) => (place ? "" : "★ ") + scheduleName(place), className: "time" },
        ...objectives,
        { title: "late orders", cell: lateCount, className: "number" },
      ],
      items: [...schedules.keys()],
      isCurrent: (place) => place === picked,
      onPick: this.onPick,
    });
  }
}
