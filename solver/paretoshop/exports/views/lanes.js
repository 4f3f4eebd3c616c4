// The chart's lanes from top to bottom: machines in groups of their kind, and then people and tools.

import { d3 } from "#views/d3.js";

/** @import { Row, Span } from "#views/messages.js" */
/** @import { Timetable } from "#views/timetable.js" */

/**
 * @typedef {object} Lane
 * @property {"group" | "machine" | "resource"} kind
 * @property {string} id
 * @property {string} [remark] It follows the name.
 * @property {boolean} [isCollapsed]
 * @property {number} top
 * @property {number} height
 * @property {Map<Row, {track: number, count: number}>} [tracks] Of the rows that overlap others.
 */

const HEIGHTS = { group: 22, machine: 28, crowded: 20, shared: 56, resource: 22 };
const MANY_LANES = 40;
const FEWEST_GROUPED = 10; // Fewer machines are taken in at a glance.
const MOST_RESOURCES = 100;
const OTHERS = "Other machines";

/**
 * @param {Timetable} timetable
 * @param {Set<string>} collapsed The groups whose lanes are hidden.
 * @param {Set<string>} down
 */
export function lanesOf(timetable, collapsed, down) {
  const height = timetable.machines.length > MANY_LANES ? HEIGHTS.crowded : HEIGHTS.machine;
  /** @type {[string | null, Lane[]][]} */
  const groups = groupsOf(timetable.machines).map(([title, machines]) => [
    title,
    machines.map((id) => machineLane(timetable, id, height, down.has(id))),
  ]);
  const lanes = [...groups, resourceGroup(timetable)].flatMap(([title, members]) => {
    if (title === null || !members.length) return members;
    const isCollapsed = collapsed.has(title);
    /** @type {Lane} */
    const heading = {
      kind: "group",
      id: title,
      remark: `(${members.length})`,
      isCollapsed,
      top: 0,
      height: HEIGHTS.group,
    };
    return isCollapsed ? [heading] : [heading, ...members];
  });
  return stacked(lanes);
}

/**
 * Copies that follow each other from the top.
 * @param {Lane[]} lanes
 */
export function stacked(lanes) {
  const bottoms = d3.cumsum(lanes, (lane) => lane.height);
  return lanes.map((lane, place) => ({ ...lane, top: bottoms[place] - lane.height }));
}

/**
 * Machines are of one kind if their names differ only in a last number or letter, as lathe-1 and lathe-2 do.
 * @param {string[]} machines
 * @returns {[string | null, string[]][]}
 */
function groupsOf(machines) {
  const kinds = d3.groups(machines, (name) => name.replace(/([\s_#.-]*\d+[a-z]?|[\s_#.-]+[a-z])$/i, "") || name);
  const groups = kinds.filter(([, members]) => members.length > 1);
  if (machines.length < FEWEST_GROUPED || kinds.length < 2 || !groups.length) return [[null, machines]];
  return [...groups, [OTHERS, kinds.flatMap(([, members]) => (members.length > 1 ? [] : members))]];
}

/**
 * @param {Timetable} timetable
 * @param {string} id
 * @param {number} usualHeight
 * @param {boolean} isDown
 * @returns {Lane}
 */
function machineLane(timetable, id, usualHeight, isDown) {
  const use = timetable.machineUses.get(id);
  // By its kind and not by its load, so that no lane moves under the pointer when a new plan comes.
  const isShared = use?.unlimited || use?.batch_capacity;
  const height = isShared ? HEIGHTS.shared : usualHeight;
  const remark = isDown ? "(down)" : use?.unlimited ? "(outside)" : undefined;
  return { kind: "machine", id, remark, top: 0, height };
}

/**
 * Of very many resources, the bottleneck and the busiest in the chosen schedule.
 * @param {Timetable} timetable
 * @returns {[string, Lane[]]}
 */
function resourceGroup({ result }) {
  const { resources = [], main_bottleneck: bottleneck } = result.chosen.explanation ?? {};
  const busiestFirst = d3.sort(resources, (use) => (bottleneck?.id === use.resource ? -2 : -use.utilisation));
  const shown = resources.length > MOST_RESOURCES ? busiestFirst.slice(0, MOST_RESOURCES) : resources;
  const lanes = shown.map(({ resource, capacity }) => {
    const remark = capacity > 1 ? `×${capacity}` : undefined;
    return /** @type {Lane} */ ({ kind: "resource", id: resource, remark, top: 0, height: HEIGHTS.resource });
  });
  return [shown === resources ? "People and tools" : "The busiest people and tools", lanes];
}

/**
 * Work that overlaps on a machine, as a batch does, shares the lane's height. Only what is in view takes a share.
 * @param {Row[]} queue In order of start.
 * @param {Span} range
 */
export function tracksOf(queue, range) {
  /** @type {NonNullable<Lane["tracks"]>} */
  const tracks = new Map();
  /** @type {Row[][]} */
  const clusters = [];
  let clusterEnd = -Infinity;
  for (const row of queue.filter(({ start, end }) => end > Math.max(start, range.start) && start < range.end)) {
    if (row.start >= clusterEnd) clusters.push([]);
    clusters[clusters.length - 1].push(row);
    clusterEnd = Math.max(clusterEnd, row.end);
  }
  for (const cluster of clusters.filter((rows) => rows.length > 1)) {
    /** @type {number[]} */
    const ends = [];
    const places = cluster.map((row) => {
      const free = ends.findIndex((end) => end <= row.start);
      const track = free < 0 ? ends.length : free;
      ends[track] = row.end;
      return track;
    });
    cluster.forEach((row, place) => tracks.set(row, { track: places[place], count: ends.length }));
  }
  return tracks;
}

/**
 * Shortens long names to about so many letters, but keeps whatever tells them apart.
 * @param {string[]} names
 * @param {number} most
 */
export function distinctLabels(names, most) {
  const labels = new Map(names.map((name) => [name, withoutMiddle([...name], most)]));
  for (const alike of d3.group(new Set(names), (name) => labels.get(name)).values()) {
    if (alike.length === 1) continue;
    const letters = alike.map((name) => [...name]);
    const shared = letters[0].findIndex((letter, place) => letters.some((other) => other[place] !== letter));
    const rests = letters.map((own) => `…${withoutMiddle(own.slice(Math.max(0, shared - 3)), most - 1)}`);
    const areDistinct = new Set(rests).size === rests.length;
    alike.forEach((name, place) => labels.set(name, areDistinct ? rests[place] : `${place + 1}: ${labels.get(name)}`));
  }
  return labels;
}

/**
 * @param {string[]} letters
 * @param {number} most
 */
function withoutMiddle(letters, most) {
  if (letters.length <= most) return letters.join("");
  const tail = Math.floor(most / 2);
  return [...letters.slice(0, most - tail - 1), "…", ...letters.slice(-tail)].join("");
}
