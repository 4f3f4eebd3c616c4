// Ties the page together. A sender's text reaches the document only as a text node, or through `plotText`.

const byId = (id) => document.getElementById(id);
const result = JSON.parse(byId("result").textContent);
const schedules = [result.chosen, ...result.alternatives], objectives = Object.keys(result.chosen.objectives);
// A plan's alternatives are numbered as `alternative_selected` counts them.
const names = schedules.map((_, place) => (place ? `Alternative ${"revision" in result ? place - 1 : place}` : "Chosen"));
const times = timesOf(result.clock), gantt = new Gantt(byId("gantt"), byId("bars"), result, times);
const MOST_ROWS = 1000, MOST_IN_TIP = 6;
const unscheduled = result.unscheduled?.length ? `${number(result.unscheduled.length)} unscheduled` : "";
let picked = 0;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function tableRow(cells, onPick, isCurrent) {
  const row = element("tr", {}, ...cells.map((cell) => element("td", {}, ...[cell].flat())));
  if (onPick) {
    Object.assign(row, { className: "pickable", tabIndex: 0, onclick: onPick, onkeydown: (event) => event.key === "Enter" && onPick() });
    row.setAttribute("aria-current", Boolean(isCurrent));
  }
  return row;
}

function fillTable(id, titles, rows) {
  const head = element("tr", {}, ...titles.map((title) => element("th", {}, title)));
  byId(id).replaceChildren(...(rows.length ? [head, ...rows] : []));
}

// Undefined if the schedule has no explanation.
function lateJobs(place) {
  if (!place && result.late_orders) return result.late_orders.map((order) => ({ ...order, job: order.order_id }));
  return schedules[place].explanation?.late_jobs;
}

function showSchedules() {
  const rows = schedules.map((schedule, place) => {
    const values = objectives.map((name) => number(schedule.objectives[name] ?? NaN));
    const late = lateJobs(place) ? number(lateJobs(place).length) : "";
    return tableRow([place ? names[place] : `★ ${names[0]}`, ...values, late], () => pick(place), place === picked);
  });
  const bounds = objectives.map((name) => (name in result.lower_bounds ? number(result.lower_bounds[name]) : ""));
  rows.push(Object.assign(tableRow(["Lower bound", ...bounds, ""]), { className: "bound" }));
  fillTable("schedules", ["", ...objectives.map(objectiveTitle), "late jobs"], rows);
  return drawFront(byId("front"), schedules, names, picked, byId("across").value, byId("up").value);
}

function showUtilisation() {
  const { machines = [], resources = [], bottleneck, main_bottleneck: main } = schedules[picked].explanation ?? {};
  const marked = main ?? { kind: "machine", id: bottleneck };
  const mark = marked.reason === "lateness" ? " (bottleneck for late jobs)" : " (bottleneck)";
  const row = (kind, id, first, second, share) => tableRow([
    id + (kind === marked.kind && id === marked.id ? mark : ""), number(first), number(second),
    [element("meter", { value: share }), `${Math.round(100 * share)}%`.padStart(4, "\u2007")],
  ]);
  fillTable("machines", ["machine", "processing", "changeovers", "utilisation"],
    machines.slice(0, MOST_ROWS).map((use) => row("machine", use.machine, use.processing, use.setup, use.utilisation)));
  fillTable("resources", ["person or tool", "capacity", "time held", "utilisation"],
    resources.slice(0, MOST_ROWS).map((use) => row("resource", use.resource, use.capacity, use.held, use.utilisation)));
  byId("resources").closest("section").hidden = !resources.length;
  byId("bottleneck").textContent = main ? bottleneckText(main) : "";
}

function showLateJobs() {
  const late = lateJobs(picked);
  const count = late ? `${late.length ? number(late.length) : "No"} late job${late.length === 1 ? "" : "s"}` : "No explanation in this result";
  byId("late-title").textContent = count + (late?.length > MOST_ROWS ? `, of which the latest ${number(MOST_ROWS)}` : "") + (unscheduled ? `, and ${unscheduled}` : "");
  const rows = (late ?? []).slice(0, MOST_ROWS).map((job) => tableRow([job.job, times.span(job.late_by), whyLate(job, times)], () => {
    follow(job.job, true);
    byId("gantt").scrollIntoView({ block: "nearest" });
  }));
  fillTable("late", ["job", "late by", "mainly because"], rows);
}

