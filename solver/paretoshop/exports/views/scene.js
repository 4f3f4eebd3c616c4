// What the chart shows of a stretch of time, as layers of boxes and as labels. It paints nothing itself.

import { d3 } from "#views/d3.js";
import { isSameWork } from "#views/timetable.js";

/** @import { Lane } from "#views/lanes.js" */
/** @import { Row, Span, Work } from "#views/messages.js" */
/** @import { Timetable } from "#views/timetable.js" */

/**
 * A box reaches from one time to another, and from one height in pixels to another.
 * @typedef {Span & {top: number, bottom: number}} Box
 * @typedef {{name: string, colour: string, boxes: Box[], dashes?: number[], lineWidth?: number}} Layer
 * @typedef {{text: string, x: number, y: number, colour: string}} Label
 */

/**
 * @typedef {object} Marks
 * @property {string | null} [followed] An order, beside which all others fade.
 * @property {Work | null} [selected]
 * @property {(Span & {machine: string}) | null} [ghost] Where an operation is being dragged to.
 * @property {Span | null} [marked] The stretch that is being marked for a zoom.
 */

export const INK = "#1f2933";
export const RED = "#d1242f";
export const BLUE = "#1f66c1";
export const LETTER_WIDTH = 6.6;
const FADED_INK = "#616e7c";
const LEAST_LABELLED_PIXELS = 10;
const BAR_MARGIN = 3;
const ORDER_COLOURS = [
  "#8db9e8",
  "#f6bd7a",
  "#94d1a0",
  "#c7a9e3",
  "#86d3d6",
  "#e8d775",
  "#d9b39b",
  "#f0aed0",
  "#b6cf7c",
  "#a9b4f0",
];
// An order keeps its colour from plan to plan.
const colourOf = d3.scaleOrdinal(d3.range(ORDER_COLOURS.length));

/**
 * The part of its lane that a row takes.
 * @param {Row} row
 * @param {Lane} lane
 */
export function stripOf(row, lane) {
  const { track = 0, count = 1 } = lane.tracks?.get(row) ?? {};
  const height = (lane.height - 2 * BAR_MARGIN) / count;
  const top = lane.top + BAR_MARGIN + track * height;
  return { top, bottom: top + height - (count > 1 && height > 3 ? 1 : 0) };
}

export class Scene {
  /** @type {Label[]} */
  labels = [];
  /** @type {(Span & {y: number})[]} The followed order's operations. */
  route = [];

