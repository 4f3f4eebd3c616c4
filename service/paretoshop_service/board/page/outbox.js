// Sends actions, and finds out what became of each. One tap has one event id, however often it is sent.
// An action stays in the browser's storage until its outcome is known, so it outlasts a reload and any outage.

import { inPlainWords } from "#views/words.js";

import { get, leadToProxySignIn, post, Refusal, sleep } from "./server.js";
import { changed, state } from "./state.js";

/** @import { Plan, ShopEvent } from "./types.js" */

/**
 * @typedef {object} StoredAction
 * @property {string} key It says what the action does and to what.
 * @property {string} title
 * @property {string} shopId
 * @property {ShopEvent} event
 * @property {number} tappedAt By the browser's clock.
 * @property {number} shownNow The now of the plan that was shown then.
 * @property {number} [sentAt] When Kafka had it.
 */

/**
 * @typedef {object} Progress
 * @property {"unsent" | "sent" | "done" | "failed"} status
 * @property {string} text
 * @property {boolean} [isStalled]
 * @property {boolean} [isHidden]
 * @property {boolean} [isOvertaken] A later action is in the plan, though this one's outcome has not been read yet.
 * @property {{text: string, onPress: () => void}} [offer] A button in its note.
 * @property {Plan} [answer] That of a what-if.
 * @property {string} [cause] Why it was refused.
 *
 * @typedef {StoredAction & Progress} Action
 */

const PREFIX = "paretoshop-action ";
const POLL_MS = 250;
const RETRY_MS = 2000;
const OVERDUE_MS = 20_000;
const FORGOTTEN_MS = 10 * 60_000;
const SHOWN_MS = 6000;
const SHOWN_WITH_OFFER_MS = 30_000;
const FINAL_STATUSES = [400, 404, 413, 415];

/** @type {Action[]} In the order of their taps. */
export const actions = [];

/** @param {Action} action */
export const isUnderWay = ({ status }) => status === "unsent" || status === "sent";

/** @param {string} key */
export const isOpen = (key) => actions.some((action) => action.key === key && isUnderWay(action));

/**
 * Gives the action once it is in the plan that the page shows, is answered, or has failed.
 * @param {string} key
 * @param {string} title
 * @param {ShopEvent} event
 */
export function send(key, title, event) {
  for (const earlier of actions.filter((action) => action.key === key && !isUnderWay(action))) remove(earlier);
  const { shop_id: shopId = "", now: shownNow = 0 } = state.shop?.plan ?? {};
  const stored = { key, title, shopId, event: { ...event, event_id: newEventId() }, tappedAt: Date.now(), shownNow };
  store(stored);
  return carryOut(stored);
}

/** Takes up the actions that were stored before a reload, or by another window. */
export function resume() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  /** @type {StoredAction[]} */
  const stored = keys.map((key) => JSON.parse(localStorage.getItem(key) ?? "null")).filter(Boolean);
  for (const one of stored.sort((first, second) => first.tappedAt - second.tappedAt)) {
    const known = actions.find((action) => action.event.event_id === one.event.event_id);
    if (known) known.sentAt ??= one.sentAt;
    else carryOut(one);
  }
  // Another window has withdrawn it, or has seen it through.
  const isGone = (/** @type {Action} */ action) => isStored(action) && !keys.includes(storageKey(action));
  for (const action of actions.filter((one) => one.status === "unsent" && !one.sentAt && isGone(one))) remove(action);
}

/**
 * One that was not sent yet is withdrawn.
 * @param {Action} action
 */
export function remove(action) {
  localStorage.removeItem(storageKey(action));
  if (actions.includes(action)) actions.splice(actions.indexOf(action), 1);
  changed();
}

/**
 * @param {Action} action
 * @param {Partial<Progress>} progress
 */
export function update(action, progress) {
  if (Object.entries(progress).every(([name, value]) => Reflect.get(action, name) === value)) return;
  Object.assign(action, progress);
  if (action.status === "failed") action.isHidden = false;
  changed();
}

/**
 * For something that never became an event.
 * @param {string} title
 * @param {string} text
 */
export function showFailure(title, text) {
  const event = { type: "what_if", event_id: newEventId() };
  actions.push({ key: title, title, shopId: "", event, tappedAt: Date.now(), shownNow: 0, status: "failed", text });
  changed();
}

