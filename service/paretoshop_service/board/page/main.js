// Shows the page that the address names.

import { byId, fillIfTextDiffers, inputById, listenToContents } from "#views/dom.js";

import { giveUpStream } from "./connections.js";
import { follow } from "./following.js";
import { forAdministrator, showHeader } from "./header.js";
import { showMachinePage } from "./machine_page.js";
import { showNotes } from "./notes.js";
import { resume } from "./outbox.js";
import { TOKEN_KEY } from "./server.js";
import { takeTokenFromAddress } from "./session.js";
import { showShopList } from "./shop_list.js";
import { forgetShopPage, showShopPage } from "./shop_page.js";
import { changed, onChange, state } from "./state.js";

const CLOCK_MS = 5000;

function navigate() {
  const place = new URLSearchParams(takeTokenFromAddress());
  if (place.get("shop") !== state.shopId) {
    Object.assign(state, { shopId: place.get("shop"), shop: null, preview: null, notice: {}, actionTime: undefined });
    inputById("search").value = "";
  }
  state.machine = place.get("machine");
  forgetShopPage();
  scrollTo({ top: 0 });
  changed();
  follow();
}

function show() {
  const { shop, machine, notice } = state;
  const message = whyNothingIsShown();
  const page = message ? "message" : !shop ? "list" : machine === null ? "shop" : "machine";
  for (const name of ["message", "list", "shop", "machine"]) byId(`${name}-page`).hidden = name !== page;
  byId("contents").hidden = page !== "shop";
  showMessage(message ?? "");
  showHeader();
  showNotes();
  if (page === "list") showShopList(notice.shops ?? []);
  else if (shop && page === "shop") showShopPage(shop);
  else if (shop && machine !== null && page === "machine") showMachinePage(shop, machine);
  document.body.dataset.revision = String(shop?.plan.revision ?? "");
}

/**
 * A refusal that names one of the board's flags is not for the reader to mend.
 * @param {string} message
 */
function showMessage(message) {
  const namesFlag = state.trouble?.isLockOut && message.includes(" --");
  const plain = state.visitor.takes_token ? "This board needs its token." : "This board is closed under this address.";
  if (namesFlag) fillIfTextDiffers(byId("message"), plain, forAdministrator(message));
  else fillIfTextDiffers(byId("message"), message);
}

function whyNothingIsShown() {
  const { notice, shop, shopId, machine, trouble } = state;
  if (shop)
    return machine === null || shop.timetable.machines.includes(machine)
      ? null
      : `This shop has no machine "${machine}".`;
  if (notice.shops?.length) return null;
  if (trouble?.isLockOut) return trouble.message;
  if (!notice.is_loaded) return "Reading the plans…";
  if (shopId === null) return "There is no shop yet. One appears here once its orders have been sent.";
  return `There is no plan for shop "${shopId}". It may have been deleted.`;
}

onChange(show);
listenToContents(byId("contents"));
addEventListener("hashchange", navigate);
addEventListener("pagehide", giveUpStream);
document.addEventListener("visibilitychange", follow);
// Another window has signed in or out, or has an action.
addEventListener("storage", ({ key }) => (key === TOKEN_KEY || key === null ? follow() : resume()));
setInterval(() => state.shop?.details?.keeps_real_time && !document.hidden && changed(), CLOCK_MS);
// The chart's axis stays in view below the header, whose height changes with its alarms.
const header = byId("header");
new ResizeObserver(() => document.documentElement.style.setProperty("--header", `${header.offsetHeight}px`)).observe(
  header,
);
navigate();
resume();
