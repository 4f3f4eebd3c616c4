// What the page knows at the moment. Whoever changes it calls `changed`, and the page is drawn anew.

/** @import { Refusal } from "./server.js" */
/** @import { Shop } from "./shop.js" */
/** @import { Notice, Plan, Visitor } from "./types.js" */
/** @import { Child } from "#views/dom.js" */

/**
 * An alternative or a what-if that is shown in place of the plan. It stays while new plans come.
 * @typedef {object} Preview
 * @property {Plan} plan
 * @property {number} place
 * @property {string} title
 * @property {(shop: Shop) => Child[]} lines What it is, and what it would do.
 * @property {(shop: Shop) => Child[]} buttons
 * @property {string} [order] The one to show in the chart at first.
 */

export const state = {
  /** @type {string | null} From the address, as `machine` is. */
  shopId: null,
  /** @type {string | null} */
  machine: null,
  /** @type {Shop | null} */
  shop: null,
  /** @type {Preview | null} */
  preview: null,
  /** @type {Visitor} */
  visitor: {},
  /** @type {Notice} */
  notice: {},
  /** @type {Refusal | null} Why there is no contact with the board. */
  trouble: null,
  /** @type {number | undefined} When the next action happens, in a shop that does not keep real time. */
  actionTime: undefined,
};

export const mayAct = () => Boolean(state.visitor.may_act && state.shop?.details);

const changes = new EventTarget();

export const changed = () => void changes.dispatchEvent(new Event("change"));

/** @param {() => void} listener */
export const onChange = (listener) => changes.addEventListener("change", listener);

/** @param {Preview | null} preview */
export function showPreview(preview) {
  state.preview = preview;
  changed();
}
