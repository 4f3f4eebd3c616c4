// Pins an operation, by a form or by dragging it. Each pin is first tried on a copy of the shop, so that one that
// cannot hold is refused, and neither replaces a good pin nor pushes another out.

import { showTip } from "#views/gestures.js";
import { isSameWork, keyOf } from "#views/timetable.js";
import { counted, workName } from "#views/words.js";

import { act, actionButton, actionKey, ask, eventAbout, reject } from "./actions.js";
import { choice, field, openDialog, timeInput } from "./dialog.js";
import { remove, update } from "./outbox.js";
import { mayAct, state } from "./state.js";

/** @import { Reopen } from "./dialog.js" */
/** @import { Shop } from "./shop.js" */
/** @import { Plan } from "./types.js" */
/** @import { Chart } from "#views/chart.js" */
/** @import { Spot } from "#views/figure.js" */
/** @import { Drag } from "#views/gestures.js" */
/** @import { Row, Work } from "#views/messages.js" */

/** @typedef {{machine: string, start: number}} Place */

const SNAP_PIXELS = 3;
const NOW_PIXELS = 8;
const STARTED = "This work has started, so it can no longer be pinned.";

/** @param {Plan} plan */
const droppedPins = (plan) => (plan.dropped_pins ?? []).map((pin) => ({ job: pin.order_id, operation: pin.operation }));

/**
 * A pin whose time has come means "next on that machine".
 * @param {Shop} shop
 * @param {Place} place
 */
const placeText = (shop, { machine, start }) =>
  start <= shop.now ? `next on ${machine}` : `on ${machine} at ${shop.when(start)}`;

/**
 * @param {Shop} shop
 * @param {Work} work
 * @param {Place} place
 */
const pinEvent = (shop, work, { machine, start }) => ({
  ...eventAbout("operation_pinned", work),
  machine,
  start: shop.times.moment(start),
});

/** @param {Work} work */
const pinKey = ({ job, operation }) => actionKey("pin", job, operation);

/**
 * @param {Shop} shop
 * @param {Row} row
 * @param {Place} place
 * @param {Reopen} [reopen]
 */
async function pin(shop, row, place, reopen) {
  const event = pinEvent(shop, row, place);
  const title = `Pin: ${workName(row)} ${placeText(shop, place)}`;
  const trial = await ask(pinKey(row), `Check the pin of ${workName(row)}`, { events: [event] }, reopen);
  if (!trial.answer) return;
  const objection = objectionTo(trial.answer, row, shop.plan);
  if (objection) return reject(Object.assign(trial, { title }), objection, reopen);
  remove(trial);

  const earlier = shop.newsOf(row).pin ?? (row.pinned ? row : null);
  const action = await act(pinKey(row), title, event, reopen);
  if (action.status !== "done" || state.shop?.id !== shop.id) return;
  const undoing = earlier ? pinEvent(shop, row, earlier) : eventAbout("operation_unpinned", row);
  const offer = { text: "Undo", onPress: () => act(pinKey(row), `Undo the pin of ${workName(row)}`, undoing) };
  // The floor may have moved on between the trial and the pin.
  const problem = objectionTo(state.shop.plan, row, shop.plan);
  const moved = state.shop.plan.changes.filter((change) => change.kind === "moved" && !isSameWork(change, row));
  if (problem) update(action, { status: "failed", text: `the shop has changed meanwhile. ${problem}`, offer });
  else update(action, { text: `in the plan, and ${counted(moved.length, "other operation")} moved.`, offer });
}

/**
 * What is wrong with a plan that has the new pin of this work, if anything is.
 * @param {Plan} plan
 * @param {Work} work
 * @param {Plan} before
 */
function objectionTo(plan, work, before) {
  const known = new Set(droppedPins(before).map(keyOf));
  const dropped = droppedPins(plan).filter((one) => isSameWork(one, work) || !known.has(keyOf(one)));
  if (plan.running?.some((one) => isSameWork(one, work))) return STARTED;
  if (dropped.some((one) => isSameWork(one, work))) {
    return "No plan was found that keeps this pin. Earlier work, closed hours or another pin may be in the way.";
  }
  if (dropped.length) return `The pin of ${dropped.map(workName).join("; ")} is in the way. Unpin that first.`;
  const isPlanned = plan.chosen.operations.some((row) => isSameWork(row, work));
  return isPlanned ? null : "This work is no longer in the plan.";
}

/**
 * @param {Shop} shop
 * @param {Row} row
 */
export function pinButtons(shop, row) {
  if (shop.isRunning(row) || shop.pendingReport(row)) return [];
  const unpinning = eventAbout("operation_unpinned", row);
  const unpin = () => act(actionKey(unpinning), `Unpin: ${workName(row)}`, unpinning);
  // A pin that the plan could not keep is still there to be removed.
  const isPinned = row.pinned || droppedPins(shop.plan).some((one) => isSameWork(one, row));
  return [
    actionButton("Pin…", `Pin: ${workName(row)}`, pinKey(row), (current) => askForPlace(current, row)),
    isPinned && actionButton("Unpin", `Unpin: ${workName(row)}`, actionKey(unpinning), unpin),
  ];
}

/**
 * @param {Shop} shop
 * @param {Row} work
 */
function askForPlace(shop, work) {
  const { times } = shop;
  const row = shop.timetable.find(work) ?? work;
  const machine = choice(shop.machinesFor(row), row.machine);
  const start = timeInput(times, row.start, true);
  openDialog(`Pin ${workName(row)}`, [field("Machine", machine), field("Start", start)], "Pin", (reopen) => {
    // The field has whole minutes, and the planned start may lie between two.
    const time = start.value === times.toField(row.start) ? row.start : times.fromField(start.value);
    return pin(state.shop ?? shop, row, { machine: machine.value, start: time }, reopen);
  });
}

/**
 * Only the selected operation can be dragged, so that a drag to zoom or a swipe never moves work.
 * @param {Chart} chart
 * @param {Spot} spot
 * @returns {Drag | undefined}
 */
export function grab(chart, { row, time: grabbedAt }) {
  const { shop } = state;
  if (!shop || !row || !isSameWork(row, chart.marks.selected)) return undefined;
  if (!mayAct() || state.preview || shop.isRunning(row)) return undefined;
  const { figure } = chart;
  const offset = figure.x(grabbedAt) - figure.x(row.start);
  /** @type {Place | null} */
  let target = null;
  return {
    move(event) {
      const { time, lane } = figure.spotAt(event);
      const left = figure.x(time) - offset;
      const isAtNow = left < figure.x(shop.now) + NOW_PIXELS;
      const start = isAtNow ? shop.now : shop.times.snap(figure.timeAt(left), SNAP_PIXELS * figure.pixel);
      const machines = shop.machinesFor(row);
      target = lane?.kind === "machine" && machines.includes(lane.id) ? { machine: lane.id, start } : null;
      chart.marks.ghost = target && { ...target, end: start + row.end - row.start };
      chart.draw();
      showTip(
        [workName(row), target ? `Pin ${placeText(shop, target)}` : `It runs only on ${machines.join(", ")}`],
        event,
      );
    },
    drop: () => void (target && pin(state.shop ?? shop, row, target)),
  };
}
