// How a plan differs from the one before it.

import { d3 } from "#views/d3.js";
import { byId } from "#views/dom.js";
import { Table } from "#views/table.js";
import { number } from "#views/times.js";
import { keyOf } from "#views/timetable.js";
import { workName } from "#views/words.js";

/** @import { Shop } from "./shop.js" */
/** @import { Change, Plan } from "./types.js" */
/** @import { Chart } from "#views/chart.js" */

const KINDS = ["moved", "slipped", "added", "removed"];

/** @type {Table<Change>} */
const table = new Table(byId("changes"));

/**
 * @param {Shop} shop
 * @param {Plan} plan
 * @param {Chart} chart
 */
export function showChanges(shop, plan, chart) {
  /** @type {(machine: string | undefined, start: number | undefined) => string} */
  const placeText = (machine, start) => (machine === undefined ? "" : `${machine}, ${shop.when(start ?? 0)}`);
  const from = (/** @type {Change} */ change) => placeText(change.previous_machine, change.previous_start);
  const to = (/** @type {Change} */ change) => placeText(change.machine, change.start);
  // A change of some seconds would read "from 19:59 to 19:59".
  const isVisible = (/** @type {Change} */ { machine, start = 0, previous_machine: was, previous_start: before = 0 }) =>
    machine !== was || shop.times.isApart(start, before);
  const isFirst = plan.revision === 1 && !plan.request_id;
  const changes = d3.sort(isFirst ? [] : plan.changes.filter(isVisible), (change) => KINDS.indexOf(change.kind));
  const counts = d3.groups(changes, (change) => change.kind).map(([kind, own]) => `${number(own.length)} ${kind}`);
  const heading = plan.request_id ? "Changes that it would make" : "Changes since the last plan";
  byId("changes-title").textContent = `${heading}: ${counts.join(", ") || "none"}`;
  table.show({
    columns: [
      { title: "operation", cell: workName, className: "name" },
      { title: "change", cell: (change) => change.kind },
      { title: "from", cell: from },
      { title: "to", cell: to },
    ],
    items: changes,
    ifEmpty: isFirst ? "This is the shop's first plan." : "",
    keyOf,
    onPick: (change) => {
      const row = chart.timetable.find(change);
      if (row) chart.reveal([row]);
    },
  });
}
