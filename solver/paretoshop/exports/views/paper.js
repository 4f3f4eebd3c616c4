// What is printed in place of the chart: the whole schedule, page by page, and a dispatch list for each machine.

import { d3 } from "#views/d3.js";
import { remarksOn } from "#views/descriptions.js";
import { byId, element, present } from "#views/dom.js";
import { exportDispatchList } from "#views/exporting.js";
import { Figure } from "#views/figure.js";
import { lanesOf, stacked } from "#views/lanes.js";
import { ClockTimes } from "#views/times.js";

/** @import { Chart } from "#views/chart.js" */
/** @import { Lane } from "#views/lanes.js" */
/** @import { Span } from "#views/messages.js" */
/** @import { Timetable } from "#views/timetable.js" */
/** @import { Viewport } from "#views/viewport.js" */

// In pixels, within the margins of a sheet of A4 or Letter on its side.
const PAGE = { width: 970, lanesHeight: 530 };
const LARGEST_SCALE = 0.85;
const LEAST_LANE_PIXELS = 16.5; // A lower bar has no room for its label.
const SHARPNESS = 2; // With a fraction, Chromium prints the canvas smaller than its axis.
const SHORT_STRETCH = 0.2; // of the longest
const MOST_STRETCHES = 26;
const BAR_PIXELS = 12; // of a typical operation, if there is no clock

/**
 * @param {Chart} chart
 * @param {() => string} title That of the schedule, for the top of each page.
 */
export function listenToPaperButtons(chart, title) {
  byId("export-schedule").onclick = () => exportDispatchList(chart.timetable);
  byId("print").onclick = () => print();
  byId("print-lists").onclick = () => {
    document.body.classList.add("lists-only");
    print();
  };
  addEventListener("beforeprint", () => {
    if (chart.element.closest("[hidden]")) return;
    const { timetable } = chart;
    const busy = timetable.machines.filter((machine) => timetable.queues.has(machine));
    byId("paper-chart").replaceChildren(...chartPages(chart, title()));
    byId("paper-lists").replaceChildren(...busy.map((machine) => dispatchList(timetable, machine, title())));
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("lists-only");
    byId("paper-chart").replaceChildren();
    byId("paper-lists").replaceChildren();
  });
}

/**
 * @param {Timetable} timetable
 * @param {string} machine
 * @param {string} title
 */
export function dispatchList(timetable, machine, title) {
  const { times } = timetable;
  const titles = ["start", "end", "order", "operation", "order due", "remarks", "done"];
  const rows = timetable.queueOf(machine).map((row) => {
    const due = timetable.dueOf(row.job);
    const remarks = present([
      timetable.isRunning(row) ? "Running" : row.pinned && "Pinned",
      timetable.late.has(row.job) && "Late",
      ...remarksOn(timetable, row),
    ]);
    const when = [times.brief(row.start), times.brief(row.end, row.start)];
    const cells = [...when, row.job, row.operation, due === undefined ? "" : times.brief(due), remarks.join(". "), "☐"];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  });
  // The machine's name is in the table's head, so that each page of a long list has it.
  const heading = element("th", { colSpan: titles.length }, element("h2", {}, `Dispatch list for ${machine}`), title);
  const head = [element("tr", {}, heading), element("tr", {}, ...titles.map((text) => element("th", {}, text)))];
  return element("table", { className: "dispatch-list" }, element("thead", {}, ...head), element("tbody", {}, ...rows));
}

/**
 * @param {Chart} chart
 * @param {string} title
 */
function chartPages({ viewport, timetable, down }, title) {
  const { times } = timetable;
  const onScreen = lanesOf(timetable, new Set(), down);
  const lowest = d3.min(onScreen, (lane) => (lane.kind === "machine" ? lane.height : undefined)) ?? Infinity;
  const fitting = (PAGE.lanesHeight - 1) / d3.sum(onScreen, (lane) => lane.height);
  const scale = Math.max(LEAST_LANE_PIXELS / lowest, Math.min(LARGEST_SCALE, fitting));
  const lanes = onScreen.map((lane) => ({ ...lane, height: scale * lane.height }));
  return stretchesOf(viewport).flatMap((range) =>
    pagesOf(lanes).map((own) => {
      const figure = new Figure();
      figure.setLanes(stacked(own), PAGE.width, lanes);
      figure.draw(viewport, range, {}, SHARPNESS);
      const caption = element("figcaption", {}, `${title}. ${times.point(range.start)} to ${times.point(range.end)}`);
      return element("figure", {}, caption, figure.element);
    }),
  );
}

/**
 * A page has a week. With no clock, it has as much as leaves the bars readable.
 * @param {Viewport} viewport
 * @returns {Span[]}
 */
function stretchesOf(viewport) {
  const { whole, scale, timetable } = viewport;
  const { times, rows, extent } = timetable;
  if (times instanceof ClockTimes) {
    const weeks = (extent.end - extent.start) / times.day / 7;
    const days = 7 * Math.ceil(weeks / MOST_STRETCHES);
    const periods = times.periodsOver(extent, days);
    const worked = periods.filter(({ start, end }) => rows.some((row) => row.start < end && row.end >= start));
    return weeks > 1 ? withoutStubs(viewport, worked) : [whole];
  }
  const typical = d3.median(rows, (row) => viewport.lengthOf(row)) || Infinity;
  const needed = Math.ceil((viewport.lengthOf(whole) * BAR_PIXELS) / typical / PAGE.width);
  const count = Math.max(1, Math.min(MOST_STRETCHES, needed));
  const edges = d3.quantize(d3.interpolateNumber(scale(whole.start), scale(whole.end)), count + 1);
  return d3.pairs(edges, (start, end) => ({ start: scale.invert(start), end: scale.invert(end) }));
}

/**
 * The first and the last stretch end with the schedule. One that is then short joins its neighbour.
 * @param {Viewport} viewport
 * @param {Span[]} periods
 */
function withoutStubs(viewport, periods) {
  const { whole } = viewport;
  const clipped = periods.map(({ start, end }) => ({
    start: Math.max(start, whole.start),
    end: Math.min(end, whole.end),
  }));
  const shortest = SHORT_STRETCH * (d3.max(clipped, (span) => viewport.lengthOf(span)) ?? 0);
  /** @type {Span[]} */
  const stretches = [];
  for (const span of clipped) {
    const last = stretches.at(-1);
    if (last?.end === span.start && Math.min(viewport.lengthOf(last), viewport.lengthOf(span)) < shortest)
      last.end = span.end;
    else stretches.push(span);
  }
  return stretches;
}

/** @param {Lane[]} lanes */
function pagesOf(lanes) {
  /** @type {Lane[][]} */
  const pages = [[]];
  for (const lane of lanes) {
    const room = PAGE.lanesHeight - d3.sum(pages[pages.length - 1], (one) => one.height);
    if (room < (lane.kind === "group" ? 4 : 1) * lane.height) pages.push([]); // A heading stays with its first lane.
    pages[pages.length - 1].push(lane);
  }
  return pages;
}
