// The Gantt chart. Plotly has the axes, the zoom and the lines. The bars lie beneath it on a canvas, since as SVG
// ten thousand of them take half a second to draw.

const JOB_COLOURS = ["#8db9e8", "#f6bd7a", "#94d1a0", "#c7a9e3", "#86d3d6", "#e8d775", "#d9b39b", "#f0aed0", "#b6cf7c", "#a9b4f0"];
const INK = "#1f2933", DIM_INK = "#616e7c", RIGHT_MARGIN = 16, TOP_MARGIN = 44, BOTTOM_MARGIN = 6, LETTER_WIDTH = 6.6;
const TALLEST_CANVAS = 16000, STEADY_SHARE = 0.85, LEAST_LABELLED = 12;

const isSameWork = (one, other) => one.job === other?.job && one.operation === other.operation;
const schedulesOf = (result) => [result.chosen, ...result.alternatives];

// Work that overlaps on a machine, as a batch does, shares the lane's height. Gives each such row its track, and their number.
function tracksOf(queue) {
  const tracks = new Map();
  let ends = [], group = { count: 0, end: -Infinity };
  for (const row of queue.filter(({ start, end }) => end > start)) {
    if (row.start >= group.end) [ends, group] = [[], { count: 0, end: row.end }];
    const free = ends.findIndex((end) => end <= row.start), track = free < 0 ? ends.length : free;
    ends[track] = row.end;
    Object.assign(group, { count: ends.length, end: Math.max(group.end, row.end) });
    tracks.set(row, { track, group });
  }
  return [...tracks].filter(([, place]) => place.group.count > 1).map(([row, place]) => [row, { track: place.track, count: place.group.count }]);
}

// Undefined if the schedule has no explanation.
function lateJobs(result, place) {
  if (!place && result.late_orders) return result.late_orders.map((order) => ({ ...order, job: order.order_id }));
  return schedulesOf(result)[place].explanation?.late_jobs;
}

class Gantt {
  // `selected` is an operation to outline, and `ghost` a place on a machine to which one is being dragged.
  constructor(element, canvas) {
    Object.assign(this, { element, canvas, followed: null, selected: null, ghost: null, range: null, colours: new Map(), coloured: 0 });
  }

  // The zoom, the selection and each job's colour carry over from the last result. `down` names machines to mark.
  load(result, { machines = [], down = new Set(), now = result.now } = {}) {
    const rows = schedulesOf(result).flatMap((schedule) => schedule.operations);
    Object.assign(this, { result, now, times: timesOf(result.clock) });
    this.uses = new Map((result.chosen.explanation?.machines ?? []).map((use) => [use.machine, use]));
    this.machines = [...new Set([...machines, ...this.uses.keys(), ...rows.map((row) => row.machine)])];
    this.lanes = new Map(this.machines.map((name, lane) => [name, lane]));
    this.jobs = new Set(rows.map((row) => row.job));
    this.colours = new Map([...this.jobs].map((job) => [job, this.colours.get(job) ?? this.coloured++ % JOB_COLOURS.length]));
    this.downtime = this.byLane(result.downtime ?? []);
    this.running = new Set((result.running ?? []).map((work) => JSON.stringify([work.job, work.operation])));
    this.loads = new Loads(result.chosen, this.machines.length);
    this.labels = [...this.machines.map((name) => shortened(name, 22) + (down.has(name) ? " (down)" : "")), ...this.loads.labels];
    this.laneHeight = Math.max(12, Math.min(this.loads.names.length ? 28 : 34, 900 / this.labels.length));
    this.leftMargin = 16 + 1.1 * LETTER_WIDTH * this.labels.reduce((most, name) => Math.max(most, widthOf(name)), 3);
    return this;
  }

  byLane(rows) {
    const lanes = this.machines.map(() => []);
    for (const row of rows) lanes[this.lanes.get(row.machine)]?.push(row);
    return lanes.map((lane) => lane.sort((a, b) => a.start - b.start));
  }

