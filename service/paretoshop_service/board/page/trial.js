// Tries an order as a what-if, and then places it.

import { button, element, warning } from "#views/dom.js";
import { ClockTimes } from "#views/times.js";
import { counted, inPlainWords, whyLate } from "#views/words.js";

import { act, actionButton, actionKey, ask, chosenMoment } from "./actions.js";
import { choice, field, momentIn, numberInput, openDialog, timeInput } from "./dialog.js";
import { remove, update } from "./outbox.js";
import { showPreview, state } from "./state.js";

/** @import { Reopen } from "./dialog.js" */
/** @import { Shop } from "./shop.js" */
/** @import { Plan } from "./types.js" */

/**
 * @typedef {{id: string, due?: string | number} & Record<string, unknown>} Order
 * @typedef {{order: Order, protect: boolean, reopen: Reopen}} Trial
 */

const OWN_ROUTE = "";
const HARM = "no schedule was found that protects every order";

/** @param {Shop} shop */
export function openTrial(shop) {
  const id = element("input", { required: true, maxLength: 1000 });
  const product = choice([...shop.products.keys()]);
  product.append(element("option", { value: OWN_ROUTE }, "None: it has its own steps"));
  const quantity = numberInput({ value: "1", min: "0.001", required: true });
  const due = timeInput(shop.times);
  const weight = numberInput({ value: "1", min: "0", required: true });
  const protect = element("input", { type: "checkbox", checked: true });
  const route = routeFields(shop);
  const pieces = field("Quantity", quantity);
  const showFieldsForProduct = () => {
    route.element.hidden = route.element.disabled = product.value !== OWN_ROUTE;
    pieces.hidden = product.value === OWN_ROUTE;
  };
  product.onchange = showFieldsForProduct;
  showFieldsForProduct();

  const fields = [
    field("Order", id),
    field("Product", product),
    pieces,
    route.element,
    field("Due (optional)", due),
    field("Weight, for an order that matters more", weight),
    element("label", {}, protect, " Protect the other orders: none may become late, or later than it is"),
  ];
  openDialog("When could we deliver this?", fields, "Try it", (reopen) => {
    const hasProduct = product.value !== OWN_ROUTE;
    const work = hasProduct
      ? { product: product.value, quantity: quantity.valueAsNumber }
      : { operations: route.read() };
    const order = { id: id.value.trim(), ...work, due: momentIn(shop.times, due), weight: weight.valueAsNumber };
    return tryOrder({ order, protect: protect.checked, reopen });
  });
}

/** @param {Shop} shop */
function routeFields({ times, machines }) {
  const list = element("div");
  const unit = times instanceof ClockTimes ? times.minute : 1;
  /** @type {{machine: HTMLSelectElement, duration: HTMLInputElement}[]} */
  const steps = [];

  function addStep() {
    const step = { machine: choice([...machines.keys()]), duration: numberInput({ min: "0", required: true }) };
    steps.push(step);
    const duration = field(times instanceof ClockTimes ? "Minutes" : "Duration", step.duration);
    list.append(element("div", { className: "step" }, field(`Step ${steps.length} on`, step.machine), duration));
  }

  function removeStep() {
    if (steps.length === 1) return;
    steps.pop();
    list.lastElementChild?.remove();
  }

  addStep();
  const buttons = [button("Add a step", "add", addStep), " ", button("Remove the last", "remove", removeStep)];
  const read = () =>
    steps.map(({ machine, duration }, place) => ({
      id: `step ${place + 1}`,
      options: [{ machine: machine.value, duration: duration.valueAsNumber * unit }],
    }));
  return { element: element("fieldset", {}, list, ...buttons), read };
}

