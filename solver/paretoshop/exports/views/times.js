// Numbers and times in the reader's terms. A time is a number in the shop's unit, as in a result.

import { d3 } from "#views/d3.js";

/** @import { Clock, Span } from "#views/messages.js" */

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const FIRST_MONDAY = 4 * DAY; // in Unix time
const UNITS = { second: SECOND, minute: MINUTE, hour: HOUR, day: DAY };
const STEPS = [SECOND, 10 * SECOND, ...[1, 5, 15, 30].map((n) => n * MINUTE), ...[1, 2, 3, 6, 12].map((n) => n * HOUR)];

export const number = new Intl.NumberFormat("en", { maximumFractionDigits: 3 }).format;

/** @param {Intl.DateTimeFormatOptions} options */
const formatOf = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;

// Each takes a wall time as if it were UTC.
const FORMATS = {
  date: formatOf({ weekday: "short", day: "numeric", month: "short", year: "numeric" }),
  day: formatOf({ weekday: "short", day: "numeric", month: "short" }),
  weekday: formatOf({ weekday: "short", day: "numeric" }),
  dayOfYear: formatOf({ day: "numeric", month: "short" }),
  dayOfMonth: formatOf({ day: "numeric" }),
  minute: formatOf({ hour: "2-digit", minute: "2-digit" }),
  second: formatOf({ timeStyle: "medium" }),
};

/**
 * @param {string} date Such as "2026-03-02".
 * @param {keyof typeof FORMATS} format
 */
export const dateText = (date, format) => FORMATS[format](Date.parse(date));

/** The times of a shop with no clock, which are plain numbers. */
export class Times {
  /** @type {(time: number) => string} */
  point = number;
  /** @type {(time: number, now?: number) => string} As short as it can be for a reader who knows `now`. */
  brief = (time) => number(time);
  /** @type {(length: number) => string} A length of working time. */
  span = number;
  /** @type {(length: number) => string} A length of time on the calendar. */
  delay = number;
  /** @type {(one: number, other: number) => boolean} Whether a reader would tell them apart. */
  isApart = (one, other) => Math.abs(one - other) >= 0.0005;
  /** @type {(time: number) => string} For an input element, and for a spreadsheet. */
  toField = String;
  /** @type {(text: string) => number} */
  fromField = Number;
  /** @type {(time: number) => string | number} As an event has it. */
  moment = (time) => time;

  /** @type {(from: number, to: number, least: number) => {time: number, text: string}[]} At least `least` apart. */
  ticks = (from, to, least) =>
    d3.ticks(from, to, Math.min(200, (to - from) / least / 1.5)).map((time) => ({ time, text: number(time) }));

  /** @type {(time: number, least: number) => number} To a round time, in steps of about `least`. */
  snap = (time, least) => {
    const step = Math.max(0.001, 10 ** Math.ceil(Math.log10(least / 2)));
    return Number((Math.round(time / step) * step).toFixed(3));
  };
}

/** The times of a shop with a clock, in its own time zone. */
export class ClockTimes extends Times {
  #origin;
  #unit;
  #offsetAt;
  #finest;

  /** @param {Clock} clock */
  constructor(clock) {
    super();
    this.#origin = originOf(clock);
    this.#unit = UNITS[clock.unit];
    this.#offsetAt = offsetsOf(clock);
    this.#finest = clock.unit === "second" ? SECOND : MINUTE;
    this.minute = MINUTE / this.#unit;
    this.hour = HOUR / this.#unit;
    this.day = DAY / this.#unit;
  }

  /** @type {Times["point"]} */
  point = (time) => `${FORMATS.date(this.#rounded(time))} ${this.#timeOfDay(this.#rounded(time))}`;