  // Place 0 is the chosen schedule, and the alternatives follow.
  show(place) {
    const schedule = (this.schedule = schedulesOf(this.result)[place]);
    // The axis is never shorter than the chosen schedule's, so that an alternative can be compared by eye.
    const rows = [...this.result.chosen.operations, ...schedule.operations];
    const first = rows.reduce((least, row) => Math.min(least, row.changeover?.start ?? row.start - (row.setup ?? 0)), this.result.now ?? Infinity);
    const last = rows.reduce((most, row) => Math.max(most, row.end), this.now ?? -Infinity);
    // While a new plan about fills the old axis, that stays. The chart then holds still, and is drawn sooner.
    const [from, to] = this.whole ?? [], margin = (last - first) / 200, slack = this.whole ? 8 * margin : margin;
    if (!(from <= first && last <= to && last - first > STEADY_SHARE * (to - from))) {
      this.whole = last > first ? [first - margin, last + slack] : Number.isFinite(first) ? [first, first + 1] : [0, 1];
    }
    this.queues = this.byLane(schedule.operations);
    this.tracks = new Map(this.queues.flatMap(tracksOf));
    this.late = new Map((lateJobs(this.result, place) ?? []).map((job) => [job.job, job]));
    this.loads.show(schedule);
    return this.draw();
  }

  follow(job, bringIntoView) {
    this.followed = job;
    const rows = this.queues.flat().filter((row) => row.job === job);
    if (bringIntoView && rows.length) {
      const from = Math.min(...rows.map((row) => row.start)), to = Math.max(...rows.map((row) => row.end));
      const [left, right] = this.range ?? this.whole, margin = (to - from) / 8;
      if (to > from && (from < left || to > right || to - from < (right - left) / 10)) this.range = [from - margin, to + margin];
    }
    return this.draw();
  }

  zoom(factor, shift = 0) {
    const [from, to] = this.range ?? this.whole, middle = (from + to) / 2 + shift * (to - from), half = (to - from) * factor / 2;
    return this.view(2 * half >= this.whole[1] - this.whole[0] ? null : [middle - half, middle + half]);
  }

  view(range) {
    this.range = range;
    return this.draw();
  }

  get plotWidth() {
    return this.element.clientWidth - this.leftMargin - RIGHT_MARGIN;
  }

  isRunning(row) {
    return this.running.size > 0 && this.running.has(JSON.stringify([row.job, row.operation]));
  }

  // All the rows of this one's batch, or none if its machine is no oven.
  batchOf(row) {
    if (!this.uses.get(row.machine)?.batch_capacity) return [];
    return this.queues[this.lanes.get(row.machine)].filter((one) => one.start === row.start && one.end === row.end);
  }

  // A row's middle and its height, both in lanes. The followed job keeps the full height, and lies on top.
  stripOf(row, lane) {
    const { track = 0, count = 1 } = (row.job !== this.followed && this.tracks.get(row)) || {};
    return { middle: lane + 0.72 * ((track + 0.5) / count - 0.5), height: 1 / count };
  }

  // `pixel` is how much time one takes. `level` is the height in lanes, and is whole in the middle of each.
  locate(clientX, clientY) {
    const box = this.element.getBoundingClientRect(), [from, to] = this.range ?? this.whole, pixel = (to - from) / this.plotWidth;
    const time = from + (clientX - box.left - this.leftMargin) * pixel;
    const level = (clientY - box.top - TOP_MARGIN) / this.laneHeight - 0.5;
    return { time, lane: Math.floor(level + 0.5), level, pixel };
  }

  // What lies under a point of the window: an operation, the changeover before one, downtime, or a resource's load.
  at(clientX, clientY) {
    const [from, to] = this.range ?? this.whole, { time, lane, level, pixel } = this.locate(clientX, clientY), queue = this.queues[lane];
    if (time < from || time > to) return {};
    if (!queue) return { load: this.loads.at(lane, time), time };
    const within = (start, end, slack = 0) => start - slack <= time && time <= end + slack;
    const distance = (row) => Math.abs(this.stripOf(row, lane).middle - level);
    return {
      row: queue.filter((row) => within(row.start, row.end)).sort((a, b) => distance(b) - distance(a)).at(-1) ?? queue.find((row) => within(row.start, row.end, 2 * pixel)),
      down: this.downtime[lane].find((window) => within(window.start, window.end)),
      changeover: queue.find((row) => row.setup && within(...this.changeoverSpan(lane, row))),
    };
  }

