// Ties the report together.

import { Front } from "#report/front.js";
import { Chart } from "#views/chart.js";
import { byId, element, listenToContents, present } from "#views/dom.js";
import { listenToKeys, listenToPointers } from "#views/gestures.js";
import { Load } from "#views/load.js";
import { Orders } from "#views/orders.js";
import { listenToPaperButtons } from "#views/paper.js";
import { Schedules } from "#views/schedules.js";
import { timesOf } from "#views/times.js";
import { schedulesOf, Timetable } from "#views/timetable.js";
import { counted, inPlainWords, objectiveText, objectiveTitle, scheduleName, STALE } from "#views/words.js";

/** @type {import("#views/messages.js").Result} */
const result = JSON.parse(byId("result").textContent ?? "");
const times = timesOf(result.clock);

export const chart = new Chart();
const orders = new Orders(chart);
const load = new Load();
const schedules = new Schedules(pick);
const front = new Front(result, times, pick);

/** @param {number} place 0 is the chosen schedule. */
export function pick(place) {
  byId("chart-title").textContent = scheduleName(place);
  chart.show(new Timetable(result, place));
  orders.show();
  load.show(chart.timetable);
  schedules.show(result, times, place);
  front.show(place);
}

function showHeader() {
  const { routes, rows, machines } = chart.timetable;
  const count = schedulesOf(result).length;
  const facts = present([
    [counted(routes.size, "order"), counted(rows.length, "operation"), counted(machines.length, "machine")].join(", "),
    `${count} of ${Math.max(result.front_size, count)} schedules on the Pareto front`,
    result.solve && `solved in ${result.solve.seconds.toFixed(1)} s`,
    result.now !== undefined && `made at ${times.point(result.now)}`,
  ]);
  byId("summary").textContent = facts.join(" · ");
  byId("stale").textContent = result.stale ? STALE : "";
  const unplanned = (result.unscheduled ?? []).map((order) => `not planned: ${order.message}`);
  for (const text of [...unplanned, ...result.warnings]) {
    byId("notices").append(element("li", {}, inPlainWords(text, times)));
  }
}

function showBounds() {
  const bounds = Object.entries(result.lower_bounds).filter(([, bound]) => bound > 0);
  const texts = bounds.map(([name, bound]) => `${objectiveTitle(name)} ${objectiveText(name, bound, times)}`);
  byId("bounds").textContent = texts.length ? `No schedule can beat these lower bounds: ${texts.join("; ")}.` : "";
}

pick(0);
showHeader();
showBounds();
listenToPointers(chart);
listenToKeys(chart);
listenToContents(byId("contents"));
listenToPaperButtons(chart, () => `${document.title}, ${scheduleName(chart.timetable.place).toLowerCase()}`);
document.body.dataset.ready = "true";
