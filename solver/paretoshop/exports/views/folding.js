// Nights and weekends shrink to narrow folds, so that the chart's width goes to the hours in which work is done.

import { d3 } from "#views/d3.js";
import { ClockTimes } from "#views/times.js";

/** @import { Span } from "#views/messages.js" */
/** @import { Timetable } from "#views/timetable.js" */

const CLOSED_SHARE = 0.6; // of the machines, since a furnace may run through the night
const SHORTEST_HOURS = 3;
const SHORTEST_SHARE = 0.01; // of the whole schedule, if it has no clock
const FOLD_SHARE = 1 / 8; // of the shortest stretch that is folded

/**
 * The long stretches in which most machines are closed, without any work that would vanish in them.
 * @param {Timetable} timetable
 * @returns {Span[]}
 */
export function closedStretches(timetable) {
  const shortest = shortestFolded(timetable);
  const startOfRow = d3.bisector((/** @type {Span} */ row) => row.start).left;
  const stretches = [];
  for (const closed of mostlyClosed(timetable).filter(({ start, end }) => end - start >= shortest)) {
    let { start } = closed;
    const begun = timetable.rows.slice(startOfRow(timetable.rows, start), startOfRow(timetable.rows, closed.end));
    for (const row of begun.filter((one) => one.end <= closed.end)) {
      stretches.push({ start, end: row.start });
      start = Math.max(start, row.end);
    }
    stretches.push({ start, end: closed.end });
  }
  return stretches.filter(({ start, end }) => end - start >= shortest);
}

/** @param {Timetable} timetable */
function shortestFolded({ times, extent }) {
  return times instanceof ClockTimes ? SHORTEST_HOURS * times.hour : SHORTEST_SHARE * (extent.end - extent.start);
}

/** @param {Timetable} timetable */
function mostlyClosed({ queues, downtime }) {
  const edges = [...queues.keys()]
    .flatMap((machine) => downtime.get(machine) ?? [])
    .flatMap(({ start, end }) => [
      { time: start, change: 1 },
      { time: end, change: -1 },
    ]);
  const changes = d3.rollups(
    edges,
    (own) => d3.sum(own, (edge) => edge.change),
    (edge) => edge.time,
  );
  /** @type {Span[]} */
  const spans = [];
  let count = 0;
  for (const [time, change] of d3.sort(changes, ([time]) => time)) {
    const wasClosed = count >= CLOSED_SHARE * queues.size;
    count += change;
    if (wasClosed) spans[spans.length - 1].end = time;
    else if (count >= CLOSED_SHARE * queues.size) spans.push({ start: time, end: time });
  }
  return spans;
}

/**
 * From a time to its place on an axis with these folds. Outside them, a unit of time has the length 1.
 * @param {Timetable} timetable
 * @param {Span[]} folds
 */
export function foldedScale(timetable, folds) {
  const foldLength = FOLD_SHARE * shortestFolded(timetable);
  const first = (folds[0]?.start ?? 0) - 1;
  const times = [first];
  const places = [first];
  let saved = 0;
  for (const { start, end } of folds) {
    times.push(start, end);
    places.push(start - saved, start - saved + foldLength);
    saved += end - start - foldLength;
  }
  const last = times[times.length - 1] + 1;
  return d3.scaleLinear([...times, last], [...places, last - saved]);
}
