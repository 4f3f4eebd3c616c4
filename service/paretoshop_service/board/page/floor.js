// What each machine, person and tool is doing.

import { d3 } from "#views/d3.js";
import { byId, element, warning } from "#views/dom.js";
import { Table } from "#views/table.js";
import { workName } from "#views/words.js";

import { linkTo } from "./links.js";
import { outageButtons, workButton } from "./reports.js";

/** @import { Shop } from "./shop.js" */
/** @import { Resource } from "./types.js" */
/** @import { Row } from "#views/messages.js" */

/** @type {Table<string>} */
const machines = new Table(byId("machines"));
/** @type {Table<Resource>} */
const resources = new Table(byId("resources"));

/** @param {Shop} shop */
export function showMachines(shop) {
  const work = new Map(shop.timetable.machines.map((id) => [id, shop.workOn(id)]));
  const runningOn = (/** @type {string} */ id) => work.get(id)?.running ?? [];
  const nextOn = (/** @type {string} */ id) => work.get(id)?.waiting[0];

  /** @param {string} id */
  function stateOf(id) {
    const outage = shop.outageOf("machine", id);
    if (outage) return warning(`down ${shop.outageText(outage)}`);
    if (runningOn(id).length) return "working";
    const isClosed = shop.timetable.downtime.get(id)?.some(({ start, end }) => start <= shop.now && shop.now < end);
    return isClosed ? "closed" : "idle";
  }

  /** @param {string} id */
  function nextCell(id) {
    const next = nextOn(id);
    const isFree = !shop.outageOf("machine", id) && (!runningOn(id).length || shop.machines.get(id)?.is_shared);
    return next ? [`${workName(next)}, at ${shop.when(next.start)} `, isFree && workButton(shop, next)] : [];
  }

  machines.show({
    columns: [
      { title: "machine", cell: (id) => linkTo(id, { shop: shop.id, machine: id }), className: "name" },
      { title: "state", cell: stateOf },
      { title: "running", cell: (id) => runningOn(id).map((row) => runningLine(shop, row)) },
      { title: "next", cell: nextCell },
      { title: "", cell: (id) => outageButtons(shop, "machine", id), className: "actions" },
    ],
    items: shop.timetable.machines,
  });
}

/**
 * @param {Shop} shop
 * @param {Row} row
 */
function runningLine(shop, row) {
  let remark = `${row.end < shop.now ? "was to end at" : "until"} ${shop.when(row.end)}`;
  if (shop.pendingReport(row)) remark = "just started";
  const ending = shop.isCancelled(row) ? warning("cancelled") : remark;
  return element("div", {}, `${workName(row)}, `, ending, " ", workButton(shop, row));
}

/** @param {Shop} shop */
export function showResources(shop) {
  byId("resources-section").hidden = !shop.resources.size;
  const missingOf = (/** @type {Resource} */ { shortages }) =>
    d3.sum(shortages, ({ amount, until }) => (shop.isAhead(until) ? amount : 0));

  /** @param {Resource} resource */
  function stateOf(resource) {
    const outage = shop.outageOf("resource", resource.id);
    if (outage) return warning(`away ${shop.outageText(outage)}`);
    const missing = missingOf(resource);
    return [missing > 0 && warning(`${missing} missing, `), useText(shop, resource.id)];
  }

  resources.show({
    columns: [
      {
        title: "person or tool",
        cell: ({ id, capacity }) => (capacity > 1 ? `${id} ×${capacity}` : id),
        className: "name",
      },
      { title: "state", cell: stateOf },
      { title: "", cell: (one) => outageButtons(shop, "resource", one.id, missingOf(one) > 0), className: "actions" },
    ],
    items: [...shop.resources.values()],
  });
}

/**
 * Where running work holds it now. Work that overruns is taken to hold what it had at its planned end.
 * @param {Shop} shop
 * @param {string} resource
 */
function useText({ timetable, plan, now }, resource) {
  const running = (plan.running ?? []).flatMap((work) => timetable.find(work) ?? []);
  const users = running.filter((row) =>
    [...(row.resources ?? []), ...(row.handovers ?? []).map((one) => one.resource)].includes(resource),
  );
  let isCertain = true;
  const holding = users.filter((row) => {
    const found = timetable.holdersOf(resource, Math.max(plan.now, Math.min(now, row.end - 1e-6)));
    isCertain &&= found.isCertain;
    return found.holders.some((holder) => holder.row === row);
  });
  const places = [...new Set(holding.map((row) => row.machine))];
  return places.length ? `at ${places.join(isCertain ? ", " : " or ")}` : "not in use";
}
