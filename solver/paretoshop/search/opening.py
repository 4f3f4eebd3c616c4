"""Finds good schedules fast, by trying out dispatching rules and then adjusting single jobs' priorities."""

import numpy as np

from paretoshop.compiled import Floats
from paretoshop.problem import OVERRUN, TOTAL_TARDINESS
from paretoshop.search.dispatch import Rule, dispatch, new_dispatcher
from paretoshop.search.goals import Goal, Planner
from paretoshop.starts import latest_starts_for_pins
from paretoshop.workspace import Steps, Workspace

LONGEST_QUEUE = 100
# A rule's traits, as powers of two: the first guess at each, and how widely it is varied.
TRAITS = {
    "slack": (-2.0, 1.5),
    "setup": (1.0, 1.5),
    "idle": (1.5, 1.0),
    "slowness": (1.0, 1.5),
    "thrift": (0.0, 1.5),
    "patience": (-1.0, 1.5),
    "lead_time": (1.0, 0.7),  # how many times its remaining work a job is expected to need
    "short_step": (-2.0, 1.5),
    "work_left": (-0.5, 1.0),  # favours little of it against tardiness, and much of it otherwise
}
FIRST_GUESS, VARIATION = np.array(list(TRAITS.values())).T


class Opening:
    def __init__(self, space: Workspace) -> None:
        model, jobs = space.model, space.problem.jobs
        self.space, self.dispatcher = space, new_dispatcher(space.problem)
        self.job_of = space.problem.operations["job"][:-1]
        self.work_left = np.maximum(1, model.shortest + model.work_after()) / model.typical_duration
        self.pin_starts = latest_starts_for_pins(model)
        self.dispatcher.urgencies["shortest"] = model.shortest
        self.most_open_jobs = max(1, int(LONGEST_QUEUE * len(model.machine_ids) / model.option_counts.mean()))
        self.releases = space.problem.operations["job_gap"][jobs["first"]]
        self.log_weights = (
            np.log(np.maximum(jobs["weight"], 1e-12))[self.job_of] - 30 * np.isinf(jobs["due"])[self.job_of]
        )

    def run(self, planner: Planner, goal: Goal, tries: int, share: float) -> Steps:
        """Climbs toward `goal` for that many tries, within that `share` of the whole budget."""
        space, rng, jobs = self.space, self.space.rng, len(self.space.problem.jobs)
        traits, biases, best = FIRST_GUESS, np.zeros(jobs), None
        began, tried, used = space.budget.share_spent, 0, 0.0
        while used < 1:
            new_traits, new_biases = traits, biases
            if tried and rng.random() < max(0.1, 1 - tried / 150):
                new_traits = traits + VARIATION * rng.normal(size=len(traits)) * (rng.random(len(traits)) < 0.4)
            elif tried:
                new_biases = biases + rng.normal(size=jobs) * (rng.integers(jobs, size=jobs) < 3)
            values = self.build(goal, new_traits, new_biases)
            if best is None or _is_no_worse(planner, goal, values, best):
                traits, biases, best = new_traits, new_biases, values
            tried += 1
            used = max(tried / tries, (space.budget.share_spent - began) / share)
            yield

    def build(self, goal: Goal, traits: Floats, biases: Floats) -> Floats:
        space, model, urgencies = self.space, self.space.model, self.dispatcher.urgencies
        typical, jobs = model.typical_duration, space.problem.jobs
        slack, setup, idle, slowness, thrift, patience, lead_time, short_step, work_left = (
            2 ** np.clip(traits, -12, 12)
        ).tolist()
        priority = biases[self.job_of] - short_step * np.log1p(model.shortest / typical)
        latest = np.zeros(model.size)
        if goal.focus == TOTAL_TARDINESS or goal.aim["penalty"][TOTAL_TARDINESS]:
            priority += self.log_weights - work_left * np.log(self.work_left)
            latest = np.nan_to_num(jobs["due"], posinf=0)[self.job_of] - lead_time * typical * self.work_left
        else:
            priority += work_left * self.work_left
        before_pin = np.isfinite(self.pin_starts)
        urgencies["priority"] = np.where(before_pin, priority.max() + 5, priority)
        urgencies["latest_start"] = np.where(before_pin, self.pin_starts - 2 * typical, latest)
        rule = Rule(slack / typical, setup / typical, idle / typical, slowness / typical, thrift, patience * typical)
        if len(jobs) > self.most_open_jobs:
            firsts = urgencies[jobs["first"]]
            entry = np.maximum(self.releases, firsts["latest_start"]) - firsts["priority"] / rule.slack
            self.dispatcher.admission[:] = np.argsort(entry, kind="stable")
        else:
            self.dispatcher.admission[:] = np.arange(len(jobs))
        dispatch(space.problem, space.graph, self.dispatcher, rule, self.most_open_jobs)
        space.offer(space.graph)
        space.count(0, 20_000 + 100 * model.size)
        return space.graph.values.copy()


def _is_no_worse(planner: Planner, goal: Goal, values: Floats, best: Floats) -> bool:
    if values[OVERRUN] != best[OVERRUN]:
        return bool(values[OVERRUN] < best[OVERRUN])
    old, new = planner.costs(goal, np.stack([best, values]))
    return bool(new <= old)
