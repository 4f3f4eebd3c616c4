// The notes in the corner, which follow each action. A tap on one puts it away, and reaches nothing beneath it.

import { button, byId, element, fill } from "#views/dom.js";

import { actions, isUnderWay, remove, update } from "./outbox.js";

/** @import { Action } from "./outbox.js" */

const SIGNS = { unsent: "⋯", sent: "⋯", done: "✓", failed: "✕" };
const MOST_DONE = 2;

export function showNotes() {
  const done = actions.filter((action) => action.status === "done").slice(-MOST_DONE);
  const shown = actions.filter((action) => !action.isHidden && (action.status !== "done" || done.includes(action)));
  fill(byId("activity"), ...shown.map(noteOf));
}

/** @param {Action} action */
function noteOf(action) {
  const { status, title, text, offer, isStalled, event } = action;
  const putAway = () => (isUnderWay(action) ? update(action, { isHidden: true }) : remove(action));
  const takeOffer = () => {
    remove(action);
    offer?.onPress();
  };
  const note = element(
    "p",
    { className: status === "failed" || isStalled ? "failed" : "", onclick: putAway },
    `${SIGNS[status]} ${title}: ${text}`,
    offer && button(offer.text, `offer ${event.event_id}`, takeOffer),
    isStalled && button("Do not send", `withdraw ${event.event_id}`, () => remove(action)),
    status === "failed" && button("Dismiss", `dismiss ${event.event_id}`, putAway),
  );
  note.dataset.key = event.event_id;
  return note;
}
