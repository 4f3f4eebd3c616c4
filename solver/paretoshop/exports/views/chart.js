// The Gantt chart on the screen: what it shows, its buttons, and the selection.

import { d3 } from "#views/d3.js";
import { describeRow, describeSpot } from "#views/descriptions.js";
import { button, byId, element, fill, inputById } from "#views/dom.js";
import { Figure } from "#views/figure.js";
import { lanesOf } from "#views/lanes.js";
import { ClockTimes } from "#views/times.js";
import { isSameWork, Timetable } from "#views/timetable.js";
import { Viewport } from "#views/viewport.js";
import { bottleneckText } from "#views/words.js";

/** @import { Child } from "#views/dom.js" */
/** @import { Spot } from "#views/figure.js" */
/** @import { Row } from "#views/messages.js" */
/** @import { Marks } from "#views/scene.js" */

const NOTHING = {
  chosen: { objectives: {}, operations: [] },
  alternatives: [],
  front_size: 0,
  lower_bounds: {},
  warnings: [],
};

export class Chart {
  element = byId("chart");
  figure = new Figure();
  viewport = new Viewport(new Timetable(NOTHING, 0));
  /** @type {Marks} */
  marks = {};
  /** @type {Set<string>} The machines to mark as down. */
  down = new Set();
  /** @type {(row: Row) => Child[]} The buttons for the selected operation. */
  buttonsFor = () => [];
  /** @type {() => void} It is called when another order is followed. */
  onFollow = () => {};
  /** @type {Set<string>} */
  #collapsed = new Set();
  /** @type {string[]} The description of a tapped spot that is no operation. */
  #tapped = [];

  constructor() {
    this.element.append(this.figure.element);
    /** @type {Record<string, (viewport: Viewport) => void>} */
    const moves = {
      opening: (viewport) => viewport.show(null),
      day: (viewport) => viewport.showDays(1),
      week: (viewport) => viewport.showDays(7),
      whole: (viewport) => viewport.show(viewport.whole),
      "zoom-in": (viewport) => viewport.zoom(0.5),
      "zoom-out": (viewport) => viewport.zoom(2),
      earlier: (viewport) => viewport.step(-1),
      later: (viewport) => viewport.step(1),
      fold: (viewport) => viewport.fold(inputById("fold").checked),
    };
    for (const [id, move] of Object.entries(moves)) byId(id).onclick = () => this.move(move);
    this.figure.names.onclick = ({ target }) => target instanceof HTMLButtonElement && this.#toggleGroup(target.value);
    let width = this.element.clientWidth;
    addEventListener("resize", () => {
      if (this.element.clientWidth !== width) this.#layOut();
      width = this.element.clientWidth;
    });
  }

  get timetable() {
    return this.viewport.timetable;
  }

  get selectedRow() {
    return this.timetable.find(this.marks.selected ?? null);
  }

  /**
   * The zoom and the selection carry over from the last schedule.
   * @param {Timetable} timetable
   */
  show(timetable, now = timetable.result.now) {
    const { chosen, days } = this.viewport;
    if (timetable !== this.timetable) this.viewport = Object.assign(new Viewport(timetable), { chosen, days });
    this.viewport.now = now;
    this.viewport.fold(inputById("fold").checked);
    if (!timetable.routes.has(this.marks.followed ?? "")) this.marks.followed = null;
    const bottleneck = timetable.schedule.explanation?.main_bottleneck;
    byId("bottleneck").textContent = bottleneck ? bottleneckText(bottleneck) : "";
    byId("day").hidden = byId("week").hidden = !(timetable.times instanceof ClockTimes);
    byId("folding").hidden = !this.viewport.closed.length;
    byId("opening").textContent = now === undefined ? "Start" : "Now";
    this.#layOut();
    this.showSelection();
  }

  reset() {
    this.viewport.show(null);
    this.marks = {};
    this.#tapped = [];
    this.#collapsed.clear();
  }

  /** @param {(viewport: Viewport) => void} change */
  move(change) {
    change(this.viewport);
    this.draw();
  }

  draw() {
    this.figure.draw(this.viewport, this.viewport.range, this.marks);
  }

  /**
   * Lets one order stand out.
   * @param {string | null} job
   */
  follow(job) {
    this.marks.followed = job;
    if (this.marks.selected?.job !== job) this.marks.selected = null;
    this.#tapped = [];
    this.draw();
    this.showSelection();
    this.onFollow();
  }

  /** @param {Row | undefined} row */
  select(row) {
    this.marks.selected = row ? { job: row.job, operation: row.operation } : null;
    this.follow(row?.job ?? null);
  }

  /**
   * Selects what was clicked or tapped, or lets go of it again.
   * @param {Spot} spot
   */
  pick(spot) {
    this.select(spot.row && !isSameWork(spot.row, this.marks.selected) ? spot.row : undefined);
    this.#tapped = spot.row ? [] : describeSpot(this.timetable, spot);
    this.showSelection();
  }

  /**
   * Scrolls to the chart, and zooms to these rows.
   * @param {Row[]} rows
   */
  reveal(rows) {
    const start = d3.min(rows, (row) => row.start) ?? 0;
    this.viewport.reveal({ start, end: d3.max(rows, (row) => row.end) ?? start });
    this.#collapsed.clear();
    this.#layOut();
    this.select(rows[0]);
    this.scrollToLane(rows[0]?.machine, "center");
    this.element.focus({ preventScroll: true });
  }

  /**
   * @param {string | undefined} machine
   * @param {ScrollLogicalPosition} block
   */
  scrollToLane(machine, block) {
    const place = this.figure.lanes.findIndex((lane) => lane.kind === "machine" && lane.id === machine);
    this.figure.names.children[place]?.scrollIntoView({ block });
  }

  showSelection() {
    const row = this.selectedRow;
    const [heading, ...lines] = row ? describeRow(this.timetable, row) : this.#tapped;
    byId("selection").hidden = !heading;
    if (!heading) return fill(byId("selection"));
    const text = element("p", {}, element("strong", {}, heading), ...lines.map((line) => ` · ${line}`));
    const close = button("Close", "close", () => this.select(undefined));
    fill(
      byId("selection"),
      text,
      element("div", { className: "buttons" }, ...(row ? this.buttonsFor(row) : []), close),
    );
  }

  /** @param {string} title */
  #toggleGroup(title) {
    if (!this.#collapsed.delete(title)) this.#collapsed.add(title);
    this.#layOut();
  }

  #layOut() {
    if (!this.element.clientWidth) return;
    this.figure.setLanes(lanesOf(this.timetable, this.#collapsed, this.down), this.element.clientWidth);
    this.viewport.width = this.figure.width;
    this.draw();
  }
}
