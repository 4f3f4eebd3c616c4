// The stretch of time that the chart shows, and how it is zoomed and moved.

import { d3 } from "#views/d3.js";
import { closedStretches, foldedScale } from "#views/folding.js";
import { ClockTimes } from "#views/times.js";

/** @import { Span } from "#views/messages.js" */
/** @import { Timetable } from "#views/timetable.js" */

const WIDE_PIXELS = 600; // A narrower chart opens on one day.
const OPENING_DAYS = 3;
const OPENING_BAR_PIXELS = { least: 30, most: 150 }; // of a typical operation
const NEARLY_ALL = 0.75;
const LEAST_OPEN_HOURS = 2; // for a day to count as a working day
const LONGEST_CLOSURE_DAYS = 60;
const MARGIN = 0.005;
const FINEST_SHARE = 1e-5;

export class Viewport {
  /** @type {Span | null} Null until the reader zooms or moves. */
  chosen = null;
  /** @type {number | null} The days in view, if the reader asked for whole days. */
  days = null;
  isFolded = true;
  width = 1000;

  /** @param {Timetable} timetable */
  constructor(timetable) {
    this.timetable = timetable;
    this.now = timetable.result.now;
    this.closed = closedStretches(timetable);
    this.scale = foldedScale(timetable, this.folds);
  }

  get folds() {
    return this.isFolded ? this.closed : [];
  }

  /** @param {boolean} isFolded */
  fold(isFolded) {
    this.isFolded = isFolded;
    this.scale = foldedScale(this.timetable, this.folds);
  }

  /** @returns {Span} */
  get range() {
    return this.chosen ?? this.#opening();
  }

  get whole() {
    const { start, end } = this.timetable.extent;
    return this.#padded({ start, end: Math.max(end, this.now ?? end) }, MARGIN);
  }

  /** @param {Span | null} range */
  show(range) {
    this.chosen = range;
    this.days = null;
  }

  /**
   * Working days, or for 7 a week of the calendar.
   * @param {number} days
   */
  showDays(days, anchor = this.#anchor) {
    this.chosen = this.#daysFrom(anchor, days);
    this.days = days;
  }

  /** @param {number} direction 1 for later, and -1 for earlier. */
  step(direction) {
    const { times } = this.timetable;
    if (!this.days || !(times instanceof ClockTimes)) return this.reframe(direction / 2, 1 + direction / 2);
    const { start, end } = this.range;
    if (direction > 0) return this.showDays(this.days, end + times.minute);
    const before = this.#workingDays(start - times.minute, this.days, -1).at(-1)?.start ?? start;
    this.showDays(this.days, this.days === 7 ? start - 6.5 * times.day : before + times.minute);
  }

  /** @param {number} factor Below 1 it zooms in. */
  zoom(factor) {
    this.reframe(0.5 - factor / 2, 0.5 + factor / 2);
  }

  /**
   * Shows what now lies between these shares of the chart's width. It never leaves the schedule altogether.
   * @param {number} left
   * @param {number} right
   */
  reframe(left, right) {
    const placeAt = d3.interpolateNumber(this.scale(this.range.start), this.scale(this.range.end));
    const [first, last] = [this.scale(this.whole.start), this.scale(this.whole.end)];
    const length = Math.max(placeAt(right) - placeAt(left), FINEST_SHARE * (last - first));
    if (right - left > 1.001 && length >= last - first) return this.show(this.whole);
    const start = Math.min(Math.max(placeAt(left), first - length / 2), last - length / 4);
    this.show({ start: this.scale.invert(start), end: this.scale.invert(start + length) });
  }

  /**
   * Zooms to this stretch, unless it is well in view.
   * @param {Span} span
   */
  reveal(span) {
    const { range } = this;
    const isInView = range.start <= span.start && span.end <= range.end;
    const isLargeEnough = this.lengthOf(span) > this.lengthOf(range) / 10;
    if (span.end > span.start && !(isInView && isLargeEnough)) this.show(this.#padded(span, 0.1));
  }

  /**
   * Moves to this stretch at the same zoom, if none of it is in view.
   * @param {Span} span
   */
  moveTo(span) {
    const { range } = this;
    const shift = (this.scale(span.start) - this.scale(range.start)) / this.lengthOf(range) - 1 / 3;
    if (span.end < range.start || span.start > range.end) this.reframe(shift, shift + 1);
  }

  /** @param {Span} span */
  lengthOf({ start, end }) {
    return this.scale(end) - this.scale(start);
  }

  /**
   * @param {Span} span
   * @param {number} share
   */
  #padded(span, share) {
    const margin = share * this.lengthOf(span);
    const start = this.scale.invert(this.scale(span.start) - margin);
    return { start, end: this.scale.invert(this.scale(span.end) + margin) };
  }

  /** Now if that is in view, and otherwise where the view begins. */
  get #anchor() {
    const { start, end } = this.range;
    return this.now !== undefined && start <= this.now && this.now < end ? this.now : start;
  }

  /** The next few days, or as much as leaves the bars readable. A short schedule is shown whole. */
  #opening() {
    const { times, rows, extent } = this.timetable;
    const { whole } = this;
    const typical = d3.median(rows, (row) => this.lengthOf(row)) ?? 0;
    const endAt = (/** @type {number} */ start, /** @type {number} */ barPixels) =>
      this.scale.invert(this.scale(start) + (typical * this.width) / barPixels);
    let { start } = whole;
    let end = endAt(start, OPENING_BAR_PIXELS.least);
    if (times instanceof ClockTimes) {
      // In whole hours, so that the chart holds still while the clock goes on.
      const hour = times.snap(this.now ?? extent.start, times.hour);
      start = Math.max(start, extent.start - times.hour / 2, hour - 2 * times.hour);
      const days = this.#daysFrom(Math.max(start, this.now ?? start), this.width < WIDE_PIXELS ? 1 : OPENING_DAYS);
      end = Math.max(days.end, endAt(start, OPENING_BAR_PIXELS.most));
    }
    if (end <= start || this.lengthOf({ start, end }) > NEARLY_ALL * this.lengthOf(whole)) return whole;
    return { start, end: Math.min(end, whole.end) };
  }

  /**
   * @param {number} anchor
   * @param {number} count
   * @returns {Span}
   */
  #daysFrom(anchor, count) {
    const { times } = this.timetable;
    if (!(times instanceof ClockTimes)) return this.whole;
    if (count === 7) {
      const { start } = times.periodOf(anchor);
      return { start, end: times.periodOf(start + 6.5 * times.day).end };
    }
    const days = this.#workingDays(anchor, count, 1);
    return days.length ? { start: days[0].start, end: days[days.length - 1].end } : times.periodOf(anchor);
  }

  /**
   * The next so many in a direction. The anchor's own day counts if enough of it lies that way.
   * @param {number} anchor
   * @param {number} count
   * @param {number} direction
   */
  #workingDays(anchor, count, direction) {
    const { times } = this.timetable;
    /** @type {Span[]} */
    const days = [];
    if (!(times instanceof ClockTimes)) return days;
    for (let tried = 0; days.length < count && tried < LONGEST_CLOSURE_DAYS; tried += 1) {
      const day = times.periodOf(anchor);
      const [start, end] = direction > 0 ? [anchor, day.end] : [day.start, anchor];
      const closed = d3.sum(this.closed, (span) => Math.max(0, Math.min(end, span.end) - Math.max(start, span.start)));
      if (end - start - closed > LEAST_OPEN_HOURS * times.hour) days.push(day);
      anchor = direction > 0 ? day.end + times.minute : day.start - times.minute;
    }
    return days;
  }
}
