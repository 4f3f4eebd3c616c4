// The buttons by which the floor reports: starts, progress, ends and outages.

import { element } from "#views/dom.js";
import { ClockTimes, number } from "#views/times.js";
import { workName } from "#views/words.js";

import { act, actionButton, actionKey, eventAbout } from "./actions.js";
import { askFirst, field, momentIn, numberInput, openDialog, timeInput } from "./dialog.js";
import { state } from "./state.js";

/** @import { Shop } from "./shop.js" */
/** @import { Row } from "#views/messages.js" */

/**
 * Start for work that waits, and Done for work that runs.
 * @param {Shop} shop
 * @param {Row} row
 */
export function workButton(shop, row, isPrimary = false) {
  if (shop.pendingReport(row)?.type === "operation_completed") return null;
  if (shop.isRunning(row)) {
    const text = shop.isCancelled(row) ? "Taken off" : "Done";
    const event = completionOf(shop, row);
    const title = `${text}: ${workName(row)}`;
    return actionButton(text, title, actionKey(event), () => act(actionKey(event), title, event), isPrimary);
  }
  const event = { ...eventAbout("operation_started", row), machine: row.machine };
  const title = `Start: ${workName(row)}`;
  const start = () => act(actionKey(event), title, event);
  const onPress = (/** @type {Shop} */ current) => {
    // A start cannot be taken back, so a doubtful one is confirmed first.
    const doubt = current.doubtAboutStart(current.timetable.find(row) ?? row);
    return doubt ? askFirst(`Start ${workName(row)}?`, doubt, "Start it anyway", start) : start();
  };
  return actionButton("Start", title, actionKey(event), onPress, isPrimary);
}

/**
 * @param {Shop} shop
 * @param {Row} row
 */
const completionOf = (shop, row) => ({
  ...eventAbout("operation_completed", row),
  machine: shop.pendingReport(row)?.machine ?? row.machine,
});

/** @param {Row} row */
export function scrapButton(row) {
  const title = `Done with scrap: ${workName(row)}`;
  return actionButton("Done, with scrap…", title, actionKey("scrap", row.job, row.operation), (shop) => {
    const pieces = shop.piecesOf(row);
    const scrap = numberInput({ min: "0", max: String(pieces), required: true });
    const event = completionOf(shop, row);
    openDialog(title, [field(`Pieces spoiled, of ${number(pieces)}`, scrap)], "Report it done", (reopen) =>
      act(actionKey(event), title, { ...event, quantity_scrapped: scrap.valueAsNumber }, reopen),
    );
  });
}

/** @param {Row} row */
export function progressButton(row) {
  const title = `Progress: ${workName(row)}`;
  const key = actionKey("progress", row.job, row.operation);
  return actionButton("Progress…", title, key, (shop) => {
    const pieces = shop.piecesOf(row);
    const done = numberInput({ min: "0", max: String(pieces) });
    const left = numberInput({ min: "0" });
    const unit = shop.times instanceof ClockTimes ? shop.times.minute : 1;
    const fields = [
      pieces !== 1 && field(`Pieces done so far, of ${number(pieces)}`, done),
      pieces !== 1 && element("p", { className: "hint" }, "Or else:"),
      field(shop.times instanceof ClockTimes ? "Minutes of work left" : "Working time left", left),
    ];
    openDialog(title, fields, "Report it", (reopen) => {
      if (Boolean(done.value) === Boolean(left.value)) return reopen("Fill in exactly one field.");
      const report = done.value ? { quantity_done: done.valueAsNumber } : { remaining: left.valueAsNumber * unit };
      return act(key, title, { ...eventAbout("operation_progress", row), ...report }, reopen);
    });
  });
}

/**
 * @param {Shop} shop
 * @param {"machine" | "resource"} kind
 * @param {string} id
 */
export function outageButtons(shop, kind, id, isPartlyOut = false) {
  const [down, up] = kind === "machine" ? ["Down", "Up again"] : ["Away", "Back again"];
  const upKey = actionKey(`${kind}_up`, id);
  const endIt = () => act(upKey, `${up}: ${id}`, { type: `${kind}_up`, [kind]: id });
  const isOut = Boolean(shop.outageOf(kind, id));
  const title = `${isOut ? "Change the end" : down}: ${id}`;

  /** @param {Shop} current */
  function askForEnd(current) {
    const { times } = current;
    const until = timeInput(times, current.outageOf(kind, id)?.until);
    const fields = [field("Until (leave it empty if that is not known)", until)];
    openDialog(`${id} is ${down.toLowerCase()}`, fields, `Report it ${down.toLowerCase()}`, (reopen) => {
      const now = state.actionTime ?? current.now;
      if (until.value && times.fromField(until.value) <= now)
        return reopen(`The end must be after ${times.brief(now)}.`);
      const event = { type: `${kind}_down`, [kind]: id, until: momentIn(times, until) };
      return act(actionKey(event), title, event, reopen);
    });
  }

  return [
    (isOut || isPartlyOut) && actionButton(up, `${up}: ${id}`, upKey, endIt),
    actionButton(isOut ? "Change the end…" : `${down}…`, title, actionKey("outage", kind, id), askForEnd),
  ];
}
