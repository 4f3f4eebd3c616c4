// Keeps the page's state current, for as long as its window is visible.

import { giveUpStream, mayHoldStream } from "./connections.js";
import { get, leadToProxySignIn, Refusal, sleep, streamedNotices } from "./server.js";
import { tryOfferedTokens } from "./session.js";
import { Shop } from "./shop.js";
import { changed, state } from "./state.js";

/** @import { Notice } from "./types.js" */

const RETRY_MS = 1000;
const POLL_MS = 200;
const SILENCE_MS = 12_000;

let following = new AbortController();

/** Begins anew, as when the address or the token has changed. */
export async function follow() {
  following.abort();
  following = new AbortController();
  const { signal } = following;
  if (document.hidden) return giveUpStream();
  while (!signal.aborted) {
    try {
      await tryOfferedTokens();
      state.visitor = await get("visitor");
      if (await followNotices(signal)) continue;
      // A stream also ends when its token is replaced, which is no trouble where anybody may read.
      state.visitor = await get("visitor");
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) console.warn(error);
      noteTrouble(Refusal.from(error));
    }
    await sleep(RETRY_MS * (1 + Math.random()));
  }
}

/**
 * Tells whether it stopped only to change between a stream and asking, or to look at the visitor's rights again.
 * @param {AbortSignal} signal
 */
async function followNotices(signal) {
  /** @type {Record<string, string>} */
  const query = state.shopId === null ? {} : { shop: state.shopId };
  if (mayHoldStream()) {
    for await (const notice of streamedNotices(query, signal)) {
      await take(notice, signal);
      if (!mayHoldStream()) return true;
    }
    return false;
  }
  for (const until = Date.now() + 5 * RETRY_MS; Date.now() < until && !signal.aborted; await sleep(POLL_MS)) {
    await take(await get("notice", query, { signal: AbortSignal.timeout(SILENCE_MS) }), signal);
  }
  return true;
}

let shownVisitor = "";

/**
 * Fetches what the notice shows to be new.
 * @param {Notice} notice
 * @param {AbortSignal} signal
 */
async function take(notice, signal) {
  const { shop, notice: known } = state;
  const visitor = JSON.stringify(state.visitor);
  if (!state.trouble && visitor === shownVisitor && JSON.stringify(notice) === JSON.stringify(known)) return;
  const renewed = (/** @type {"plan" | "details"} */ part) => {
    if (!notice[part]) return null;
    return shop && notice[part] === known[part] ? shop[part] : get(part, { shop: state.shopId ?? "" });
  };
  const [plan, details] = await Promise.all([renewed("plan"), renewed("details")]);
  if (signal.aborted) return;
  const isSame = shop && plan === shop.plan && details === shop.details;
  Object.assign(state, { notice, trouble: null, shop: isSame ? shop : plan && new Shop(plan, details) });
  shownVisitor = visitor;
  changed();
}

/** @param {Refusal} trouble */
function noteTrouble(trouble) {
  state.trouble = trouble;
  if (trouble.isLockOut) {
    Object.assign(state, { shop: null, preview: null, notice: {}, visitor: { takes_token: trouble.status === 401 } });
  }
  changed();
  if (trouble.isFromSignInProxy) leadToProxySignIn();
}
