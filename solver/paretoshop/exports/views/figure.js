// Draws lanes over a stretch of time, on the screen or for paper. The bars lie on a canvas, since as elements ten
// thousand of them take half a second to draw.

import { axisOf, FLAG_PIXELS } from "#views/axis.js";
import { d3 } from "#views/d3.js";
import { element, fill } from "#views/dom.js";
import { distinctLabels, tracksOf } from "#views/lanes.js";
import { BLUE, INK, LETTER_WIDTH, RED, Scene, stripOf, widthOf } from "#views/scene.js";

/** @import { Lane } from "#views/lanes.js" */
/** @import { Row, Span } from "#views/messages.js" */
/** @import { Layer, Marks } from "#views/scene.js" */
/** @import { Holding } from "#views/timetable.js" */
/** @import { Viewport } from "#views/viewport.js" */

/** @typedef {{time: number, lane?: Lane, row?: Row, changeover?: Row, down?: Span, holding?: Holding}} Spot */

const LONGEST_LABEL_SHARE = 0.27; // of the figure's width
const MOST_LETTERS = 30;
const TALLEST_CANVAS = 16000;
const FONT = "11px system-ui, sans-serif";

export class Figure {
  axis = element("div", { className: "axis" });
  names = element("div", { className: "lane-names" });
  canvas = element("canvas");
  element = element("div", { className: "figure" }, this.axis, this.names, this.canvas);
  /** @type {Lane[]} */
  lanes = [];
  /** @type {Scene | null} */
  scene = null;
  /** @type {(time: number) => number} In pixels from the canvas's left edge. */
  x = () => 0;
  /** @type {(x: number) => number} */
  timeAt = () => 0;
  /** The time that a pixel takes outside a fold. */
  pixel = 1;
  width = 0;

  /**
   * @param {Lane[]} lanes
   * @param {number} fullWidth With the lanes' names.
   * @param {Lane[]} [all] Those from whose names these must stay distinct.
   */
  setLanes(lanes, fullWidth, all = lanes) {
    const room = Math.min(MOST_LETTERS, Math.floor((LONGEST_LABEL_SHARE * fullWidth) / LETTER_WIDTH));
    const labels = distinctLabels(
      all.filter((lane) => lane.kind !== "group").map((lane) => lane.id),
      room,
    );
    const textOf = (/** @type {Lane} */ lane) => `${labels.get(lane.id) ?? lane.id} ${lane.remark ?? ""}`.trim();
    const named = all.filter((lane) => lane.kind !== "group");
    const namesWidth = Math.ceil(14 + 1.1 * (d3.max(named, (lane) => widthOf(textOf(lane))) ?? 0));
    this.lanes = lanes;
    this.width = Math.max(50, fullWidth - namesWidth);
    this.element.style.setProperty("--names", `${namesWidth}px`);
    fill(
      this.names,
      ...lanes.map((lane) => nameOf(lane, lane.kind === "group" ? `${lane.id} ${lane.remark}` : textOf(lane))),
    );
  }

  /**
   * @param {Viewport} viewport
   * @param {Span} range
   * @param {Marks} marks
   */
  draw(viewport, range, marks, sharpness = devicePixelRatio) {
    const { timetable, scale, folds } = viewport;
    const across = d3.scaleLinear([scale(range.start), scale(range.end)], [0, this.width]);
    this.x = (time) => across(scale(time));
    this.timeAt = (x) => scale.invert(across.invert(x));
    this.pixel = viewport.lengthOf(range) / this.width;
    for (const lane of this.lanes.filter(({ kind }) => kind === "machine")) {
      lane.tracks = tracksOf(timetable.queueOf(lane.id), range);
    }
    this.scene = new Scene(timetable, this.lanes, range, this.x, marks);
    const due = marks.followed == null ? undefined : timetable.dueOf(marks.followed);
    const moments = [
      { text: "now", time: viewport.now ?? NaN, colour: INK },
      { text: "due", time: due ?? NaN, colour: RED },
    ].filter(({ time }) => range.start <= time && time <= range.end);
    const flagged = moments.map(({ time }) => Math.min(this.x(time), this.width - FLAG_PIXELS));
    const { elements, lines } = axisOf(timetable.times, range, folds, this.x, this.pixel, flagged);
    fill(this.axis, ...elements, ...moments.map(({ text }, place) => flagAt(text, flagged[place])));

    const pen = this.#newPen(sharpness);
    for (const time of lines.ticks) this.#strokeLine(pen, time, "#0000000f");
    for (const time of lines.periods) this.#strokeLine(pen, time, "#00000040");
    for (const layer of this.scene.layers) this.#paintLayer(pen, layer);
    for (const { time, colour } of moments) this.#strokeLine(pen, time, colour, [5, 3]);
    this.#paintRoute(pen, this.scene.route);
    for (const { text, x, y, colour } of this.scene.labels) {
      pen.fillStyle = colour;
      pen.fillText(text, x, y + 1);
    }
  }