  // A changeover that needs nobody has no times of its own, and is shown as late as it can be. It pauses over downtime.
  changeoverSpan(lane, row) {
    if (row.changeover) return [row.changeover.start, row.changeover.end];
    let start = row.start - row.setup;
    for (const window of this.downtime[lane].toReversed()) {
      if (window.end <= start) break;
      if (window.start < row.start) start -= Math.min(window.end, row.start) - window.start;
    }
    return [start, row.start];
  }

  draw() {
    const [from, to] = this.range ?? this.whole, followed = this.paint(from, to);
    const path = { type: "scatter", mode: "lines", line: { color: "#1f66c1", width: 1.5, dash: "dot" } };
    // Operations of a job may run at once, and no line leads back in time.
    const links = followed.slice(1).map((row, place) => [followed[place], row]).filter(([one, next]) => one.end <= next.start);
    path.x = links.flatMap(([one, next]) => [one.end, next.start, null]);
    path.y = links.flatMap(([one, next]) => [one.lane, next.lane, null]);
    const options = { displayModeBar: false, doubleClick: false, showTips: false };
    // Without a datarevision, Plotly takes each new array for a change, and draws everything again.
    const layout = this.layout(from, to, followed), datarevision = JSON.stringify([path, layout.xaxis, layout.yaxis]);
    return Plotly.react(this.element, [path], { ...layout, datarevision }, options);
  }

  // Paints the bars, and gives the followed job's rows.
  paint(from, to) {
    const pixel = (to - from) / this.plotWidth, labels = [], followed = [];
    const layer = (name, colour) => ({ name, colour, boxes: [] });
    const bars = JOB_COLOURS.map((colour) => layer("operations", this.followed === null ? colour : `${colour}40`));
    const own = layer("followed", "#5b9be6"), changeovers = layer("changeovers", "#7b8794");
    const downtime = layer("downtime", "#d5dae1c0"), pins = layer("pins", INK);
    const late = layer("late", "#d1242f"), dimLate = layer("late, dimmed", "#d1242f60");
    const selected = { ...layer("selected", INK), dashes: [] }, ghost = { ...layer("ghost", INK), dashes: [4, 3] };
    const add = ({ boxes }, start, end, top, bottom) =>
      end >= from && start <= to && boxes.push([Math.max(start, from), Math.min(end, to), top, bottom]);

    this.queues.forEach((queue, lane) => {
      for (const window of this.downtime[lane]) add(downtime, window.start, window.end, lane - 0.5, lane + 0.5);
      for (const row of queue) {
        const isFollowed = row.job === this.followed, isDimmed = this.followed !== null && !isFollowed;
        if (isFollowed) followed.push({ ...row, lane });
        if (row.end < from) continue;
        if (row.setup > pixel / 2) add(changeovers, ...this.changeoverSpan(lane, row), lane - 0.14, lane + 0.14);
        if (row.start > to) continue;
        const end = row.end - row.start > 4 * pixel ? row.end - pixel : row.end;
        const { middle, height } = this.stripOf(row, lane), strip = (top, bottom) => [middle + top * height, middle + bottom * height];
        add(isFollowed ? own : bars[this.colours.get(row.job)], row.start, end, ...strip(-0.36, height < 1 ? 0.26 : 0.36));
        const isRunning = this.isRunning(row), marks = (isRunning ? "►" : row.pinned ? "◆" : "") + (this.late.has(row.job) ? "!" : "");
        if (isSameWork(row, this.selected)) add(selected, row.start, row.end, ...strip(-0.44, 0.44));
        if (row.pinned || isRunning) add(pins, row.start, end, ...strip(-0.4, -0.28));
        if (this.late.has(row.job)) add(isDimmed ? dimLate : late, row.start, end, ...strip(height < 1 ? 0.1 : 0.28, 0.4));
        const left = Math.max(row.start, from), right = Math.min(row.end, to), room = (right - left) / pixel / LETTER_WIDTH - 0.6;
        const text = room > 1 && height * this.laneHeight >= LEAST_LABELLED && labelOf(row, marks, room);
        if (text) labels.push([text, (left + right) / 2, middle, isDimmed ? DIM_INK : INK]);
      }
    });
    if (this.ghost) add(ghost, this.ghost.start, this.ghost.end, this.ghost.lane - 0.44, this.ghost.lane + 0.44);
    this.layers = [changeovers, ...bars, own, pins, late, dimLate, downtime, ...this.loads.layers(from, to, pixel, labels), selected, ghost];
    this.fillCanvas(from, pixel, labels);
    return followed.sort((a, b) => a.start - b.start);
  }

