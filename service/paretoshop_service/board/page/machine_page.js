// The page of one machine, for a tablet beside it.

import { remarksOn } from "#views/descriptions.js";
import { byId, element, fill, hint, present, warning } from "#views/dom.js";
import { dispatchList } from "#views/paper.js";
import { Table } from "#views/table.js";
import { number } from "#views/times.js";
import { workName } from "#views/words.js";

import { actionTimeButton } from "./actions.js";
import { outageButtons, progressButton, scrapButton, workButton } from "./reports.js";
import { state } from "./state.js";

/** @import { Shop } from "./shop.js" */
/** @import { Row } from "#views/messages.js" */

/** @type {Table<Row>} */
const queue = new Table(byId("queue"));

addEventListener("beforeprint", () => {
  const { shop, machine } = state;
  if (!shop || machine === null) return;
  const title = `${shop.id}, the plan of ${shop.times.point(shop.plan.now)}`;
  byId("paper-lists").replaceChildren(dispatchList(shop.timetable, machine, title));
});

/**
 * @param {Shop} shop
 * @param {string} machine
 */
export function showMachinePage(shop, machine) {
  const outage = shop.outageOf("machine", machine);
  const { running, waiting } = shop.workOn(machine);
  const [next, ...later] = waiting;
  byId("machine-title").textContent = machine;
  const outageFact = outage ? [" · ", warning(`Down ${shop.outageText(outage)}`)] : [];
  fill(byId("machine-facts"), `Now ${shop.times.point(shop.now)}`, ...outageFact);
  const printing = element("button", { onclick: () => print() }, "Print the list");
  fill(byId("machine-actions"), actionTimeButton(shop), ...outageButtons(shop, "machine", machine), printing);
  const cards = running.map((row) => runningCard(shop, row, Boolean(outage)));
  fill(byId("running"), ...(cards.length ? cards : [hint("Nothing is running.")]));
  fill(byId("next"), next ? waitingCard(shop, next, !running.length && !outage) : hint("Nothing is planned."));
  showInterrupted(shop, machine);

  byId("queue-section").hidden = !later.length;
  queue.show({
    columns: [
      { title: "start", cell: (row) => shop.when(row.start) },
      {
        title: "order",
        cell: (row) => [row.job, shop.timetable.late.has(row.job) && warning(" (late)")],
        className: "name",
      },
      { title: "operation", cell: (row) => [row.operation, shop.newsOf(row).interrupted && warning(" (interrupted)")] },
      { title: "end", cell: (row) => shop.times.brief(row.end, row.start), className: "total" },
      { title: "", cell: (row) => workButton(shop, row) },
    ],
    items: later,
  });
}

/**
 * Work that a breakdown has stopped here. It may be planned on another machine, or on none.
 * @param {Shop} shop
 * @param {string} machine
 */
function showInterrupted(shop, machine) {
  const stopped = [...shop.news.values()].filter(
    (work) => work.interrupted?.machine === machine && !shop.pendingReport(work),
  );
  byId("interrupted-section").hidden = !stopped.length;
  const lines = stopped.map((work) => {
    const row = shop.timetable.find(work);
    const fate = row
      ? `It is planned again on ${row.machine} at ${shop.when(row.start)}.`
      : "It cannot be planned at present.";
    return element(
      "p",
      {},
      element("strong", {}, workName(work)),
      ` stopped at ${shop.when(work.interrupted?.at ?? 0)}. ${fate}`,
    );
  });
  fill(byId("interrupted"), ...lines);
}

/**
 * @param {Shop} shop
 * @param {Row} row
 * @param {boolean} isMachineDown
 */
function runningCard(shop, row, isMachineDown) {
  const since = `Since ${shop.when(row.start)}`;
  if (shop.isCancelled(row)) {
    return card(
      row,
      [warning("Cancelled. Stop this work, and take it off the machine."), since],
      workButton(shop, row, true),
    );
  }
  const ending = `${row.end < shop.now ? "it was to end" : "expected to end"} at ${shop.when(row.end)}`;
  const lines = [
    isMachineDown && warning("Paused while the machine is down."),
    shop.pendingReport(row) ? "Started. The plan does not have that yet." : `${since}, ${ending}`,
    ...factsOf(shop, row),
  ];
  const more = element("div", { className: "buttons" }, progressButton(row), scrapButton(row));
  return card(row, lines, workButton(shop, row, true), more);
}

/**
 * @param {Shop} shop
 * @param {Row} row
 * @param {boolean} isPrimary
 */
function waitingCard(shop, row, isPrimary) {
  const before = shop.workBefore(row);
  const { interrupted } = shop.newsOf(row);
  const lines = [
    interrupted && warning(`Interrupted at ${shop.when(interrupted.at)}. It needs a new start.`),
    `${shop.when(row.start)} to ${shop.times.brief(row.end, row.start)}${row.pinned ? ", pinned" : ""}`,
    before && `Planned after ${before.operation} on ${before.machine}, which ends at ${shop.when(before.end)}`,
    ...factsOf(shop, row),
  ];
  return card(row, lines, workButton(shop, row, isPrimary));
}

/**
 * @param {Shop} shop
 * @param {Row} row
 */
function factsOf(shop, row) {
  const order = shop.orders.get(row.job);
  const pieces = shop.piecesOf(row);
  const { quantity_done: done } = shop.newsOf(row);
  const late = shop.timetable.late.get(row.job);
  const spoiled = [...shop.news.values()].filter((work) => work.job === row.job && work.scrapped);
  return [
    order?.product ? `${number(pieces)} × ${order.product}` : pieces !== 1 && `${number(pieces)} pieces`,
    done !== undefined && `${number(done)} of ${number(pieces)} done`,
    done !== undefined && element("progress", { value: done, max: pieces || 1 }),
    ...spoiled.map((work) => warning(`${number(work.scrapped ?? 0)} scrapped at ${work.operation}`)),
    ...remarksOn(shop.timetable, row),
    late && warning(`The order is late by ${shop.times.delay(late.late_by)}`),
  ];
}

/**
 * @param {Row} row
 * @param {import("#views/dom.js").Child[]} lines
 * @param {import("#views/dom.js").Child[]} buttons
 */
function card(row, lines, ...buttons) {
  const paragraphs = present(lines).map((line) => element("p", {}, line));
  return element("div", { className: "card" }, element("strong", {}, workName(row)), ...paragraphs, ...buttons);
}