  /** @type {Times["brief"]} */
  brief = (time, now) => {
    const wall = this.#rounded(time);
    if (now === undefined) return `${FORMATS.day(wall)} ${this.#timeOfDay(wall)}`;
    if (Math.abs(time - now) > 180 * this.day) return this.point(time);
    const isToday = Math.floor(wall / DAY) === Math.floor(this.#wall(now) / DAY);
    return isToday ? this.#timeOfDay(wall) : this.brief(time);
  };

  /** @type {Times["span"]} */
  span = (length) => {
    const milliseconds = length * this.#unit;
    if (this.#finest === SECOND && milliseconds < 2 * MINUTE) return `${Math.round(milliseconds / SECOND)} s`;
    const minutes = Math.round(milliseconds / MINUTE);
    if (minutes < 60) return minutes || !length ? `${minutes} min` : "under 1 min";
    return `${number(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
  };

  /** @type {Times["delay"]} */
  delay = (length) => {
    const hours = Math.round(length / this.hour);
    if (hours < 48) return this.span(length);
    return `${number(Math.floor(hours / 24))} days${hours % 24 ? ` ${hours % 24} h` : ""}`;
  };

  /** @type {Times["isApart"]} */
  isApart = (one, other) => Math.abs(one - other) * this.#unit >= this.#finest;

  /** @type {Times["toField"]} */
  toField = (time) => new Date(this.#rounded(time)).toISOString().slice(0, 16);

  /** @type {Times["fromField"]} */
  fromField = (text) => this.#timeOf(Date.parse(`${text}Z`));

  /** @type {Times["moment"]} */
  moment = (time) => new Date(Math.round(this.#origin + time * this.#unit)).toISOString();

  /** @type {Times["ticks"]} */
  ticks = (from, to, least) => {
    const step = STEPS.find((length) => length >= least * this.#unit);
    if (!step) return [];
    const walls = d3.range(Math.ceil(this.#wall(from) / step) * step, this.#wall(to), step);
    const existing = walls.filter((wall) => this.#wall(this.#timeOf(wall)) === wall); // The clocks may skip an hour.
    return existing.map((wall) => ({ time: this.#timeOf(wall), text: this.#timeOfDay(wall) }));
  };

  /** @type {Times["snap"]} */
  snap = (time, least) => {
    const step = STEPS.find((length) => length >= Math.min(Math.max(least * this.#unit, this.#finest), HOUR)) ?? HOUR;
    return this.#timeOf(Math.round(this.#wall(time) / step) * step);
  };

  /** @param {number} instant In Unix milliseconds. */
  at(instant) {
    return (instant - this.#origin) / this.#unit;
  }

  /**
   * The period of so many days that has this time. Weeks begin on Monday. Its `names` get ever shorter.
   * @param {number} time
   * @returns {Span & {names: string[]}}
   */
  periodOf(time, days = 1) {
    const length = days * DAY;
    const first = Math.floor((this.#wall(time) - FIRST_MONDAY) / length) * length + FIRST_MONDAY;
    const ofDay = [FORMATS.date, FORMATS.day, FORMATS.weekday, FORMATS.dayOfMonth].map((format) => format(first));
    const ofWeeks = [`from ${FORMATS.date(first)}`, `from ${FORMATS.dayOfYear(first)}`, FORMATS.dayOfYear(first)];

    return { start: this.#timeOf(first), end: this.#timeOf(first + length), names: days === 1 ? ofDay : ofWeeks };
  }

  /**
   * All the periods of so many days that this stretch touches.
   * @param {Span} span
   * @param {number} days
   */
  periodsOver({ start, end }, days) {
    const periods = [this.periodOf(start, days)];
    while (periods[periods.length - 1].end < end) {
      periods.push(this.periodOf(periods[periods.length - 1].end + this.hour, days));
    }
    return periods;
  }

  /** @param {number} time */
  #wall(time) {
    const instant = Math.round(this.#origin + time * this.#unit);
    return instant + this.#offsetAt(instant);
  }

  /** @param {number} time */
  #rounded(time) {
    return Math.round(this.#wall(time) / this.#finest) * this.#finest;
  }

  /** @param {number} wall */
  #timeOf(wall) {
    const instant = wall - this.#offsetAt(wall - this.#offsetAt(wall));
    const skipped = Math.max(0, wall - instant - this.#offsetAt(instant));
    return this.at(instant + skipped);
  }

  /** @param {number} wall */
  #timeOfDay(wall) {
    return wall % MINUTE ? FORMATS.second(wall) : FORMATS.minute(wall);
  }
}

/** @param {Clock | undefined} clock */
export const timesOf = (clock) => (clock && !Number.isNaN(originOf(clock)) ? new ClockTimes(clock) : new Times());

/** @param {Clock} clock */
const originOf = (clock) => Date.parse(clock.origin.replace(" ", "T"));

/**
 * How far the clock's wall time is ahead of UTC at an instant: by its zone, or else as at its origin.
 * @param {Clock} clock
 * @returns {(instant: number) => number}
 */
function offsetsOf({ origin, timezone }) {
  try {
    const zone = timezone && new Intl.DateTimeFormat("en", { timeZone: timezone, timeZoneName: "longOffset" });
    if (zone) return (instant) => offsetIn(zone.format(instant));
  } catch {
    // The browser does not know the zone.
  }
  return () => offsetIn(origin);
}

/** @param {string} text It ends like "+01:00", or else means UTC. */
function offsetIn(text) {
  const [, sign = "+", hours = 0, minutes = 0] = text.match(/([+-])(\d\d):?(\d\d)$/) ?? [];
  return Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}