  fillCanvas(from, pixel, labels) {
    const { canvas, laneHeight } = this, width = this.plotWidth, height = laneHeight * this.labels.length;
    Object.assign(canvas.style, { left: `${this.leftMargin}px`, top: `${TOP_MARGIN}px`, width: `${width}px`, height: `${height}px` });
    const scale = Math.min(devicePixelRatio, TALLEST_CANVAS / height), pen = canvas.getContext("2d");
    Object.assign(canvas, { width: width * scale, height: height * scale });
    pen.scale(scale, scale);
    for (const { colour, boxes, dashes } of this.layers) {
      Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 2 }).setLineDash(dashes ?? []);
      for (const [start, end, top, bottom] of boxes) {
        pen[dashes ? "strokeRect" : "fillRect"]((start - from) / pixel, (top + 0.5) * laneHeight, Math.max(0.5, (end - start) / pixel), (bottom - top) * laneHeight);
      }
    }
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const [text, time, lane, colour = INK] of labels) {
      pen.fillStyle = colour;
      pen.fillText(text, (time - from) / pixel, (lane + 0.5) * laneHeight + 1);
    }
  }

  layout(from, to, followed) {
    const lines = [["now", this.now, INK]];
    if (followed.length && this.late.has(this.followed)) lines.push(["due", Math.max(...followed.map((row) => row.end)) - this.late.get(this.followed).late_by, "#d1242f"]);
    return {
      width: this.element.clientWidth,
      height: TOP_MARGIN + BOTTOM_MARGIN + this.laneHeight * Math.max(1, this.labels.length),
      margin: { l: this.leftMargin, r: RIGHT_MARGIN, t: TOP_MARGIN, b: BOTTOM_MARGIN, autoexpand: false },
      font: { family: "system-ui, sans-serif", size: 12, color: INK },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      showlegend: false,
      hovermode: false,
      xaxis: { range: [from, to], side: "top", zeroline: false, gridcolor: "rgba(0,0,0,0.06)", tickangle: 0, exponentformat: "none", ...this.times.ticks(from, to, this.plotWidth / 130) },
      yaxis: {
        range: [this.labels.length - 0.5, -0.5], fixedrange: true, showgrid: false, zeroline: false,
        tickvals: this.labels.map((_, lane) => lane), ticktext: this.labels.map((name) => `${plotText(name)} `),
      },
      annotations: this.loads.annotations(),
      shapes: lines.filter(([, time]) => time >= from && time <= to).map(([text, time, color]) => ({
        type: "line", x0: time, x1: time, yref: "paper", y0: 0, y1: 1, line: { color, width: 1.5, dash: "dash" },
        label: { text, textposition: "start", textangle: 0, xanchor: "left", yanchor: "bottom", font: { color, size: 11 } },
      })),
    };
  }
}

// As much as fits. The start of a job's name says little, unless it is a whole word.
function labelOf({ job, operation }, marks, room) {
  const word = job.match(/^[^\s_-]{3,}/)?.[0] ?? job;
  return [`${job} ${operation}`, job, word, ""].map((name) => `${marks} ${name}`.trim()).find((name) => widthOf(name) <= room);
}

// In narrow letters. East Asian ones take two.
function widthOf(text) {
  return text.length + (text.match(/[\u2e80-\uffef]/g)?.length ?? 0);
}
