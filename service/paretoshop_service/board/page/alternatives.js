// Looking at an alternative, and making it the plan.

import { element, warning } from "#views/dom.js";
import { objectiveText, objectiveTitle, scheduleName } from "#views/words.js";

import { act, actionButton, actionKey } from "./actions.js";
import { askFirst } from "./dialog.js";
import { showFailure, update } from "./outbox.js";
import { get, Refusal } from "./server.js";
import { showPreview, state } from "./state.js";

/** @import { Shop } from "./shop.js" */
/** @import { Plan } from "./types.js" */

/**
 * The plan that the page follows comes without the alternatives' rows, so they are fetched now.
 * @param {number} place
 */
export async function showAlternative(place) {
  const { shop } = state;
  if (!place || !shop) return showPreview(null);
  const title = scheduleName(place);
  /** @type {Plan} */
  let plan;
  try {
    plan = await get("whole-plan", { shop: shop.id });
  } catch (error) {
    return showFailure(title, Refusal.from(error).message);
  }
  if (!plan.alternatives[place - 1] || state.shop?.id !== shop.id) return;
  const isOld = (/** @type {Shop} */ current) => plan.revision < current.plan.revision;
  const choose = (/** @type {Shop} */ current) => chooseAfterWarning(current, plan, place);
  showPreview({
    plan,
    place,
    title,
    lines: (current) => [
      element("strong", {}, `You are looking at alternative ${place}, which is not the plan.`),
      isOld(current) && warning("A newer plan has come since. Pick one of its alternatives to choose from."),
    ],
    buttons: (current) => [
      !isOld(current) &&
        actionButton("Make this the plan", "Make this the plan", actionKey("choose", place), choose, true),
    ],
  });
}

/**
 * @param {Shop} shop
 * @param {Plan} plan
 * @param {number} place
 */
function chooseAfterWarning(shop, plan, place) {
  const { times } = shop;
  const now = state.actionTime ?? shop.now;
  if (!times.isApart(now, plan.now) || now < plan.now) return choose(shop, plan, place);
  const text =
    `It was made for ${shop.when(plan.now)}, which is ${times.delay(now - plan.now)} ago. ` +
    "Work that was to start since then will start later, so orders may end later than it shows.";
  return askFirst(`Choose alternative ${place}?`, text, "Choose it anyway", () => choose(shop, plan, place));
}

/**
 * @param {Shop} shop
 * @param {Plan} plan
 * @param {number} place
 */
async function choose(shop, plan, place) {
  const event = { type: "alternative_selected", revision: plan.revision, index: place - 1 };
  showPreview(null);
  const action = await act(actionKey("choose", place), `Choose alternative ${place}`, event);
  if (action.status !== "done" || state.shop?.id !== shop.id) return;
  // The first objective is the one that the plan is judged by.
  const [name, shown] = Object.entries(plan.alternatives[place - 1].objectives)[0];
  const [was, is] = [shown, state.shop.plan.chosen.objectives[name]].map((value) =>
    objectiveText(name, value, shop.times),
  );
  if (was !== is && name !== "disruption") {
    update(action, {
      status: "failed",
      text: `in the plan, but its ${objectiveTitle(name)} is now ${is}, and not ${was}.`,
    });
  }
}
