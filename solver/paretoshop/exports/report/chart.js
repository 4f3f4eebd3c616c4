// The controls around the Gantt chart: its tip, its zoom, and following a job.

const MOST_IN_TIP = 6;
const gantt = new Gantt(byId("gantt"), byId("bars"));

function listJobs() {
  fill("jobs", ...[...gantt.jobs].map((job) => element("option", { value: job })));
}

function follow(job, bringIntoView) {
  byId("follow").value = job ?? "";
  return gantt.follow(job, bringIntoView);
}

const atMost = (lines) => (lines.length > MOST_IN_TIP ? [...lines.slice(0, MOST_IN_TIP), `and ${lines.length - MOST_IN_TIP} more`] : lines);

// A row does not say which of its needs last only for its first stretch.
function workUsing(resource, time) {
  const holds = ({ start, end }, resources) => start <= time && time < end && resources.includes(resource);
  const holders = ({ resources = [], handovers = [] }) =>
    resources.map((first, need) => handovers.findLast((one) => one.need === need && one.at <= time)?.resource ?? first);
  return gantt.schedule.operations.flatMap((row) => {
    if (row.changeover && holds(row.changeover, row.changeover.resources)) return [`Changeover on ${row.machine}`];
    return holds(row, holders(row)) ? [`${row.job}, ${row.operation} on ${row.machine}`] : [];
  });
}

function describe({ row, down, changeover, load, time }) {
  const { times } = gantt;
  const when = ({ start, end }) => `${times.point(start)} to ${times.point(end)}`;
  const crew = ({ changeover: done }) => done && `By ${done.resources.join(", ")}, ${when(done)}`;
  if (load) return [`${load.resource}: ${load.amount} of ${load.capacity} held`, when(load), "Work under way that uses it:", ...atMost(workUsing(load.resource, time))];
  if (down) return [`${down.machine} is down`, when(down)];
  if (!row) return changeover && [`Changeover on ${changeover.machine}`, `${times.span(changeover.setup)}, for ${changeover.job}, ${changeover.operation}`, crew(changeover)].filter(Boolean);
  const late = gantt.late.get(row.job), batch = gantt.batchOf(row), setUp = batch.find((one) => one.setup) ?? row;
  const others = batch.filter((one) => one !== row).map((one) => one.job);
  return [
    `${row.job}, ${row.operation}`,
    `On ${row.machine}${gantt.isRunning(row) ? ", running" : row.pinned ? ", pinned" : ""}`,
    row.resources?.length && `With ${row.resources.join(", ")}`,
    when(row),
    ...atMost((row.handovers ?? []).map((one) => `Handed to ${one.resource} at ${times.point(one.at)}`)),
    others.length && `In one batch with ${atMost(others).join(", ")}`,
    setUp.setup && `After a changeover of ${times.span(setUp.setup)}`,
    crew(setUp),
    late && `The job is late by ${times.span(late.late_by)}. ${whyLate(late, times)}`,
  ].filter(Boolean);
}

function showTip(event) {
  if (!gantt.ghost) putTip(!event.buttons && describe(gantt.at(event.clientX, event.clientY)), event);
}

function putTip(lines, event) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 24)}px`;
  tip.style.top = `${event.clientY + (event.clientY + tip.offsetHeight + 24 > innerHeight ? -tip.offsetHeight - 10 : 16)}px`;
}

// Call it once the chart is drawn. `onClick` gets the operation that was clicked, if any.
function listenToChart(onClick) {
  const chart = byId("gantt");
  let pressed = null;
  chart.on("plotly_relayout", (change) => "xaxis.range[0]" in change && gantt.view([...chart.layout.xaxis.range]));
  chart.on("plotly_relayouting", (change) => {
    // While the axis is dragged, and not while a stretch is being marked.
    const [from, to] = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    if (from !== undefined && to !== undefined && !chart.querySelector(".zoombox")) gantt.paint(from, to);
  });
  chart.addEventListener("mousemove", showTip);
  chart.addEventListener("mouseleave", () => (byId("tip").hidden = true));
  // Plotly covers the page while a button is down, so the chart itself sees no release.
  chart.addEventListener("pointerdown", (event) => (pressed = event), true);
  addEventListener("pointerup", (event) => {
    if (pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 4) {
      const { row } = gantt.at(event.clientX, event.clientY);
      setTimeout(() => onClick(row));
    }
    pressed = null;
  });
  byId("follow").oninput = ({ target }) => gantt.follow(gantt.jobs.has(target.value) ? target.value : null, true);
  byId("zoom-in").onclick = () => gantt.zoom(0.5);
  byId("zoom-out").onclick = () => gantt.zoom(2);
  byId("earlier").onclick = () => gantt.zoom(1, -0.5);
  byId("later").onclick = () => gantt.zoom(1, 0.5);
  byId("whole").onclick = () => gantt.view(null);
  addEventListener("resize", () => chart.clientWidth && gantt.draw());
}
