// Signing in and out. Only a token that the board has accepted is stored, so a wrong one never replaces a good one.

import { element } from "#views/dom.js";

import { field, openDialog } from "./dialog.js";
import { showFailure } from "./outbox.js";
import { get, Refusal, TOKEN_KEY } from "./server.js";

// A token may have any sign, so it reaches to the end of the address unless a shop or a machine follows it.
const TOKEN_IN_ADDRESS = /(?:^|[#&?]|%23)token=(.*?)(?=&(?:shop|machine)=|$)/;

/** @type {string[]} The ways to read the token of the address, until the board has judged them. */
let offered = [];

/** Removes any token from the address, and gives what is left of it after the #. */
export function takeTokenFromAddress() {
  const place = location.hash.slice(1);
  const [whole, token] = place.match(TOKEN_IN_ADDRESS) ?? [];
  if (whole === undefined) return place;
  offered = [...new Set([token, decoded(token)])].filter(Boolean);
  const rest = place.replace(whole, "").replace(/^&/, "");
  history.replaceState(null, "", `#${rest}`);
  return rest;
}

/** @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Throws while the board cannot be reached, and then keeps them for the next try. */
export async function tryOfferedTokens() {
  if (!offered.length) return;
  const stored = localStorage.getItem(TOKEN_KEY);
  for (const token of [...offered, ...(stored ? [stored] : [])]) {
    if (await isAccepted(token)) {
      offered = [];
      return localStorage.setItem(TOKEN_KEY, token);
    }
  }
  offered = [];
  showFailure("Sign in", "the token in this address is not the board's.");
}

/** @param {string} token */
async function isAccepted(token) {
  try {
    return Boolean((await get("visitor", {}, { token })).has_token);
  } catch (error) {
    if (Refusal.from(error).isLockOut) return false;
    throw error;
  }
}

/** @param {() => void} onSignIn */
export function askForToken(onSignIn) {
  const input = element("input", { type: "password", autocomplete: "current-password", required: true });
  openDialog("Sign in", [field("The board's token", input)], "Sign in", async (reopen) => {
    const token = input.value.trim();
    try {
      if (!(await isAccepted(token))) return reopen("This is not the board's token.");
    } catch (error) {
      return reopen(Refusal.from(error).message);
    }
    localStorage.setItem(TOKEN_KEY, token);
    onSignIn();
  });
}

export const signOut = () => localStorage.removeItem(TOKEN_KEY);
