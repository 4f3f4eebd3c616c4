// Ties the report together.

const result = JSON.parse(byId("result").textContent);
const schedules = [result.chosen, ...result.alternatives], objectives = Object.keys(result.chosen.objectives);
// A plan's alternatives are numbered as `alternative_selected` counts them.
const names = schedules.map((_, place) => (place ? `Alternative ${"revision" in result ? place - 1 : place}` : "Chosen"));
const { times } = gantt.load(result);
const unscheduled = result.unscheduled?.length ? `${number(result.unscheduled.length)} unscheduled` : "";
let picked = 0;

function showSchedules() {
  const rows = schedules.map((schedule, place) => {
    const values = objectives.map((name) => number(schedule.objectives[name] ?? NaN));
    const late = lateJobs(result, place) ? number(lateJobs(result, place).length) : "";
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
    share === null ? "no limit" : [element("meter", { value: share }), `${Math.round(100 * share)}%`.padStart(4, "\u2007")],
  ]);
  fillTable("machines", ["machine", "processing", "changeovers", "utilisation"],
    machines.slice(0, MOST_ROWS).map((use) => row("machine", use.machine, use.processing, use.setup, use.unlimited ? null : use.utilisation)));
  fillTable("resources", ["person or tool", "capacity", "time held", "utilisation"],
    resources.slice(0, MOST_ROWS).map((use) => row("resource", use.resource, use.capacity, use.held, use.utilisation)));
  byId("resources").closest("section").hidden = !resources.length;
  byId("bottleneck").textContent = main ? bottleneckText(main) : "";
}

function showLateJobs() {
  const late = lateJobs(result, picked);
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
  return Promise.all([showSchedules(), gantt.show(place)]);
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
  listJobs();
}

function differs(name) {
  return schedules.some((schedule) => schedule.objectives[name] !== result.chosen.objectives[name]);
}

function listen() {
  byId("front").on("plotly_click", (event) => pick(event.points[0].pointIndex));
  listenToChart((row) => follow(!row || row.job === gantt.followed ? null : row.job));
  document.body.dataset.ready = "true";
}

showHeader();
pick(0).then(listen);