function pick(place) {
  picked = place;
  byId("gantt-title").textContent = place ? names[place] : "Chosen schedule";
  showUtilisation();
  showLateJobs();
  return Promise.all([showSchedules(), gantt.show(schedules[place], lateJobs(place))]);
}

function follow(job, bringIntoView) {
  byId("follow").value = job ?? "";
  return gantt.follow(job, bringIntoView);
}

function describe({ row, down, changeover, load, time }) {
  const when = ({ start, end }) => `${times.point(start)} to ${times.point(end)}`;
  if (load) {
    // A row does not say which of its needs last only for its first stretch.
    const users = schedules[picked].operations.filter((one) => one.start <= time && time < one.end && one.resources?.includes(load.resource));
    const work = users.slice(0, MOST_IN_TIP).map((one) => `${one.job}, ${one.operation} on ${one.machine}`);
    return [`${load.resource}: ${load.amount} of ${load.capacity} held`, when(load), "Work under way that uses it:", ...work, ...(users.length > work.length ? ["…"] : [])];
  }
  if (down) return [`${down.machine} is down`, when(down)];
  if (!row) return changeover && [`Changeover on ${changeover.machine}`, `${times.span(changeover.setup)}, for ${changeover.job}, ${changeover.operation}`];
  const late = gantt.late.get(row.job);
  return [
    `${row.job}, ${row.operation}`,
    `On ${row.machine}${gantt.isRunning(row) ? ", running" : row.pinned ? ", pinned" : ""}`,
    row.resources?.length && `With ${row.resources.join(", ")}`,
    when(row),
    row.setup && `After a changeover of ${times.span(row.setup)}`,
    late && `The job is late by ${times.span(late.late_by)}. ${whyLate(late, times)}`,
  ].filter(Boolean);
}

function showTip(event) {
  const lines = !event.buttons && describe(gantt.at(event.clientX, event.clientY)), tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 24)}px`;
  tip.style.top = `${event.clientY + (event.clientY + tip.offsetHeight + 24 > innerHeight ? -tip.offsetHeight - 10 : 16)}px`;
}

function showHeader() {
  const facts = [
    `${number(gantt.jobs.size)} jobs, ${number(result.chosen.operations.length)} operations, ${number(gantt.machines.length)} machines`,
    unscheduled,
    `${schedules.length} of ${Math.max(result.front_size, schedules.length)} schedules on the Pareto front`,
    result.solve && `solved in ${result.solve.seconds.toFixed(1)} s`,
    "now" in result && `now is ${times.point(result.now)}`,
    result.clock && `times are in ${result.clock.unit}s`,
  ];
  byId("summary").textContent = facts.filter(Boolean).join(" · ");
  byId("stale").textContent = result.stale ? staleText(result.stale) : "";
  const notices = [...(result.unscheduled ?? []).map((order) => `Unscheduled: ${order.message}`), ...result.warnings];
  byId("notices").append(...notices.slice(0, MOST_ROWS).map((text) => element("li", {}, text)));
  // The plot begins with objectives in which the schedules differ.
  const varied = objectives.toSorted((a, b) => differs(b) - differs(a));
  for (const [place, id] of ["across", "up"].entries()) {
    byId(id).append(...objectives.map((name) => element("option", { value: name }, objectiveTitle(name))));
    Object.assign(byId(id), { value: varied[place] ?? varied[0], onchange: showSchedules });
  }
  for (const job of gantt.jobs.keys()) byId("jobs").append(element("option", { value: job }));
}

function differs(name) {
  return schedules.some((schedule) => schedule.objectives[name] !== result.chosen.objectives[name]);
}

function listen() {
  const chart = byId("gantt");
  let pressed = null;
  byId("front").on("plotly_click", (event) => pick(event.points[0].pointIndex));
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
      const job = gantt.at(event.clientX, event.clientY).row?.job ?? null;
      setTimeout(() => follow(job === gantt.followed ? null : job));
    }
    pressed = null;
  });
  byId("follow").oninput = ({ target }) => gantt.follow(gantt.jobs.has(target.value) ? target.value : null, true);
  byId("zoom-in").onclick = () => gantt.zoom(0.5);
  byId("zoom-out").onclick = () => gantt.zoom(2);
  byId("earlier").onclick = () => gantt.zoom(1, -0.5);
  byId("later").onclick = () => gantt.zoom(1, 0.5);
  byId("whole").onclick = () => gantt.view(null);
  addEventListener("resize", () => gantt.draw());
  document.body.dataset.ready = "true";
}

showHeader();
pick(0).then(listen);
