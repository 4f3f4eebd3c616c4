// The Pareto plot: two of the objectives at a time.

import { d3 } from "#views/d3.js";
import { byId, element, inputById } from "#views/dom.js";
import { BLUE, INK } from "#views/scene.js";
import { ClockTimes } from "#views/times.js";
import { schedulesOf } from "#views/timetable.js";
import { isCount, objectiveText, objectiveTitle, scheduleName } from "#views/words.js";

/** @import { Result } from "#views/messages.js" */
/** @import { Times } from "#views/times.js" */

const WIDTH = 560;
const HEIGHT = 280;
const MARGIN = { top: 26, right: 24, bottom: 44, left: 64 };
const PADDING = 0.06;

export class Front {
  #picked = 0;

  /**
   * It begins with objectives in which the schedules differ.
   * @param {Result} result
   * @param {Times} times
   * @param {(place: number) => void} onPick
   */
  constructor(result, times, onPick) {
    this.schedules = schedulesOf(result);
    this.times = times;
    this.onPick = onPick;
    const names = Object.keys(result.chosen.objectives);
    const varied = d3.sort(names, (name) => new Set(this.schedules.map((one) => one.objectives[name])).size === 1);
    for (const [place, id] of ["across", "up"].entries()) {
      byId(id).append(...names.map((name) => element("option", { value: name }, objectiveTitle(name))));
      inputById(id).value = varied[place] ?? varied[0];
      byId(id).onchange = () => this.show(this.#picked);
    }
  }

  /** @param {number} picked */
  show(picked) {
    this.#picked = picked;
    const across = this.#axisFor(inputById("across").value, [MARGIN.left, WIDTH - MARGIN.right]);
    const up = this.#axisFor(inputById("up").value, [HEIGHT - MARGIN.bottom, MARGIN.top]);
    const svg = d3.create("svg").attr("viewBox", [0, 0, WIDTH, HEIGHT]).attr("font-size", 12).attr("fill", INK);
    svg
      .append("g")
      .attr("transform", `translate(0 ${HEIGHT - MARGIN.bottom})`)
      .call(d3.axisBottom(across.scale).ticks(6));
    svg.append("g").attr("transform", `translate(${MARGIN.left} 0)`).call(d3.axisLeft(up.scale).ticks(6));
    svg
      .append("text")
      .attr("x", WIDTH - MARGIN.right)
      .attr("y", HEIGHT - 8)
      .attr("text-anchor", "end")
      .text(across.title);
    svg.append("text").attr("y", 12).text(up.title);

    // The picked one comes last, where no neighbour can hide it.
    for (const place of d3.sort(this.schedules.keys(), (one) => one === picked)) {
      const point = svg
        .append("g")
        .attr("class", "point")
        .on("click", () => this.onPick(place));
      point.attr("transform", `translate(${across.scale(across.values[place])} ${up.scale(up.values[place])})`);
      point
        .append("circle")
        .attr("r", 10)
        .attr("stroke", "white")
        .attr("fill", place === picked ? BLUE : "#6b7785");
      point
        .append("text")
        .attr("dy", 4)
        .attr("text-anchor", "middle")
        .attr("fill", "white")
        .text(place || "★");
      point.append("title").text(this.#describe(place));
    }
    byId("front").replaceChildren(svg.node() ?? "");
  }

  /**
   * @param {string} name
   * @param {[number, number]} range
   */
  #axisFor(name, range) {
    const { times } = this;
    const inHours = times instanceof ClockTimes && !isCount(name);
    const values = this.schedules.map((schedule) => (schedule.objectives[name] ?? 0) / (inHours ? times.hour : 1));
    const [least = 0, most = 0] = d3.extent(values);
    const padding = PADDING * (most - least || most || 1);
    const unit = name === "makespan" ? ", in hours from the clock's start" : ", in hours";
    const scale = d3.scaleLinear([least - padding, most + padding], range);
    return { values, scale, title: objectiveTitle(name) + (inHours ? unit : "") };
  }

  /** @param {number} place */
  #describe(place) {
    const values = Object.entries(this.schedules[place].objectives);
    const lines = values.map(([name, value]) => `${objectiveTitle(name)}: ${objectiveText(name, value, this.times)}`);
    return [scheduleName(place), ...lines].join("\n");
  }
}
