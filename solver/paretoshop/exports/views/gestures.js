// The mouse, a finger and the keyboard in the chart.

import { d3 } from "#views/d3.js";
import { describeSpot } from "#views/descriptions.js";
import { byId } from "#views/dom.js";

/** @import { Chart } from "#views/chart.js" */
/** @import { Spot } from "#views/figure.js" */
/** @import { Row } from "#views/messages.js" */

/**
 * What a drag does while the pointer moves, and when it is let go.
 * @typedef {{move: (event: PointerEvent) => void, drop?: () => void}} Drag
 */

const LEAST_DRAG_PIXELS = 6;
const FINGER_PIXELS = 12;

/**
 * @param {string[]} lines None hide the tip.
 * @param {{clientX: number, clientY: number}} [point]
 */
export function showTip(lines, { clientX, clientY } = { clientX: 0, clientY: 0 }) {
  const tip = byId("tip");
  tip.hidden = !lines.length;
  tip.textContent = lines.join("\n");
  const isLow = clientY + tip.offsetHeight + 24 > innerHeight;
  tip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - tip.offsetWidth - 24))}px`;
  tip.style.top = `${clientY + (isLow ? -tip.offsetHeight - 10 : 16)}px`;
}

/**
 * A mouse marks a stretch to zoom to, and a finger moves the chart sideways. Up and down, it scrolls the page.
 * @param {Chart} chart
 * @param {(spot: Spot) => Drag | undefined} [grab] It gives another drag for one that begins at this spot.
 */
export function listenToPointers(chart, grab = () => undefined) {
  const { figure } = chart;
  const { canvas } = figure;
  /** @type {{event: PointerEvent, spot: Spot, drag: Drag, isGrab: boolean, hasMoved: boolean} | null} */
  let press = null;

  function stop() {
    press = null;
    Object.assign(chart.marks, { ghost: null, marked: null });
    showTip([]);
    chart.draw();
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary) return stop(); // A second finger makes it a pinch.
    if (event.button !== 0) return;
    const isMouse = event.pointerType === "mouse";
    const spot = figure.spotAt(event, isMouse ? 2 : FINGER_PIXELS);
    const grabbed = grab(spot);
    const drag = grabbed ?? (isMouse ? marking(chart, spot.time) : panning(chart, event));
    press = { event, spot, drag, isGrab: Boolean(grabbed), hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("touchstart", (event) => press?.isGrab && event.preventDefault(), { passive: false });
  canvas.addEventListener("pointermove", (event) => {
    if (press) {
      const distance = Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY);
      press.hasMoved ||= distance >= LEAST_DRAG_PIXELS;
      if (press.hasMoved) press.drag.move(event);
    } else if (event.pointerType === "mouse") {
      const spot = figure.spotAt(event);
      canvas.classList.toggle("can-grab", Boolean(grab(spot)));
      showTip(describeSpot(chart.timetable, spot), event);
    }
  });
  canvas.addEventListener("pointerup", () => {
    if (!press) return;
    if (press.hasMoved) press.drag.drop?.();
    else chart.pick(press.spot);
    stop();
  });
  canvas.addEventListener("pointercancel", stop);
  canvas.addEventListener("pointerleave", () => showTip([]));
  addEventListener("keydown", (event) => press && event.key === "Escape" && stop());
  listenToWheelAndPinch(chart);
}

/**
 * @param {Chart} chart
 * @param {number} from
 * @returns {Drag}
 */
function marking(chart, from) {
  return {
    move(event) {
      const { time } = chart.figure.spotAt(event);
      chart.marks.marked = { start: Math.min(from, time), end: Math.max(from, time) };
      showTip([]);
      chart.draw();
    },
    drop() {
      const { marked } = chart.marks;
      const isWide = marked && chart.figure.x(marked.end) - chart.figure.x(marked.start) >= LEAST_DRAG_PIXELS;
      if (isWide) chart.viewport.show(marked);
    },
  };
}

/**
 * @param {Chart} chart
 * @param {PointerEvent} last
 * @returns {Drag}
 */
function panning(chart, last) {
  return {
    move(event) {
      panBy(chart, last.clientX - event.clientX);
      last = event;
    },
  };
}

/**
 * @param {Chart} chart
 * @param {number} pixels
 */
function panBy(chart, pixels) {
  const share = pixels / chart.figure.width;
  chart.move((viewport) => viewport.reframe(share, 1 + share));
}

/**
 * The plain wheel is left to the page.
 * @param {Chart} chart
 */
function listenToWheelAndPinch(chart) {
  const { canvas } = chart.figure;
  let last = d3.zoomIdentity;
  const zoom = /** @type {import("d3").ZoomBehavior<HTMLCanvasElement, unknown>} */ (d3.zoom());
  zoom.filter((event) => (event.type === "wheel" ? event.ctrlKey : event.touches?.length > 1));
  zoom.wheelDelta((event) => -Math.max(-0.5, Math.min(0.5, event.deltaY / 50)));
  zoom.on("zoom", ({ transform }) => {
    const { width } = chart.figure;
    const [left, right] = [0, width].map((edge) => last.applyX(transform.invertX(edge)) / width);
    last = transform;
    chart.move((viewport) => viewport.reframe(left, right));
  });
  d3.select(canvas).call(zoom);
  const onWheel = (/** @type {WheelEvent} */ event) => {
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    if (event.ctrlKey || (!event.shiftKey && Math.abs(sideways) <= Math.abs(event.deltaY))) return;
    event.preventDefault();
    panBy(chart, sideways);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}

/** @param {Chart} chart */
export function listenToKeys(chart) {
  /** @type {Map<string, () => void>} */
  const commands = new Map([
    ["+", () => chart.move((viewport) => viewport.zoom(0.5))],
    ["-", () => chart.move((viewport) => viewport.zoom(2))],
    ["Escape", () => chart.select(undefined)],
    ["Enter", () => byId("selection").querySelector("button")?.focus()],
  ]);
  for (const key of ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"]) {
    commands.set(key, () => {
      const row = neighbour(chart, key);
      if (row) chart.viewport.moveTo(row);
      chart.select(row);
      chart.scrollToLane(row?.machine, "nearest");
    });
  }
  chart.element.addEventListener("keydown", (event) => {
    const command = commands.get(event.key);
    if (!command || event.target !== chart.element || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    // A key that is held would go on to press the button.
    if (!(event.repeat && event.key === "Enter")) command();
  });
}

/**
 * The next operation on the selected one's machine, or the nearest on the next machine.
 * @param {Chart} chart
 * @param {string} key
 * @returns {Row | undefined}
 */
function neighbour({ figure, timetable, selectedRow: row }, key) {
  const machines = figure.lanes.filter((lane) => lane.kind === "machine");
  const queues = machines.map((lane) => timetable.queueOf(lane.id)).filter((queue) => queue.length);
  if (!row) return queues[0]?.[0];
  const queue = timetable.queueOf(row.machine);
  const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
  if (key === "ArrowLeft" || key === "ArrowRight") return queue[queue.indexOf(row) + step] ?? row;
  return d3.least(queues[queues.indexOf(queue) + step] ?? [], (one) => Math.abs(one.start - row.start)) ?? row;
}
