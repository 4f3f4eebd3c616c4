// The time axis above the chart: a band for each day or week, and the hours below it.

import { element } from "#views/dom.js";
import { widthOf } from "#views/scene.js";
import { ClockTimes } from "#views/times.js";

/** @import { Span } from "#views/messages.js" */
/** @import { Times } from "#views/times.js" */

/** @typedef {(time: number) => number} Scale */

const TICK_PIXELS = 56;
export const FLAG_PIXELS = 38;
const LEAST_DAY_PIXELS = 18;
const LEAST_WEEKS_PIXELS = 60;

/**
 * The axis's elements, and the times at which the chart has its lines.
 * @param {Times} times
 * @param {Span} range
 * @param {Span[]} folds
 * @param {Scale} x
 * @param {number} pixel The time that one takes outside a fold.
 * @param {number[]} flagged Where flags stand, which would cover a tick's text.
 */
export function axisOf(times, range, folds, x, pixel, flagged) {
  const width = x(range.end);
  const periods = times instanceof ClockTimes ? periodsIn(times, range, width) : [];
  const bands = periods.map(({ start, end, names }) => {
    const left = Math.max(0, x(start));
    const room = Math.min(width, x(end)) - left;
    const band = element(
      "span",
      { className: "day" },
      names.find((name) => widthOf(name) + 6 <= room),
    );
    Object.assign(band.style, { left: `${left}px`, width: `${room}px` });
    return band;
  });

  /** @type {{time: number, text: string}[]} */
  const ticks = [];
  for (const tick of times.ticks(range.start, range.end, TICK_PIXELS * pixel)) {
    const isFolded = folds.some(({ start, end }) => start <= tick.time && tick.time < end);
    const hasRoom = !ticks.length || x(tick.time) - x(ticks[ticks.length - 1].time) > widthOf(tick.text) + 8;
    if (!isFolded && hasRoom && x(tick.time) + widthOf(tick.text) < width) ticks.push(tick);
  }
  const isCovered = (/** @type {number} */ time) => flagged.some((left) => Math.abs(left - x(time)) < FLAG_PIXELS);
  const labels = ticks
    .filter(({ time }) => !isCovered(time))
    .map(({ time, text }) => {
      const label = element("span", { className: "tick" }, text);
      label.style.left = `${x(time)}px`;
      return label;
    });
  const lines = { periods: periods.map(({ start }) => start), ticks: ticks.map(({ time }) => time) };
  return { elements: [...bands, ...labels], lines };
}

/**
 * Days if they have room for their numbers, and otherwise as many weeks as a date needs.
 * @param {ClockTimes} times
 * @param {Span} range
 * @param {number} width
 */
function periodsIn(times, range, width) {
  const dayPixels = (width * times.day) / (range.end - range.start);
  const days = dayPixels >= LEAST_DAY_PIXELS ? 1 : 7 * Math.ceil(LEAST_WEEKS_PIXELS / dayPixels / 7);
  return times.periodsOver(range, days);
}
