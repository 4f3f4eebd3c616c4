// The top of each page: where you are, who you are, and whether what is on the screen may be out of date.

import { button, byId, element, fill, fillIfTextDiffers, present } from "#views/dom.js";
import { STALE } from "#views/words.js";

import { follow } from "./following.js";
import { linkTo } from "./links.js";
import { askForToken, signOut } from "./session.js";
import { state } from "./state.js";

/** @import { Child } from "#views/dom.js" */

const BEHIND = {
  unread: "This may be out of date: the scheduling service is not running. Your reports wait for it, and are not lost.",
  overdue: "This plan is out of date: new reports have come, and their plan is overdue.",
};

export function showHeader() {
  const { notice, shopId, machine, trouble } = state;
  document.title = present([machine, shopId, "Paretoshop"]).join(" · ");
  const shopLink = shopId === null ? [] : [" › ", linkTo(shopId, { shop: shopId })];
  fill(byId("path"), linkTo("All shops", {}), ...shopLink, machine !== null && ` › ${machine}`);
  const alarms = alarmsOfState();
  fillIfTextDiffers(byId("alarms"), ...alarms);
  const isLost = Boolean(trouble || alarms.length);
  const live = notice.is_planning ? "● Live, replanning" : "● Live";
  byId("link").className = isLost ? "bad" : "";
  fill(byId("link"), isLost ? "○ Not live" : notice.is_loaded ? live : "○ Loading");
  showVisitor();
}

function alarmsOfState() {
  const { notice, shop, trouble, visitor } = state;
  if (trouble?.isLockOut) return [];
  if (trouble?.isFromSignInProxy)
    return [
      alarm(
        trouble.message,
        button("Sign in again", "reload", () => location.reload()),
      ),
    ];
  if (trouble)
    return [
      alarm(
        "No contact with the board, so this may be out of date. Trying again.",
        forAdministrator(trouble.status && trouble.message),
      ),
    ];
  if (notice.fault)
    return [alarm("Kafka is away, so this may be out of date. Trying again.", forAdministrator(notice.fault))];
  const behind = notice.shops?.some((one) => one.behind === "unread") ? "unread" : notice.behind;
  const { stale } = shop?.plan ?? {};
  const lacksState = shop && visitor.may_act && !shop.details && notice.is_loaded;
  return present([
    stale && alarm(STALE, forAdministrator(`${stale.code}: ${stale.message}`)),
    behind && alarm(BEHIND[behind]),
    lacksState && alarm("Actions are off, since the board cannot read this shop's state."),
  ]);
}

/**
 * @param {string} text
 * @param {Child} [more]
 */
const alarm = (text, more) => element("div", { className: "alarm" }, element("strong", {}, `⚠ ${text}`), more);

/**
 * It may name flags and topics, so it is folded away.
 * @param {string | 0} text
 */
export const forAdministrator = (text) =>
  text ? element("details", {}, element("summary", {}, "For your administrator"), text) : null;

function showVisitor() {
  const {
    user,
    may_act: mayAct,
    has_token: hasToken,
    has_wrong_token: hasWrongToken,
    takes_token: takesToken,
  } = state.visitor;
  const readOnly = hasWrongToken ? "Read-only, since your token is no longer valid " : "Read-only ";
  const leave = () => {
    signOut();
    follow();
  };
  fill(
    byId("visitor"),
    user ? `${user} ` : mayAct === false && readOnly,
    hasToken
      ? button("Sign out", "sign", leave)
      : takesToken && !mayAct && button("Sign in…", "sign", () => askForToken(follow)),
  );
}
