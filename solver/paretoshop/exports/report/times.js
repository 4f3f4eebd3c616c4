// Numbers, times and axis ticks in the reader's terms. The axis is elapsed time, so a change of clocks bends no bar.

const MINUTE = 60e3, HOUR = 60 * MINUTE, DAY = 24 * HOUR;
const UNIT_MS = { second: 1e3, minute: MINUTE, hour: HOUR, day: DAY };
const TICK_STEPS = [1e3, 10e3, MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364, 3640, 36400, 364000].map((n) => n * DAY)];

const number = new Intl.NumberFormat("en", { maximumFractionDigits: 3 }).format;

// Plotly reads a few HTML tags in any text.
const plotText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const shortened = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);

function timesOf(clock) {
  const origin = clock ? Date.parse(clock.origin.replace(" ", "T")) : NaN;
  if (Number.isNaN(origin)) return { point: number, span: number, ticks: () => ({}) };
  const unit = UNIT_MS[clock.unit], offsetAt = offsetsOf(clock);
  const wall = (time) => new Date(Math.round(origin + time * unit + offsetAt(origin + time * unit)));
  const format = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;
  const day = format({ weekday: "short", day: "numeric", month: "short", year: "numeric" });
  const minute = format({ hour: "2-digit", minute: "2-digit" }), second = format({ timeStyle: "medium" });
  const rounded = (date) => new Date(Math.round(date / 1e3) * 1e3);
  const timeOfDay = (date) => (date % MINUTE ? second : minute)(date);

  function ticks(from, to, count) {
    const step = TICK_STEPS.find((ms) => ((to - from) * unit) / ms <= count) ?? TICK_STEPS.at(-1);
    const tickvals = [], ticktext = [];
    let lastDay = "";
    for (let at = Math.ceil(wall(from) / step) * step; at <= wall(to); at += step) {
      const date = new Date(at), instant = at - offsetAt(at - offsetAt(at));
      if (instant + offsetAt(instant) !== at) continue; // The clocks skip this time.
      tickvals.push((instant - origin) / unit);
      ticktext.push(step >= DAY ? day(date) : timeOfDay(date) + (day(date) === lastDay ? "" : `<br>${day(date)}`));
      lastDay = day(date);
    }
    return { tickvals, ticktext };
  }

  function span(length) {
    if (unit >= HOUR || length * unit < HOUR) return `${number(length)} ${clock.unit}${length === 1 ? "" : "s"}`;
    const minutes = Math.round((length * unit) / MINUTE);
    return `${number(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
  }

  return {
    point: (time) => `${day(rounded(wall(time)))} ${timeOfDay(rounded(wall(time)))}`,
    span,
    ticks,
  };
}

// How far the clock's wall time is ahead of UTC at an instant: by its zone, or else as at its origin.
function offsetsOf(clock) {
  const parse = (text) => {
    const [, sign, hours, minutes] = text.match(/([+-])(\d\d):?(\d\d)$/) ?? [0, "+", 0, 0];
    return Number(`${sign}1`) * (hours * HOUR + minutes * MINUTE);
  };
  try {
    const zone = clock.timezone && new Intl.DateTimeFormat("en", { timeZone: clock.timezone, timeZoneName: "longOffset" });
    if (zone) return (instant) => parse(zone.format(instant));
  } catch {
    // The browser does not know the zone.
  }
  return () => parse(clock.origin);
}