/** @param {Trial} trial */
async function tryOrder(trial) {
  const { order, protect, reopen } = trial;
  const key = actionKey("try", order);
  const at = chosenMoment();
  const action = await ask(
    key,
    `Try order ${order.id}`,
    { events: [{ type: "order_placed", order }], protect },
    reopen,
  );
  const plan = action.answer;
  if (!plan) return;
  remove(action);
  const title = `Place order ${order.id}`;
  showPreview({
    plan,
    place: 0,
    title: `With order ${order.id}`,
    order: order.id,
    lines: (shop) => [
      ...describeOrder(shop, plan, trial),
      ...describeEffects(shop, plan, order.id),
      plan.revision < shop.plan.revision && warning("A newer plan has come since, so the outcome may differ."),
    ],
    buttons: (shop) => [
      actionButton(
        "Place this order",
        title,
        actionKey("place", order),
        (current) => place(current, plan, order, at),
        true,
      ),
      plan.revision < shop.plan.revision && actionButton("Try it again", "Try it again", key, () => tryOrder(trial)),
      actionButton("Change it…", "Change it", actionKey("change", order), () => reopen()),
    ],
  });
}

/**
 * At the time for which it was tried, if one was set. The service then keeps the trial's schedule.
 * @param {Shop} shop
 * @param {Plan} tried
 * @param {Order} order
 * @param {string | number | undefined} at
 */
async function place(shop, tried, order, at) {
  const action = await act(actionKey("place", order), `Place order ${order.id}`, { type: "order_placed", order, at });
  if (action.status !== "done" || state.shop?.id !== shop.id) return;
  if (state.preview?.plan === tried) showPreview(null);
  const [promised, end] = [tried, state.shop.plan].map((plan) => endIn(plan, order.id));
  if (end === undefined) return update(action, { status: "failed", text: "placed, but it cannot be planned." });
  const isLater = promised !== undefined && end > promised && shop.times.isApart(end, promised);
  const text = `in the plan. It ends at ${shop.when(end)}`;
  if (isLater)
    update(action, { status: "failed", text: `${text}, and not at ${shop.when(promised)} as when you tried it.` });
  else update(action, { text: `${text}.` });
}

/**
 * @param {Plan} plan
 * @param {string} id
 */
const endIn = (plan, id) => plan.orders.find((order) => order.order_id === id)?.end;

/**
 * @param {Shop} shop
 * @param {Plan} plan
 * @param {Trial} trial
 */
function describeOrder(shop, plan, { order, protect }) {
  const end = endIn(plan, order.id);
  if (end === undefined) {
    const cause = plan.unscheduled?.find((one) => one.order_id === order.id)?.message;
    return [element("strong", {}, `Order ${order.id} cannot be planned.`), cause && inPlainWords(cause, shop.times)];
  }
  const late = plan.late_orders?.find((one) => one.order_id === order.id);
  const verdict = late ? `, late by ${shop.times.delay(late.late_by)}` : order.due === undefined ? "" : ", on time";
  const harm = plan.warnings.find((text) => text.startsWith(HARM));
  const verb = protect && !harm ? "can be promised for" : "would end at";
  return [
    element("strong", {}, `Order ${order.id} ${verb} ${shop.when(end)}${verdict}.`),
    late && whyLate(late, shop.times),
    harm && warning(inPlainWords(harm, shop.times)),
  ];
}

/**
 * What a what-if does to the orders that are there.
 * @param {Shop} shop
 * @param {Plan} plan
 * @param {string} [newOrder]
 */
export function describeEffects({ times }, plan, newOrder) {
  const lateness = new Map((plan.late_orders ?? []).map((late) => [late.order_id, late.late_by]));
  const newlyLate = (plan.becomes_late ?? []).filter((id) => id !== newOrder);
  const becoming = newlyLate.map((id) => `${id}, by ${times.delay(lateness.get(id) ?? 0)}`);
  const later = plan.orders.flatMap(({ order_id: id, end, previous_end: before = end }) =>
    lateness.has(id) && !newlyLate.includes(id) && end > before ? [`${id}, by ${times.delay(end - before)}`] : [],
  );
  const moved = plan.changes.filter((change) => change.kind === "moved").length;
  return [
    becoming.length ? `These would become late: ${becoming.join("; ")}.` : "No other order would become late.",
    later.length > 0 && `These late orders would end later still: ${later.join("; ")}.`,
    `${counted(moved, "operation")} would move. The page shows this trial, and the shop has not changed.`,
  ];
}
