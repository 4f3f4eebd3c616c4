// A table that can be sorted and picked from. It has all its rows, but lays them out only as they are scrolled to.

import { d3 } from "#views/d3.js";
import { button, element, fill } from "#views/dom.js";

/** @import { Child } from "#views/dom.js" */

/**
 * @template T
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: T) => Child | Child[]} cell
 * @property {(item: T) => string | number | undefined} [sortBy] Items with no value come last.
 * @property {string} [className]
 */

/**
 * @template T
 * @typedef {object} Content
 * @property {Column<T>[]} columns
 * @property {T[]} items
 * @property {(item: T) => string} [keyOf]
 * @property {(item: T) => unknown} [onPick]
 * @property {(item: T) => boolean} [isCurrent]
 * @property {string} [ifEmpty]
 */

const ROWS_AT_ONCE = 60;
const NEAR_END_PIXELS = 300;
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** @template T */
export class Table {
  /** @type {Content<T>} */
  #content = { columns: [], items: [] };
  /** @type {{title: string, direction: number} | null} */
  #order = null;
  #limit = ROWS_AT_ONCE;
  #isPrinting = false;
  /** @type {T[]} The items in the order shown. */
  items = [];

  /** @param {HTMLElement} table Its parent scrolls, if it is long. */
  constructor(table) {
    this.table = table;
    table.addEventListener("click", (event) => this.#pick(event));
    table.addEventListener("keydown", (event) => this.#onKey(event));
    const scroller = table.parentElement;
    scroller?.addEventListener("scroll", () => {
      const isNearEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < NEAR_END_PIXELS;
      if (isNearEnd && this.#limit < this.items.length) this.#extend(2 * this.#limit);
    });
    for (const type of ["beforeprint", "afterprint"]) {
      addEventListener(type, () => {
        this.#isPrinting = type === "beforeprint";
        this.#draw();
      });
    }
  }

  /** @param {Content<T>} content */
  show(content) {
    this.#content = content;
    this.items = this.#sorted();
    this.#draw();
  }

  /** @param {number} limit */
  #extend(limit) {
    this.#limit = limit;
    this.#draw();
  }

  #sorted() {
    const { columns, items } = this.#content;
    const sortBy = columns.find((column) => column.title === this.#order?.title)?.sortBy;
    if (!this.#order || !sortBy) return items;
    const { direction } = this.#order;
    return items.toSorted((one, other) => {
      const [first, second] = [sortBy(one), sortBy(other)];
      if (first === undefined || second === undefined)
        return Number(first === undefined) - Number(second === undefined);
      const isText = typeof first === "string" && typeof second === "string";
      return direction * (isText ? inNaturalOrder(first, second) : d3.ascending(first, second));
    });
  }

  #draw() {
    const { columns, ifEmpty } = this.#content;
    if (!this.items.length) return fill(this.table, ifEmpty && element("caption", { className: "hint" }, ifEmpty));
    const shown = this.#isPrinting ? this.items : this.items.slice(0, this.#limit);
    const body = element("tbody");
    shown.forEach((item, place) => body.append(this.#row(item, place)));
    if (shown.length < this.items.length) {
      const all = button(`Show all ${this.items.length.toLocaleString("en")}`, "all", () => this.#extend(Infinity));
      body.append(element("tr", {}, element("td", { colSpan: columns.length }, all)));
    }
    fill(this.table, element("thead", {}, element("tr", {}, ...columns.map((one) => this.#heading(one)))), body);
  }

  /** @param {Column<T>} column */
  #heading({ title, sortBy, className = "" }) {
    const heading = element("th", { className, scope: "col" });
    if (!sortBy || this.#isPrinting) {
      heading.append(title);
      return heading;
    }
    const direction = this.#order?.title === title ? this.#order.direction : 0;
    if (direction) heading.ariaSort = direction > 0 ? "ascending" : "descending";
    const sorter = element("button", { type: "button" }, title);
    sorter.dataset.key = `sort by ${title}`;
    sorter.onclick = () => {
      this.#order = { title, direction: -direction || 1 };
      this.show(this.#content);
    };
    heading.append(sorter);
    return heading;
  }

  /**
   * @param {T} item
   * @param {number} place
   */
  #row(item, place) {
    const { columns, keyOf, onPick, isCurrent } = this.#content;
    const cells = columns.map(({ cell, className = "" }) => element("td", { className }, ...[cell(item)].flat()));
    const row = element("tr", {}, ...cells);
    if (onPick) {
      row.className = "pickable";
      row.tabIndex = place ? -1 : 0; // Tab stops once, and the arrow keys go on from there.
      row.ariaCurrent = String(Boolean(isCurrent?.(item)));
      row.dataset.key = keyOf?.(item) ?? String(place);
    }
    return row;
  }

  /** @param {Event} event */
  #pick({ target }) {
    const row = target instanceof Element && target.closest("tr.pickable");
    if (row instanceof HTMLTableRowElement) this.#content.onPick?.(this.items[row.sectionRowIndex]);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const row = event.target;
    if (!(row instanceof HTMLTableRowElement) || !["Enter", " ", "ArrowUp", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    if (!event.key.startsWith("Arrow")) return this.#pick(event);
    const next = event.key === "ArrowUp" ? row.previousElementSibling : row.nextElementSibling;
    if (next instanceof HTMLElement) next.focus();
  }
}
