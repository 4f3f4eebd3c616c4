// The page of one shop.

import { Chart } from "#views/chart.js";
import { button, byId, element, fill, present, warning } from "#views/dom.js";
import { listenToKeys, listenToPointers } from "#views/gestures.js";
import { Load } from "#views/load.js";
import { Orders } from "#views/orders.js";
import { listenToPaperButtons } from "#views/paper.js";
import { Schedules } from "#views/schedules.js";
import { number } from "#views/times.js";
import { Timetable } from "#views/timetable.js";

import { actionButton, actionTimeButton } from "./actions.js";
import { showAdvice } from "./advice.js";
import { showAlternative } from "./alternatives.js";
import { showChanges } from "./changes.js";
import { showMachines, showResources } from "./floor.js";
import { grab, pinButtons } from "./pins.js";
import { workButton } from "./reports.js";
import { silenceText } from "./shop_list.js";
import { mayAct, showPreview, state } from "./state.js";
import { openTrial } from "./trial.js";
import { showWarnings } from "./warnings.js";
import { PastWeeks } from "./weeks.js";

/** @import { Shop } from "./shop.js" */
/** @import { Preview } from "./state.js" */

export const chart = new Chart();
const orders = new Orders(chart);
const load = new Load();
const schedules = new Schedules(showAlternative);
const pastWeeks = new PastWeeks();

/** @type {{shop?: Shop, preview?: Preview | null, now?: number}} What the chart and its tables were last drawn for. */
let drawn = {};

chart.buttonsFor = (row) => {
  const { shop, preview } = state;
  return shop && !preview ? [workButton(shop, row, true), ...pinButtons(shop, row)] : [];
};
listenToPointers(chart, (spot) => grab(chart, spot));
listenToKeys(chart);
listenToPaperButtons(chart, () => {
  const { shop, preview } = state;
  return `${shop?.id}, ${preview ? `${preview.title} (not the plan)` : "the plan"} of ${shop?.times.point(shop.plan.now)}`;
});

/** For when the page was hidden, or is to show another shop. */
export function forgetShopPage() {
  drawn = {};
  chart.reset();
}

/** @param {Shop} shop */
export function showShopPage(shop) {
  const { preview } = state;
  const before = drawn;
  drawn = { shop, preview, now: shop.now };
  const isNew = shop !== before.shop || preview !== before.preview;
  const down = new Set(shop.timetable.machines.filter((id) => shop.outageOf("machine", id)));
  const hasNewOutages = [...down].join("\n") !== [...chart.down].join("\n");
  chart.down = down;
  showHeading(shop);
  showPreviewBar(shop, preview);
  if (isNew) showSchedule(shop, preview);
  else if (hasNewOutages || shop.now !== before.now)
    chart.show(chart.timetable, Math.max(shop.now, preview?.plan.now ?? -Infinity));
  else chart.showSelection();
  if (preview && preview !== before.preview) introduce(preview);
  showMachines(shop);
  showResources(shop);
  showAdvice(shop);
}

/**
 * @param {Shop} shop
 * @param {Preview | null} preview
 */
function showSchedule(shop, preview) {
  const { plan = shop.plan, place = 0 } = preview ?? {};
  const timetable = preview ? new Timetable(plan, place, shop.timetable.machines) : shop.timetable;
  byId("chart-title").textContent = preview?.title ?? "The plan";
  chart.show(timetable, Math.max(shop.now, plan.now));
  orders.show((id) => !shop.details || shop.orders.has(id) || id === preview?.order);
  load.show(timetable);
  showChanges(shop, place ? shop.plan : plan, chart);
  const isOfThisPlan = !preview || (place > 0 && plan.revision === shop.plan.revision);
  schedules.show(shop.plan, shop.times, isOfThisPlan ? place : null);
  pastWeeks.show(shop);
  showWarnings(plan, shop.times);
}

/** @param {Shop} shop */
function showHeading(shop) {
  const { running = [], late_orders: late = [], unscheduled = [] } = shop.plan;
  const silence = silenceText(state.notice.silent_hours ?? 0);
  const facts = present([
    `Now ${shop.times.point(shop.now)}`,
    `${number(running.length)} running`,
    late.length ? warning(`${number(late.length)} late`) : "none late",
    unscheduled.length > 0 && warning(`${number(unscheduled.length)} not planned`),
    silence && warning(silence),
  ]);
  byId("shop-title").textContent = shop.id;
  fill(byId("facts"), ...facts.flatMap((fact, place) => (place ? [" · ", fact] : [fact])));
  fill(
    byId("shop-actions"),
    actionTimeButton(shop),
    actionButton("Try an order…", "Try an order", "trial", openTrial, true),
  );
  const pinning = mayAct() && !state.preview ? ", and then drag it to pin it" : "";
  byId("chart-hint").textContent = `Select an operation for its details${pinning}. Any other drag zooms.`;
}

/**
 * @param {Shop} shop
 * @param {Preview | null} preview
 */
function showPreviewBar(shop, preview) {
  if (!preview) return fill(byId("preview"));
  const lines = present(preview.lines(shop)).map((line) => element("p", {}, line));
  const back = button("Back to the plan", "back", () => showPreview(null));
  fill(byId("preview"), element("div", {}, ...lines), ...preview.buttons(shop), back);
}

/** @param {Preview} preview */
function introduce({ order }) {
  const route = chart.timetable.routes.get(order ?? "");
  if (route) chart.reveal(route);
  byId("preview").focus({ preventScroll: true });
  scrollTo({ top: 0 });
}
