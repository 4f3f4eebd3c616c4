// Saves a table for a spreadsheet.

import { d3 } from "#views/d3.js";
import { element } from "#views/dom.js";

/** @typedef {string | number | undefined | {date: string}} Cell A date is ours, and any other text is a user's. */

// As in exports/cells.py: what a spreadsheet would run, or would turn into a number, a date or a truth value.
const FORMULA = /^(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n'])/;
const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
const CONVERTIBLE = new RegExp(
  String.raw`^(?:(?![1-9]\d{0,10}$|0$)(?=.*\d)(?:[\d\s.,:/%$€()+\-e]|${MONTH}|[ap]m)+|true|false)$`,
  "i",
);
const BYTE_ORDER_MARK = "\ufeff"; // Without it, Excel would take UTF-8 for a legacy code page.

/**
 * @param {string} name
 * @param {Cell[][]} rows
 */
export function saveCsv(name, rows) {
  const text = d3.csvFormatRows(rows.map((row) => row.map(cellText)));
  const href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, text, "\n"], { type: "text/csv" }));
  element("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Cell} cell */
function cellText(cell) {
  if (typeof cell === "object") return cell.date.replace("T", " ");
  if (typeof cell !== "string") return String(cell ?? "");
  return FORMULA.test(cell) || CONVERTIBLE.test(cell.slice(0, 200)) ? `'${cell}` : cell;
}
