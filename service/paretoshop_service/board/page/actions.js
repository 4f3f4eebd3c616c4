// What all actions share: their buttons, their time, and what a refusal does to their forms.

import { button, element } from "#views/dom.js";

import { field, isDialogOpen, openDialog, timeInput } from "./dialog.js";
import { isOpen, remove, send, update } from "./outbox.js";
import { changed, mayAct, state } from "./state.js";

/** @import { Reopen } from "./dialog.js" */
/** @import { Action } from "./outbox.js" */
/** @import { Shop } from "./shop.js" */
/** @import { ShopEvent } from "./types.js" */
/** @import { Work } from "#views/messages.js" */

// After a tap, another button may come to lie under the finger. So all rest for a moment.
const REST_MS = 700;
let restUntil = 0;

/** @param {unknown[]} parts */
export const actionKey = (...parts) => JSON.stringify([state.shopId, ...parts]);

/**
 * @param {string} type
 * @param {Work} work
 */
export const eventAbout = (type, { job, operation }) => ({ type, order_id: job, operation });

/** The `at` of an action. Without one, the board takes the moment of the tap. */
export const chosenMoment = () =>
  state.actionTime === undefined ? undefined : state.shop?.times.moment(state.actionTime);

/**
 * Nothing for a visitor who may only read. `onPress` gets the shop as it is then.
 * @param {string} text
 * @param {string} title For a screen reader, and for the action's note.
 * @param {string} key
 * @param {(shop: Shop) => unknown} onPress
 */
export function actionButton(text, title, key, onPress, isPrimary = false) {
  if (!mayAct()) return null;
  const made = button(text, key, () => state.shop && onPress(state.shop));
  made.ariaLabel = title;
  made.classList.toggle("primary", isPrimary);
  if (isOpen(key) || Date.now() < restUntil) made.ariaDisabled = "true";
  return made;
}

/**
 * Sends an event that changes the shop.
 * @param {string} key
 * @param {string} title
 * @param {ShopEvent} event
 * @param {Reopen} [reopen] That of the form that it came from.
 */
export async function act(key, title, event, reopen) {
  const at = event.at ?? chosenMoment();
  state.actionTime = undefined;
  restUntil = Date.now() + REST_MS;
  setTimeout(changed, REST_MS + 10);
  return withFormKept(await send(key, title, { ...event, at }), reopen);
}

/**
 * Asks a what-if. It leaves the time of the next action as it is, so that the real event can have the same.
 * @param {string} key
 * @param {string} title
 * @param {Record<string, unknown>} question
 * @param {Reopen} [reopen]
 */
export async function ask(key, title, question, reopen) {
  const { shopId } = state;
  const action = withFormKept(await send(key, title, { type: "what_if", at: chosenMoment(), ...question }), reopen);
  if (action.answer && state.shop?.id !== shopId) {
    update(action, {
      status: "failed",
      text: "you have left the shop's page, so nothing came of it.",
      answer: undefined,
    });
  }
  return action;
}

/**
 * Turns an action that seemed to go well into a refusal.
 * @param {Action} action
 * @param {string} cause
 * @param {Reopen} [reopen]
 */
export function reject(action, cause, reopen) {
  update(action, { status: "failed", text: `refused, and nothing has changed. ${cause}`, cause });
  withFormKept(action, reopen);
}

/**
 * A refused form comes back by itself, unless another is being filled in.
 * @param {Action} action
 * @param {Reopen} [reopen]
 */
function withFormKept(action, reopen) {
  if (!action.cause || !reopen) return action;
  if (isDialogOpen()) {
    update(action, { offer: { text: "Change it…", onPress: () => reopen(action.cause) } });
  } else {
    reopen(action.cause);
    remove(action);
  }
  return action;
}

/**
 * A shop that does not keep real time has no other way to learn that time has passed.
 * @param {Shop} shop
 */
export function actionTimeButton(shop) {
  if (!mayAct() || shop.details?.keeps_real_time) return null;
  const { actionTime } = state;
  const text = actionTime === undefined ? "Time of next action…" : `Next action at ${shop.when(actionTime)}…`;
  return button(text, "time", () => {
    const { times, now } = state.shop ?? shop;
    const input = timeInput(times, state.actionTime ?? now);
    const remark =
      "This shop does not keep real time, so actions happen at its now. A later time moves its now for good.";
    openDialog("Time of next action", [element("p", {}, remark), field("It happens at", input)], "Set", () => {
      state.actionTime = input.value ? times.fromField(input.value) : undefined;
      changed();
    });
  });
}
