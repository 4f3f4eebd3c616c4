// Objectives, causes and the service's messages in a planner's words.

import { ClockTimes, number } from "#views/times.js";

/** @import { Bottleneck, Lateness, Loss, Work } from "#views/messages.js" */
/** @import { Times } from "#views/times.js" */

const OBJECTIVE_TITLES = new Map([
  ["total_tardiness", "weighted tardiness"],
  ["total_earliness", "weighted earliness"],
  ["max_tardiness", "largest tardiness"],
  ["late_jobs", "weighted late orders"],
  ["disruption", "operations moved"],
  ["makespan", "last end"],
  ["total_workload", "machine time"],
  ["max_workload", "busiest machine's time"],
  ["total_setup", "changeover time"],
]);
const COUNTS = ["late_jobs", "disruption"];

// The service writes for the programs that send it events. The longer phrases come first.
const PHRASES = new Map([
  ["send operation_completed if it is done, or turn on backflush", "report it as done if it is"],
  ["send operation_completed if it is done, or else operation_progress", "report it as done, or report its progress"],
  ["send operation_reopened", "have it reopened"],
  ["operation_reopened", "a reopening"],
  ["; order_changed changes it", ""],
  ["; see missed_deadlines", ""],
  ["raise budget_seconds", "allow more time"],
  ["budget_seconds", "time allowed"],
  ["max_wait_after", "longest wait"],
  ["batch_capacity", "room"],
  ["lag_after", "least wait"],
  ["stock_reported", "a count of the stock"],
  ["time_corrected", "a correction of the time"],
  ["quantity_done", "the number of pieces done"],
  ["quantity_scrapped", "the scrap"],
  ["what_if", "trial"],
  ["after at,", "after the time of the report,"],
]);
const QUOTED = /("(?:[^"\\]|\\.)*")/;
const TIMESTAMP = /"?(\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))"?/g;

/** @param {Work} work */
export const workName = ({ job, operation }) => `${job}, ${operation}`;

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {number} place 0 is the chosen schedule. */
export const scheduleName = (place) => (place ? `Alternative ${place}` : "Chosen schedule");

/** @param {string} name */
export const objectiveTitle = (name) => OBJECTIVE_TITLES.get(name) ?? name.replaceAll("_", " ");

/** @param {string} name */
export const isCount = (name) => COUNTS.includes(name);

/**
 * @param {string} name
 * @param {number | undefined} value
 * @param {Times} times
 */
export function objectiveText(name, value, times) {
  if (value === undefined) return "";
  if (isCount(name)) return number(value);
  return name === "makespan" ? times.brief(value) : times.span(value);
}

/**
 * A message of the service as a sentence, with the shop's own times and no name of a field. Ids stay as they are.
 * @param {string} message
 * @param {Times} [times]
 */
export function inPlainWords(message, times) {
  let text = message.replace(/^(event "(?:[^"\\]|\\.)*"|events\[\d+\]): /, "");
  if (times instanceof ClockTimes)
    text = text.replace(TIMESTAMP, (_, stamp) => times.brief(times.at(Date.parse(stamp))));
  const parts = text.split(QUOTED).map((part, place) => (place % 2 ? part : withoutFieldNames(part)));
  text = parts.join("");
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]\)?$/.test(text) ? "" : ".");
}

/** @param {string} text */
function withoutFieldNames(text) {
  for (const [phrase, plain] of PHRASES) text = text.replaceAll(phrase, plain);
  return text.replace(/(?<=[a-z])_(?=[a-z])/g, " ");
}

/**
 * The largest causes. A result of an earlier release has no `waits`, and only the fields of the largest.
 * @param {Lateness} late
 * @param {Times} times
 */
export function whyLate(late, times) {
  const [first = late, second] = late.waits ?? [];
  const causes = second && second.waited >= first.waited / 4 ? [first, second] : [first];
  return causes.map((loss) => lossText(loss, times)).join(" ");
}

/**
 * All that an order lost time to.
 * @param {Lateness} late
 * @param {Times} times
 */
export function allWaits(late, times) {
  const losses = late.waits?.length ? late.waits : [late];
  const knockOn = losses.reduce((sum, loss) => sum + (loss.knock_on ?? 0), 0);
  const further = `Waiting costs it ${times.span(knockOn)} more, in closed hours and gaps that it cannot use.`;
  return [...losses.map((loss) => lossText(loss, times)), ...(knockOn ? [further] : [])];
}

/**
 * @param {Loss} loss
 * @param {Times} times
 */
function lossText({ cause, waited, machine, resource, material, awaited_job: awaited }, times) {
  const lost = times.span(waited);
  /** @type {Record<string, string>} */
  const texts = {
    release: `Its release accounts for ${lost}.`,
    machine: `It waits ${lost} for other work on ${machine}.`,
    downtime: `It loses ${lost} to downtime of ${machine}.`,
    closed: `It loses ${lost} to the closed hours of ${resource ?? machine}.`,
    overdue: `It was ${times.delay(waited)} overdue before the plan begins.`,
    changeovers: `It waits ${lost} for changeovers on ${machine}.`,
    pin: `Its pin costs it ${lost}.`,
    baseline: `It waits ${lost} to keep its planned start.`,
    own_work: "Its own work takes too long, even with no wait.",
    resource: `It waits ${lost} for ${resource}.`,
    material: `It waits ${lost} for the material ${material}.`,
    job: `It waits ${lost} for order ${awaited}.`,
    max_wait: `It is held back ${lost}, so that its next step can follow within the longest wait.`,
  };
  return texts[cause] ?? `It waits ${lost}.`;
}

/** @param {Bottleneck} bottleneck */
export function bottleneckText({ id, reason }) {
  return `The bottleneck is ${id}, which ${reason === "lateness" ? "holds up the late orders most" : "is the busiest"}.`;
}

export const STALE = "This plan is out of date. The latest reports have come, but no plan could be made for them.";
