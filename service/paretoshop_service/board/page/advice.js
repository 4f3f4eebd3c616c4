// What would cure the lateness. The service tries each remedy, so the page asks only when somebody wants to know.

import { byId, element, fill, hint, warning } from "#views/dom.js";
import { counted, percent } from "#views/words.js";

import { actionButton, actionKey, ask } from "./actions.js";
import { isOpen, remove } from "./outbox.js";
import { changed, mayAct, showPreview } from "./state.js";
import { describeEffects } from "./trial.js";

/** @import { Shop } from "./shop.js" */
/** @import { Advice, Plan, Remedy } from "./types.js" */

/** @type {Plan | null} The answer that has the latest advice. */
let advised = null;

/** @param {Shop} shop */
export function showAdvice(shop) {
  const key = actionKey("advise");
  const isLate = shop.timetable.late.size > 0;
  fill(byId("advice-actions"), isLate && actionButton("Find remedies", "Find remedies", key, findRemedies));
  const { advice, revision = 0, now = 0 } = advised?.shop_id === shop.id ? advised : {};
  if (isOpen(key)) return fill(byId("advice"), hint("The remedies are being tried. This takes some seconds."));
  if (advice) {
    const age =
      revision < shop.plan.revision && element("p", {}, warning(`This was found for the plan of ${shop.when(now)}.`));
    return fill(byId("advice"), age, ...describeAdvice(shop, advice));
  }
  const offer =
    "One more machine or person, an extra shift, a Saturday and more stock can each be tried on a copy of the shop.";
  fill(byId("advice"), hint(!isLate ? "No order is late." : mayAct() ? offer : `${offer} Sign in to ask for that.`));
}

async function findRemedies() {
  const action = await ask(actionKey("advise"), "Find remedies", { events: [], advise: true });
  advised = action.answer ?? advised;
  changed();
}

/**
 * @param {Shop} shop
 * @param {Advice} advice
 */
function describeAdvice(shop, { objectives, late, remedies, no_gain: noGain, untried }) {
  if (!late.length) return [element("p", {}, "A schedule with no late order was found, with no remedy at all.")];
  const tardiness = objectives.total_tardiness;
  const start = `The best schedule with no remedy has ${counted(late.length, "late order")}`;
  return [
    element("p", {}, `${start}, and a weighted tardiness of ${shop.times.span(tardiness)}.`),
    remedies.length
      ? element("ol", {}, ...remedies.map((remedy) => remedyItem(shop, remedy, tardiness)))
      : element("p", {}, "No remedy was found that helps."),
    noGain.length > 0 && element("p", { className: "hint" }, `No gain was found from: ${noGain.join("; ")}.`),
    untried.length > 0 && element("p", { className: "hint" }, `There was no time to try: ${untried.join("; ")}.`),
  ];
}

/**
 * @param {Shop} shop
 * @param {Remedy} remedy
 * @param {number} tardiness
 */
function remedyItem(shop, remedy, tardiness) {
  const { change, saves, then_on_time: onTime, then_late: late } = remedy;
  const key = actionKey("remedy", remedy.events);
  return element(
    "li",
    {},
    element("strong", {}, change),
    element("p", {}, `It saves ${shop.times.span(saves)} of weighted tardiness (${percent(saves / tardiness)}).`),
    onTime.length > 0 && element("p", {}, `Then on time: ${onTime.join(", ")}.`),
    late.length > 0 && element("p", {}, `But then late: ${late.join(", ")}.`),
    remedy.events.length > 0 && actionButton("Try it on the plan", `Try: ${change}`, key, () => tryRemedy(key, remedy)),
  );
}

/**
 * @param {string} key
 * @param {Remedy} remedy
 */
async function tryRemedy(key, { change, events }) {
  const action = await ask(key, `Try: ${change}`, { events });
  const plan = action.answer;
  if (!plan) return;
  remove(action);
  const late = counted(plan.late_orders?.length ?? 0, "late order");
  const lines = (/** @type {Shop} */ shop) => [
    element("strong", {}, `With ${change}, the plan would have ${late}.`),
    ...describeEffects(shop, plan),
  ];
  showPreview({ plan, place: 0, title: "With the remedy", lines, buttons: () => [] });
}