  /**
   * @param {Timetable} timetable
   * @param {Lane[]} lanes
   * @param {Span} range
   * @param {(time: number) => number} x
   * @param {Marks} marks
   */
  constructor(timetable, lanes, range, x, marks) {
    this.timetable = timetable;
    this.range = range;
    this.x = x;
    this.marks = marks;
    const fading = marks.followed == null ? "" : "55";
    this.bars = ORDER_COLOURS.map((colour) => layer("operations", colour + fading));
    // From the bottom to the top.
    this.named = {
      headings: layer("headings", "#eef1f4"),
      capacity: layer("capacity", "#f1f5fa"),
      partlyHeld: layer("partly held", "#b9cde6"),
      fullyHeld: layer("fully held", "#7f9fca"),
      followed: layer("followed", "#5b9be6"),
      changeovers: layer("changeovers", "#7b8794"),
      pins: layer("pins", INK),
      late: layer("late", RED + fading),
      downtime: layer("downtime", "#d5dae1c0"),
      handovers: layer("handovers", INK),
      batches: layer("batches", FADED_INK, [], 1),
      outside: layer("outside", FADED_INK, [3, 2], 1),
      selected: layer("selected", INK, [], 2),
      ghost: layer("ghost", INK, [4, 3], 2),
      marked: layer("marked", `${BLUE}30`),
    };
    for (const lane of lanes) this.#addLane(lane);
    if (marks.marked)
      this.#add(
        this.named.marked,
        marks.marked,
        0,
        d3.sum(lanes, (lane) => lane.height),
      );
    this.route.sort((one, other) => one.start - other.start);
  }

  get layers() {
    return [...this.bars, ...Object.values(this.named)];
  }

  /**
   * @param {Layer} layer
   * @param {Span} span
   * @param {number} top
   * @param {number} bottom
   */
  #add({ boxes }, { start, end }, top, bottom) {
    if (end < this.range.start || start > this.range.end) return;
    boxes.push({ start: Math.max(start, this.range.start), end: Math.min(end, this.range.end), top, bottom });
  }

  /** @param {Lane} lane */
  #addLane(lane) {
    const bottom = lane.top + lane.height;
    if (lane.kind === "group") return this.#add(this.named.headings, this.range, lane.top + 1, bottom - 1);
    if (lane.kind === "resource") return this.#addLoad(lane);
    for (const down of this.timetable.downtime.get(lane.id) ?? [])
      this.#add(this.named.downtime, down, lane.top, bottom);
    for (const row of this.timetable.queueOf(lane.id)) this.#addRow(row, lane);
    const { ghost } = this.marks;
    if (ghost?.machine === lane.id) this.#add(this.named.ghost, ghost, lane.top + 1, bottom - 1);
  }

  /**
   * @param {Row} row
   * @param {Lane} lane
   */
  #addRow(row, lane) {
    const { named, timetable } = this;
    const { top, bottom } = stripOf(row, lane);
    const isFollowed = row.job === this.marks.followed;
    if (isFollowed) this.route.push({ start: row.start, end: row.end, y: (top + bottom) / 2 });
    if (row.end < this.range.start) return;
    const middle = lane.top + lane.height / 2;
    if (row.setup) this.#add(named.changeovers, timetable.changeoverOf(row), middle - 4, middle + 4);
    if (row.start > this.range.end) return;

    const stripe = Math.min(3, (bottom - top) / 3);
    const isRunning = timetable.isRunning(row);
    const isLate = timetable.late.has(row.job);
    this.#add(isFollowed ? named.followed : this.bars[colourOf(row.job)], row, top, bottom);
    if (row.pinned || isRunning) this.#add(named.pins, row, top, top + stripe);
    if (isLate) this.#add(named.late, row, bottom - stripe, bottom);
    if (isSameWork(row, this.marks.selected)) this.#add(named.selected, row, top - 1, bottom + 1);
    if (timetable.isOutside(row)) this.#add(named.outside, row, top, bottom);
    else if (lane.tracks?.get(row)?.track === 0 && timetable.batchOf(row).length > 1) {
      this.#add(named.batches, row, lane.top + BAR_MARGIN - 1, lane.top + lane.height - BAR_MARGIN);
    }
    for (const { at } of row.handovers ?? []) this.#add(named.handovers, { start: at, end: at }, top - 2, top + 6);

    const signs = (isRunning ? "►" : row.pinned ? "◆" : "") + (isLate ? "!" : "");
    const word = row.job.match(/^[^\s_-]{3,}/)?.[0] ?? row.job; // The start of a name says little unless it is a word.
    const texts = [`${row.job} ${row.operation}`, row.job, word, ""].map((name) => `${signs} ${name}`.trim());
    const colour = this.marks.followed == null || isFollowed ? INK : FADED_INK;
    if (bottom - top >= LEAST_LABELLED_PIXELS) this.#addLabel(texts, row, (top + bottom) / 2, colour);
  }

  /**
   * The lane's full height is the capacity.
   * @param {Lane} lane
   */
  #addLoad(lane) {
    const top = lane.top + BAR_MARGIN;
    const bottom = lane.top + lane.height - BAR_MARGIN;
    this.#add(this.named.capacity, this.range, top, bottom);
    for (const holding of this.timetable.holdingsOf(lane.id)) {
      const share = Math.min(1, holding.amount / holding.capacity);
      this.#add(
        share < 1 ? this.named.partlyHeld : this.named.fullyHeld,
        holding,
        bottom - share * (bottom - top),
        bottom,
      );
      if (holding.capacity > 1) this.#addLabel([String(holding.amount)], holding, (top + bottom) / 2, INK);
    }
  }

  /**
   * The first of the texts that fits.
   * @param {string[]} texts
   * @param {Span} span
   * @param {number} y
   * @param {string} colour
   */
  #addLabel(texts, { start, end }, y, colour) {
    const left = this.x(Math.max(start, this.range.start));
    const right = this.x(Math.min(end, this.range.end));
    const text = texts.find((one) => widthOf(one) + 4 <= right - left);
    if (text) this.labels.push({ text, x: (left + right) / 2, y, colour });
  }
}

/**
 * With `dashes` its boxes are outlined, and otherwise filled.
 * @param {string} name
 * @param {string} colour
 * @param {number[]} [dashes]
 * @param {number} [lineWidth]
 * @returns {Layer}
 */
const layer = (name, colour, dashes, lineWidth) => ({ name, colour, boxes: [], dashes, lineWidth });

/**
 * About, in pixels. East Asian letters take twice the room.
 * @param {string} text
 */
export const widthOf = (text) => LETTER_WIDTH * (text.length + (text.match(/[\u2e80-\uffef]/g)?.length ?? 0));
