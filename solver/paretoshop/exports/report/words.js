// Causes and warnings as sentences.

const objectiveTitle = (name) => (name === "late_jobs" ? "weighted late jobs" : name.replaceAll("_", " "));

// A result of an earlier release has no `waits`, and only the fields of the largest.
function whyLate(late, times) {
  const [first = late, second] = late.waits ?? [];
  const causes = [first, ...(second?.waited >= first.waited / 4 ? [second] : [])].map((loss) => lossText(loss, times));
  const knockOn = (late.waits ?? []).reduce((sum, loss) => sum + (loss.knock_on ?? 0), 0);
  if (knockOn && knockOn >= first.waited / 4) causes.push(`Waiting costs it ${times.span(knockOn)} more, in closed hours and gaps that it cannot use.`);
  return causes.join(" ");
}

function lossText({ cause, waited, machine, resource, material, awaited_job: awaited }, times) {
  const lost = times.span(waited);
  return {
    release: `Its release accounts for ${lost}.`,
    machine: `It waits ${lost} for other work on ${machine}.`,
    downtime: `It loses ${lost} to downtime of ${machine}.`,
    closed: `It loses ${lost} to the closed hours of ${resource ?? machine}.`,
    overdue: `It was ${lost} overdue before the plan begins.`,
    changeovers: `It waits ${lost} for changeovers on ${machine}.`,
    pin: `Its pin costs it ${lost}.`,
    baseline: `It waits ${lost} to keep its planned start.`,
    own_work: "Its own work takes too long, even with no wait.",
    resource: `It waits ${lost} for ${resource}.`,
    material: `It waits ${lost} for the material ${material}.`,
    job: `It waits ${lost} for job ${awaited}.`,
    max_wait: `It is held back ${lost}, so that its next step can follow within the longest wait.`,
  }[cause];
}

function bottleneckText({ kind, id, reason }) {
  return `Bottleneck: ${kind} ${id}, which ${reason === "lateness" ? "holds up the late jobs most" : "is the busiest"}.`;
}

function staleText({ code, message, latest_event_id: event }) {
  return `This plan is stale. No plan could be made for the events up to "${event}" (${code}: ${message}).`;
}
