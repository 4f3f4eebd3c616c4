// What the chart says of a spot that is pointed at or tapped. The first line of each description is its heading.

import { present } from "#views/dom.js";
import { whyLate, workName } from "#views/words.js";

/** @import { Spot } from "#views/figure.js" */
/** @import { Row, Span } from "#views/messages.js" */
/** @import { Holding, Timetable } from "#views/timetable.js" */

/**
 * @param {Timetable} timetable
 * @param {Spot} spot
 * @returns {string[]} None if there is nothing.
 */
export function describeSpot(timetable, { time, lane, row, changeover, down, holding }) {
  if (holding) return describeHolding(timetable, holding, time);
  if (row) return describeRow(timetable, row);
  if (down) return [`${lane?.id} is closed or down`, during(timetable, down)];
  if (!changeover) return [];
  const length = `${timetable.times.span(changeover.setup ?? 0)}, for ${workName(changeover)}`;
  return present([`Changeover on ${changeover.machine}`, length, setterText(timetable, changeover)]);
}

/**
 * @param {Timetable} timetable
 * @param {Row} row
 * @returns {string[]}
 */
export function describeRow(timetable, row) {
  const { times } = timetable;
  const state = timetable.isRunning(row) ? "Running" : row.pinned ? "Pinned" : "Planned";
  return [
    workName(row),
    `${state} ${timetable.isOutside(row) ? "outside, at" : "on"} ${row.machine}`,
    during(timetable, row),
    ...remarksOn(timetable, row),
    orderText(timetable, row.job),
    ...present([timetable.late.get(row.job)]).map((late) => whyLate(late, times)),
  ];
}

/**
 * Its people, its batch and its changeover.
 * @param {Timetable} timetable
 * @param {Row} row
 * @returns {string[]}
 */
export function remarksOn(timetable, row) {
  const { times } = timetable;
  const batch = timetable.batchOf(row);
  const others = batch.filter((one) => one !== row).map((one) => one.job);
  const setUp = batch.find((one) => one.setup) ?? row;
  return present([
    Boolean(row.resources?.length) && `With ${row.resources?.join(", ")}`,
    ...(row.handovers ?? []).map(({ resource, at }) => `Handed to ${resource} at ${times.brief(at, row.start)}`),
    others.length > 0 && `In one batch with ${others.join(", ")}`,
    Boolean(setUp.setup) && `After a changeover of ${times.span(setUp.setup ?? 0)}`,
    setterText(timetable, setUp),
  ]);
}

/**
 * When an order ends, and how that compares with its due date.
 * @param {Timetable} timetable
 * @param {string} job
 */
export function orderText(timetable, job) {
  const { times } = timetable;
  const due = timetable.dueOf(job);
  const late = timetable.late.get(job);
  const ending = `The order ends ${times.brief(timetable.endOf(job) ?? 0)}`;
  if (due === undefined) return ending;
  return `${ending} and is due ${times.brief(due)}${late ? `, so it is late by ${times.delay(late.late_by)}` : ""}`;
}

/**
 * @param {Timetable} timetable
 * @param {Holding} holding
 * @param {number} time
 */
function describeHolding(timetable, holding, time) {
  const { holders, isCertain } = timetable.holdersOf(holding.resource, time);
  return [
    `${holding.resource}: ${holding.amount} of ${holding.capacity} held`,
    during(timetable, holding),
    isCertain ? "By:" : "By some of this work:",
    ...holders.map(({ row, isChangeover }) => `${isChangeover ? "Changeover" : workName(row)} on ${row.machine}`),
  ];
}

/**
 * @param {Timetable} timetable
 * @param {Row} row
 */
function setterText(timetable, { changeover }) {
  return changeover && `Set up by ${changeover.resources.join(", ")}, ${during(timetable, changeover)}`;
}

/**
 * @param {Timetable} timetable
 * @param {Span} span
 */
const during = ({ times }, { start, end }) => `${times.brief(start)} to ${times.brief(end, start)}`;