/** @param {StoredAction} stored */
async function carryOut(stored) {
  /** @type {Action} */
  const action = { ...stored, status: "unsent", text: "sending…" };
  actions.push(action);
  changed();
  await deliver(action);
  await awaitOutcome(action);
  localStorage.removeItem(storageKey(action));
  setTimeout(async () => {
    if (action.offer) await sleep(SHOWN_WITH_OFFER_MS);
    if (action.status === "done") remove(action);
  }, SHOWN_MS);
  return action;
}

/**
 * Tries until Kafka has it. It waits for earlier taps, so that a start comes before its end.
 * @param {Action} action
 */
async function deliver(action) {
  while (!action.sentAt && actions.includes(action)) {
    const first = actions.find((one) => one.shopId === action.shopId && one.status === "unsent");
    if (first && first !== action) {
      if (first.isStalled) update(action, { text: first.text, isStalled: true });
      await sleep(POLL_MS);
      continue;
    }
    const waited = String(Math.max(0, Date.now() - action.tappedAt));
    try {
      await post("actions", { shop: action.shopId, waited, now: String(action.shownNow) }, action.event);
      action.sentAt = Date.now();
      store(action);
    } catch (error) {
      const refusal = Refusal.from(error);
      if (FINAL_STATUSES.includes(refusal.status)) return refuse(action, refusal.message);
      if (refusal.isFromSignInProxy) leadToProxySignIn();
      const when = refusal.isLockOut || refusal.isFromSignInProxy ? "once you are signed in" : "once there is contact";
      update(action, { text: `not sent yet. It goes by itself ${when}, and counts from your tap.`, isStalled: true });
      await sleep(RETRY_MS);
    }
  }
  if (action.sentAt) update(action, { status: "sent", text: "sent…", isStalled: false });
}

/** @param {Action} action */
async function awaitOutcome(action) {
  const query = { shop: action.shopId, event_id: action.event.event_id };
  while (action.status === "sent" && actions.includes(action)) {
    const outcome = await get("outcome", query).catch(() => ({}));
    const age = Date.now() - (action.sentAt ?? 0);
    // Until the page shows the plan that has the action, it must show the action itself.
    const isShown = state.shop?.id !== action.shopId || (state.notice.revision ?? 0) >= outcome.revision;
    const answer = outcome.status === "answered" && (await get("answer", query).catch(() => null));
    if (outcome.status === "refused") return refuse(action, outcome.cause);
    if (answer?.error) return refuse(action, answer.error.message);
    if (answer) return update(action, { status: "done", text: "answered.", answer });
    if (outcome.status === "planned" && isShown) return markAsPlanned(action);
    if (outcome.status === "unknown" && !outcome.is_behind && age > FORGOTTEN_MS) {
      return update(action, { status: "failed", text: "sent so long ago that its outcome is no longer known." });
    }
    const step = outcome.status === "applied" ? "accepted, and being planned…" : "sent…";
    update(action, { text: age > OVERDUE_MS ? `${step} This takes long. It is not lost, so do not repeat it.` : step });
    await sleep(age > OVERDUE_MS ? RETRY_MS : POLL_MS);
  }
}

/**
 * A shop takes its events in order, so the plan that has this action has also dealt with those sent before it.
 * @param {Action} action
 */
function markAsPlanned(action) {
  const { shopId, sentAt = 0 } = action;
  for (const other of actions) {
    if (other.shopId === shopId && other.sentAt && other.sentAt < sentAt) other.isOvertaken = true;
  }
  update(action, { status: "done", text: "in the plan." });
}

/**
 * @param {Action} action
 * @param {string} message
 */
function refuse(action, message) {
  const cause = inPlainWords(message, state.shop?.id === action.shopId ? state.shop.times : undefined);
  update(action, { status: "failed", text: `refused. ${cause}`, cause });
}

/**
 * Nobody would wait for the answer to a what-if after a reload.
 * @param {StoredAction} action
 */
const isStored = (action) => action.event.type !== "what_if";

/** @param {StoredAction} action */
const storageKey = (action) => PREFIX + action.event.event_id;

/** @param {StoredAction} action */
function store(action) {
  const { key, title, shopId, event, tappedAt, shownNow, sentAt } = action;
  const text = JSON.stringify({ key, title, shopId, event, tappedAt, shownNow, sentAt });
  if (isStored(action)) localStorage.setItem(storageKey(action), text);
}

// crypto.randomUUID is missing on a page without TLS.
function newEventId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
  return `board-${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