  /**
   * What lies at a point of the window, or within `reach` pixels beside it.
   * @param {{clientX: number, clientY: number}} point
   * @returns {Spot}
   */
  spotAt({ clientX, clientY }, reach = 2) {
    const box = this.canvas.getBoundingClientRect();
    const x = clientX - box.left;
    const y = clientY - box.top;
    const time = this.timeAt(x);
    const lane = this.lanes.find(({ top, height }) => top <= y && y < top + height);
    if (!lane || !this.scene || lane.kind === "group") return { time, lane };
    const { timetable } = this.scene;
    const isAt = (/** @type {Span} */ span) => span.start <= time && time < span.end;
    if (lane.kind === "resource") return { time, lane, holding: timetable.holdingsOf(lane.id).find(isAt) };

    const queue = timetable.queueOf(lane.id);
    const across = (/** @type {Row} */ row) => Math.max(0, this.x(row.start) - x, x - this.x(row.end));
    const down = (/** @type {Row} */ row) => Math.abs(y - (stripOf(row, lane).top + stripOf(row, lane).bottom) / 2);
    const near = queue.filter((row) => across(row) <= reach);
    return {
      time,
      lane,
      row: d3.least(near, (one, other) => across(one) - across(other) || down(one) - down(other)),
      changeover: queue.find((row) => row.setup && isAt(timetable.changeoverOf(row))),
      down: timetable.downtime.get(lane.id)?.find(isAt),
    };
  }

  /** @param {number} sharpness */
  #newPen(sharpness) {
    const height = Math.max(
      1,
      d3.sum(this.lanes, (lane) => lane.height),
    );
    const scale = Math.min(sharpness, TALLEST_CANVAS / height);
    Object.assign(this.canvas.style, { width: `${this.width}px`, height: `${height}px` });
    Object.assign(this.canvas, { width: this.width * scale, height: height * scale });
    const pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    pen.scale(scale, scale);
    return Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle" });
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Layer} layer
   */
  #paintLayer(pen, { name, colour, boxes, dashes, lineWidth }) {
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: lineWidth ?? 1 });
    pen.setLineDash(dashes ?? []);
    const isBar = ["operations", "followed", "late", "pins"].includes(name);
    for (const { start, end, top, bottom } of boxes) {
      const left = this.x(start);
      const width = Math.max(name === "handovers" ? 2 : 0.5, this.x(end) - left);
      if (dashes) pen.strokeRect(left, top, width, bottom - top);
      else pen.fillRect(left, top, isBar && width > 4 ? width - 1 : width, bottom - top); // A gap tells bars apart.
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} time
   * @param {string} colour
   * @param {number[]} [dashes]
   */
  #strokeLine(pen, time, colour, dashes = []) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: dashes.length ? 1.5 : 1 });
    pen.setLineDash(dashes);
    pen.stroke(new Path2D(`M ${Math.round(this.x(time)) + 0.5} 0 v ${d3.sum(this.lanes, (lane) => lane.height)}`));
  }

  /**
   * Operations of an order may run at once, and no line leads back in time.
   * @param {CanvasRenderingContext2D} pen
   * @param {Scene["route"]} route
   */
  #paintRoute(pen, route) {
    Object.assign(pen, { strokeStyle: BLUE, lineWidth: 1.5 });
    pen.setLineDash([2, 3]);
    for (const [one, next] of d3.pairs(route).filter(([one, next]) => one.end <= next.start)) {
      pen.stroke(new Path2D(`M ${this.x(one.end)} ${one.y} L ${this.x(next.start)} ${next.y}`));
    }
  }
}

/**
 * A group's name is a button, which hides and shows its lanes.
 * @param {Lane} lane
 * @param {string} text
 */
function nameOf(lane, text) {
  const isGroup = lane.kind === "group";
  const name = isGroup
    ? element("button", { type: "button", value: lane.id, ariaExpanded: String(!lane.isCollapsed) }, text)
    : element("div", { title: lane.id, className: lane.remark === "(down)" ? "bad" : "" }, text);
  name.dataset.key = lane.id;
  name.style.height = name.style.lineHeight = `${lane.height}px`;
  return name;
}

/**
 * @param {string} text
 * @param {number} x
 */
function flagAt(text, x) {
  const flag = element("span", { className: `flag ${text}` }, text);
  flag.style.left = `${x}px`;
  return flag;
}
