// Builds the document. A sender's text reaches it only as a text node.

/**
 * What is false, null or undefined is left out, so that a child can stand behind a condition.
 * @typedef {Node | string | false | null | undefined} Child
 */

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element "${id}".`);
  return found;
}

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template T
 * @param {(T | false | null | undefined | "")[]} items
 * @returns {T[]}
 */
export const present = (items) => /** @type {T[]} */ (items.filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...present(children));
  return made;
}

/** @param {string} text */
export const warning = (text) => element("span", { className: "bad" }, text);

/** @param {string} text */
export const hint = (text) => element("span", { className: "hint" }, text);

/**
 * `key` says what the button does and to what. By it, the keyboard's focus finds the button again after a redraw.
 * @param {string} text
 * @param {string} key
 * @param {() => unknown} onPress
 */
export function button(text, key, onPress) {
  const made = element("button", { type: "button" }, text);
  made.dataset.key = key;
  made.onclick = (event) => {
    event.stopPropagation();
    // The second click of a double click might land on the button that has taken this one's place.
    if (event.detail < 2 && made.ariaDisabled !== "true") onPress();
  };
  return made;
}

/**
 * Replaces the holder's content unless it looks the same, in which case the old elements keep their handlers.
 * @param {HTMLElement} holder
 * @param {Child[]} content
 */
export function fill(holder, ...content) {
  const fresh = [...element("div", {}, ...content).childNodes];
  const old = holder.childNodes;
  if (fresh.length === old.length && fresh.every((node, place) => node.isEqualNode(old[place]))) return;
  const focused = document.activeElement;
  const hadFocus = focused instanceof HTMLElement && focused !== holder && holder.contains(focused);
  holder.replaceChildren(...fresh);
  if (!hadFocus) return;
  const keyed = /** @type {HTMLElement[]} */ ([...holder.querySelectorAll("[data-key]")]);
  const same = keyed.find((one) => one.dataset.key === focused.dataset.key);
  // Another button must not inherit a press that was meant for one that has gone.
  if (!same) holder.tabIndex = -1;
  (same ?? holder).focus({ preventScroll: true });
}

/**
 * For content with an explanation that is folded away. One that somebody has opened would be closed by `fill`.
 * @param {HTMLElement} holder
 * @param {Child[]} content
 */
export function fillIfTextDiffers(holder, ...content) {
  if (element("div", {}, ...content).textContent !== holder.textContent) fill(holder, ...content);
}

/**
 * Lets the buttons of a navigation bar scroll to the sections that they name, and leaves the address alone.
 * @param {HTMLElement} bar
 */
export function listenToContents(bar) {
  for (const jump of bar.querySelectorAll("button")) {
    jump.onclick = () => byId(jump.value).scrollIntoView();
  }
}
