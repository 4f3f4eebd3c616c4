// Links within the board.

import { element } from "#views/dom.js";

/**
 * @param {string} text
 * @param {{shop?: string, machine?: string}} place
 */
export function linkTo(text, place) {
  const link = element("a", { href: `#${new URLSearchParams(place)}` }, text);
  link.dataset.key = link.hash;
  return link;
}
