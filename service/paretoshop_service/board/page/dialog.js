// The dialog that asks for an action's fields.

import { button, byId, element } from "#views/dom.js";
import { ClockTimes } from "#views/times.js";

/** @import { Child } from "#views/dom.js" */
/** @import { Times } from "#views/times.js" */

/** @typedef {(problem?: string) => void} Reopen Shows a form again, with all that was typed into it. */

/**
 * @param {string} title
 * @param {HTMLElement} input
 */
export const field = (title, input) => element("label", {}, title, input);

/** @param {string[]} names */
export function choice(names, value = names[0]) {
  const select = element("select", {}, ...names.map((name) => element("option", { value: name }, name)));
  select.value = value;
  return select;
}

/** @param {Partial<HTMLInputElement>} [properties] */
export const numberInput = (properties) => element("input", { type: "number", step: "any", ...properties });

/**
 * @param {Times} times
 * @param {number | null} [time]
 */
export function timeInput(times, time, required = false) {
  const value = time == null ? "" : times.toField(time);
  if (times instanceof ClockTimes) return element("input", { type: "datetime-local", value, required });
  return numberInput({ value, required });
}

/**
 * As an event has it, or undefined if the input is empty.
 * @param {Times} times
 * @param {HTMLInputElement} input
 */
export const momentIn = (times, input) => (input.value ? times.moment(times.fromField(input.value)) : undefined);

export const isDialogOpen = () => byId("dialog").hasAttribute("open");

/**
 * @param {string} title
 * @param {Child[]} fields
 * @param {string} verb
 * @param {(reopen: Reopen) => unknown} onSubmit
 */
export function openDialog(title, fields, verb, onSubmit) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  const problem = element("p", { className: "bad", role: "alert" });
  const submit = element("button", { className: "primary" }, verb);
  const buttons = element(
    "div",
    { className: "buttons" },
    button("Cancel", "cancel", () => dialog.close()),
    submit,
  );
  const form = element("form", {}, element("h2", { id: "dialog-title" }, title), problem, ...fields, buttons);

  /** @type {Reopen} */
  function open(text = "") {
    problem.textContent = text;
    problem.hidden = !text;
    dialog.replaceChildren(form);
    if (!dialog.open) dialog.showModal();
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    if (!dialog.open) return;
    dialog.close();
    onSubmit(open);
  };
  open();
}

/**
 * @param {string} title
 * @param {string} text
 * @param {string} verb
 * @param {() => unknown} onConfirm
 */
export const askFirst = (title, text, verb, onConfirm) => openDialog(title, [element("p", {}, text)], verb, onConfirm);
