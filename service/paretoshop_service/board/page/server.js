// Talks to the board's process. All paths are relative, so that a proxy may serve it below a prefix.

/** @import { Notice } from "./types.js" */

export const TOKEN_KEY = "paretoshop-token";
const RELOADED_KEY = "paretoshop-reloaded";
const RELOAD_PAUSE_MS = 60_000;
const SILENCE_MS = 12_000;
const ANSWER_MS = 45_000;

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

/** Why a request failed. Its `status` is 0 if the board itself did not answer. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message, isFromSignInProxy = false) {
    super(message);
    this.status = status;
    this.isFromSignInProxy = isFromSignInProxy;
  }

  get isLockOut() {
    return this.status === 401 || this.status === 403;
  }

  /** @param {unknown} error */
  static from(error) {
    return error instanceof Refusal ? error : new Refusal(0, "The board cannot be reached.");
  }
}

/**
 * @param {string} path
 * @param {Record<string, string>} [query]
 * @param {RequestInit & {token?: string | null}} [options] With no `token`, the stored one is sent.
 */
async function request(path, query = {}, { token = localStorage.getItem(TOKEN_KEY), ...options } = {}) {
  const headers = new Headers(options.headers);
  if (token) headers.set("Authorization", `Bearer ${token.replace(/[^!-~]/g, "?")}`);
  const address = `page/${path}?${new URLSearchParams(query)}`;
  const response = await fetch(address, {
    signal: AbortSignal.timeout(ANSWER_MS),
    redirect: "manual",
    ...options,
    headers,
  });
  if (response.headers.has("Paretoshop-Board")) {
    if (response.ok) return response;
    throw new Refusal(response.status, await response.text());
  }
  // A proxy whose session has ended redirects, refuses, or answers with its own page.
  const wantsSignIn = response.type === "opaqueredirect" || [200, 401, 403].includes(response.status);
  throw wantsSignIn ? new Refusal(0, "Your session has ended.", true) : Refusal.from(response);
}

/**
 * @param {string} path
 * @param {Record<string, string>} [query]
 * @param {Parameters<typeof request>[2]} [options]
 */
export const get = async (path, query, options) => (await request(path, query, options)).json();

/**
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {object} body
 */
export const post = (path, query, body) =>
  request(path, query, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

/**
 * Gives each notice until the stream ends or falls silent. EventSource could not send the token.
 * @param {Record<string, string>} query
 * @param {AbortSignal} stop
 * @returns {AsyncGenerator<Notice>}
 */
export async function* streamedNotices(query, stop) {
  const connection = new AbortController();
  const hangUp = () => connection.abort();
  let watchdog = setTimeout(hangUp, SILENCE_MS);
  stop.addEventListener("abort", hangUp);
  try {
    const { body } = await request("stream", query, { signal: connection.signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = "";
    for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
      clearTimeout(watchdog);
      watchdog = setTimeout(hangUp, SILENCE_MS);
      const messages = (unfinished + part.value).split("\n\n");
      unfinished = messages.pop() ?? "";
      const latest = messages.at(-1);
      if (latest) yield JSON.parse(latest.slice("data: ".length));
    }
  } finally {
    clearTimeout(watchdog);
    stop.removeEventListener("abort", hangUp);
    hangUp();
  }
}

/** A proxy can only show its sign-in for a page that is loaded. Actions that wait are stored, and outlast that. */
export function leadToProxySignIn() {
  if (Date.now() < Number(sessionStorage.getItem(RELOADED_KEY)) + RELOAD_PAUSE_MS) return;
  sessionStorage.setItem(RELOADED_KEY, String(Date.now()));
  location.reload();
}
