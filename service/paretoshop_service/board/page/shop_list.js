// The list of all shops. Those that need attention come first.

import { d3 } from "#views/d3.js";
import { byId, present, warning } from "#views/dom.js";
import { Table } from "#views/table.js";
import { dateText, number } from "#views/times.js";
import { counted } from "#views/words.js";

import { linkTo } from "./links.js";

/** @import { ListedShop } from "./types.js" */

const SILENT_HOURS = 2;

/** @type {Table<ListedShop>} */
const table = new Table(byId("shops"));

/**
 * Empty unless the silence is long.
 * @param {number} hours
 */
export function silenceText(hours) {
  if (hours < SILENT_HOURS) return "";
  return `nothing reported for ${hours < 48 ? counted(hours, "hour") : counted(Math.floor(hours / 24), "day")}`;
}

/** @param {ListedShop} shop */
function concernsOf({ summary, behind, silent_hours: silentHours, machines_down: down }) {
  return present([
    behind === "unread" && "the scheduling service is not running",
    (behind === "overdue" || summary.stale) && "its plan is out of date",
    down.length > 0 && `down: ${down.join(", ")}`,
    silenceText(silentHours),
    summary.unscheduled > 0 && `${counted(summary.unscheduled, "order")} cannot be planned`,
  ]);
}

/** @param {ListedShop[]} shops */
export function showShopList(shops) {
  table.show({
    columns: [
      { title: "shop", cell: ({ summary }) => linkTo(summary.shop_id, { shop: summary.shop_id }), className: "name" },
      {
        title: "state",
        cell: (shop) => (concernsOf(shop).length ? warning(`⚠ ${concernsOf(shop).join("; ")}`) : "current"),
      },
      {
        title: "late",
        cell: ({ summary }) => (summary.late_orders ? warning(number(summary.late_orders)) : "0"),
        className: "number",
      },
      { title: "running", cell: ({ summary }) => number(summary.running), className: "number total" },
      { title: "operations", cell: ({ summary }) => number(summary.operations), className: "number total" },
      { title: "plan made for", cell: ({ summary }) => nowText(summary), className: "time total" },
    ],
    items: d3.sort(
      shops,
      (shop) => -concernsOf(shop).length,
      ({ summary }) => !summary.late_orders,
    ),
  });
}

/**
 * A plan's timestamp has the wall time of its shop.
 * @param {ListedShop["summary"]} summary
 */
const nowText = ({ now, now_at: stamp }) =>
  stamp ? `${dateText(stamp.slice(0, 10), "date")} ${stamp.slice(11, 16)}` : number(now);
