// The lanes below the machines: how much of each person, crew or tool is held over time.

const MOST_LOAD_LANES = 100;

class Loads {
  // Lane `firstLane` is a heading. Each resource keeps its lane, whichever schedule is shown.
  constructor(chosen, firstLane) {
    const all = chosen.explanation?.resources ?? [], bottleneck = chosen.explanation?.main_bottleneck;
    const rank = (use) => (bottleneck?.kind === "resource" && bottleneck.id === use.resource ? 2 : use.utilisation);
    const shown = all.length > MOST_LOAD_LANES ? all.toSorted((a, b) => rank(b) - rank(a)).slice(0, MOST_LOAD_LANES) : all;
    this.firstLane = firstLane;
    this.names = shown.map((use) => use.resource);
    this.heading = `Load of ${shown.length < all.length ? `the ${shown.length} busiest ` : ""}people and tools`;
    this.labels = shown.length ? ["", ...shown.map((use) => shortened(use.resource, 22) + (use.capacity > 1 ? ` ×${use.capacity}` : ""))] : [];
  }

  show(schedule) {
    const uses = new Map((schedule.explanation?.resources ?? []).map((use) => [use.resource, use]));
    this.lanes = this.names.map((resource) => {
      const { capacity, load = [] } = uses.get(resource) ?? {};
      const steps = load.slice(1).map(([end], place) => ({ resource, capacity, start: load[place][0], end, amount: load[place][1] }));
      return steps.filter((step) => step.amount > 0);
    });
  }

  at(lane, time) {
    return this.lanes[lane - this.firstLane - 1]?.find((step) => step.start <= time && time < step.end);
  }

  // A lane's full height is the capacity. Gives the layers, and adds the amounts of crews to `labels`.
  layers(from, to, pixel, labels) {
    const capacity = [], some = [], all = [];
    this.lanes.forEach((steps, place) => {
      const lane = this.firstLane + 1 + place, top = lane - 0.36, bottom = lane + 0.36;
      capacity.push([from, to, top, bottom]);
      for (const step of steps) {
        if (step.end < from || step.start > to) continue;
        const left = Math.max(step.start, from), right = Math.min(step.end, to), share = Math.min(1, step.amount / step.capacity);
        (share < 1 ? some : all).push([left, right, bottom - share * (bottom - top), bottom]);
        const text = String(step.amount);
        if (step.capacity > 1 && (right - left) / pixel > (text.length + 0.6) * LETTER_WIDTH) labels.push([text, (left + right) / 2, lane]);
      }
    });
    return [
      { name: "capacity", colour: "#f1f5fa", boxes: capacity },
      { name: "partly held", colour: "#b9cde6", boxes: some },
      { name: "fully held", colour: "#7f9fca", boxes: all },
    ];
  }

  annotations() {
    const heading = { text: this.heading, xref: "paper", x: 0, xanchor: "left", y: this.firstLane + 0.1, showarrow: false, bgcolor: "white", font: { weight: 600 } };
    return this.names.length ? [heading] : [];
  }
}
