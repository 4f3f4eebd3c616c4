"""Finds good schedules fast, by fitting a dispatching rule to the shop at hand."""

import numpy as np

from paretoshop.jit.arrays import Flags, Floats
from paretoshop.model.features import Feature
from paretoshop.model.tables import OF_JOB_ENDS, OVERRUN, TOTAL_FLOW_TIME, Tables
from paretoshop.schedule.decoder import decode, genes_by
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.search.construct.dispatch import Rule, dispatch, new_dispatcher
from paretoshop.search.construct.views import unpinned, with_pins
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.workspace import Steps, Workspace

LONGEST_QUEUE = 100
EVALUATIONS_PER_SECOND = 500_000  # roughly, of annealing
# A rule's traits, as powers of two: the first guess at each, and how widely it is varied.
TRAITS = {
    "slack": (-2.5, 1.2),
    "setup": (1.0, 1.0),
    "idle": (2.7, 1.0),
    "slowness": (1.2, 1.3),
    "workload_penalty": (-0.3, 1.5),
    "patience": (-2.0, 1.5),
    "lead_time": (0.6, 0.7),  # how many times its remaining work a job is expected to need
    "short_step": (-3.0, 1.5),
    "work_left": (-1.5, 1.2),  # favours little of it against tardiness, and much of it otherwise
}
# For work that leads up to a pin: its priority, and its own `slack` and `lead_time`.
DEADLINE_TRAITS = {"priority": (0.8, 0.8), "slack": (-1.6, 0.8), "lead_time": (-1.2, 0.8)}
GENERATION, PARENTS = 12, 3
MOST_TRIES, MOST_SHARE = 600, 0.15  # the share is of the whole budget
SHORT_SHARE = 0.05  # where a rule does little good: it moves nearly all of a baseline, and breaks pins


class RuleFitter:
    def __init__(self, space: Workspace) -> None:
        model, jobs = space.model, space.tables.jobs
        self.space, self.dispatcher = space, new_dispatcher(space.tables)
        self.tables, self.drafts = space.tables, _can_mend_drafts(space)
        if model.has_deadline.any() and not self.drafts:  # Then such work stays where a valid schedule has it.
            decode(space.tables, space.graph, space.member(0), 0.0)
            self.tables = with_pins(model, space.graph, model.has_deadline)
        traits = [*TRAITS.values(), *(DEADLINE_TRAITS.values() if self.drafts else ())]
        self.traits, self.variation = np.array(traits).T
        self.draft: Genes | None = None  # the best schedule by a rule, if it beats the archive but for its overrun
        self.job_of = space.tables.operations["job"][:-1]
        self.work_left = np.maximum(1, model.shortest + model.time_after()) / model.typical_duration
        self.deadlines = model.least_downstream(np.where(model.has_deadline, np.inf, model.latest_starts))
        self.dispatcher.urgencies["shortest"] = model.shortest
        self.most_open_jobs = max(1, int(LONGEST_QUEUE * len(space.tables.machines) / model.option_counts.mean()))
        self.releases = jobs["release"]
        # A part is as urgent as the most urgent job that waits for it.
        dues = model.least_downstream(jobs["due"][self.job_of])
        weights = -model.least_downstream(-np.where(np.isfinite(jobs["due"]), jobs["weight"], 0)[self.job_of])
        self.dues = np.nan_to_num(dues, posinf=0)
        self.log_weights = np.log(np.maximum(weights, 1e-12)) - 30 * np.isinf(dues)

    def run(self, goal_picker: GoalPicker, goal: Goal) -> Steps:
        """An evolution strategy. It moves to the mean of a generation's best, as one rule's result is largely luck."""
        space, spread = self.space, 1.0
        began, generation, results = space.budget.share_spent, [], []
        most_share = SHORT_SHARE if space.selector.favours_baseline or self.drafts else MOST_SHARE
        least = _soft_costs(goal_picker, goal, space.points).min()
        for tried in range(min(MOST_TRIES, space.model.size)):
            generation.append(self._varied(spread if tried else 0))
            results.append(self.build(goal, generation[-1]))
            if self.drafts and results[-1][OVERRUN] and (cost := _soft_costs(goal_picker, goal, results[-1])) < least:
                self.draft, least = space.genes_in(space.graph), cost
            yield
            if space.budget.share_spent - began > most_share:
                return
            if len(generation) == GENERATION:
                values = np.array(results)
                parents = np.argsort(_soft_costs(goal_picker, goal, values), kind="stable")[:PARENTS]
                self.traits, spread = np.array(generation)[parents].mean(axis=0), max(0.15, 0.93 * spread)
                generation, results = [], []

    def start_for(self, goal_picker: GoalPicker, goal: Goal) -> Genes:
        """Where annealing should start. The draft is given only once, and only if no valid schedule is better."""
        draft, self.draft = self.draft, None
        if draft is not None:
            decode(self.space.tables, self.space.graph, draft, 0.0)
            if (
                _soft_costs(goal_picker, goal, self.space.graph.values)
                < goal_picker.costs(goal, self.space.points).min()
            ):
                return draft
        return goal_picker.start_for(goal)

    def sample(self, goal: Goal) -> Genes:
        """A schedule by a rule near the fitted one."""
        self.build(goal, self._varied(0.7))
        return self.space.genes_in(self.space.graph)

    def fill_in(self, goal: Goal, graph: Graph, kept: Flags) -> None:
        """Offers a schedule in which these operations stay where `graph` has them, and a rule places the others."""
        space = self.space
        self._dispatch(with_pins(space.model, graph, kept), goal, self._varied(0.5))
        space.evaluate(unpinned(space, space.graph, kept), space.graph)

    def _varied(self, spread: float) -> Floats:
        return np.asarray(self.traits + spread * self.variation * self.space.rng.normal(size=len(self.traits)))

    def build(self, goal: Goal, traits: Floats) -> Floats:
        space = self.space
        self._dispatch(self.tables, goal, traits)
        if self.tables is not space.tables:
            decode(space.tables, space.graph, unpinned(space, space.graph), 0.0)
        if space.tables.most_pushes:  # A rule knows no longest waits, so it only gives the order of the blocks.
            starts, options = space.graph.timings["start"][: space.model.size], space.graph.nodes["option"]
            decode(space.tables, space.graph, genes_by(space.model.in_blocks(starts.astype(float)), options), 0.0)
        space.offer(space.graph)
        return space.graph.values.copy()

    def _dispatch(self, tables: Tables, goal: Goal, traits: Floats) -> None:
        space, model, urgencies = self.space, self.space.model, self.dispatcher.urgencies
        typical, jobs = model.typical_duration, space.tables.jobs
        slack, setup, idle, slowness, workload_penalty, patience, lead_time, short_step, work_left, *of_deadlines = (
            2 ** np.clip(traits, -12, 12)
        ).tolist()
        priority = -short_step * np.log1p(model.shortest / typical)
        latest = np.zeros(model.size)
        if goal.focus == TOTAL_FLOW_TIME:
            priority += np.log(np.maximum(jobs["weight"], 1e-12))[self.job_of] - (1 + work_left) * np.log(
                self.work_left
            )
        elif goal.focus in OF_JOB_ENDS or goal.cost_function["penalty"][OF_JOB_ENDS].any():
            priority += self.log_weights - work_left * np.log(self.work_left)
            latest = self.dues - lead_time * typical * self.work_left
        else:
            priority += work_left * self.work_left
        urgencies["priority"], urgencies["latest_start"], urgencies["slack"] = priority, latest, slack / typical
        if of_deadlines:
            self._hurry_to_pins(*of_deadlines)
        rule = Rule(setup / typical, idle / typical, slowness / typical, workload_penalty, patience * typical)
        if len(jobs) > self.most_open_jobs:
            firsts = urgencies[jobs["first"]]
            entry = np.maximum(self.releases, firsts["latest_start"]) - firsts["priority"] / firsts["slack"]
            self.dispatcher.admission[:] = np.argsort(entry, kind="stable")
        else:
            self.dispatcher.admission[:] = np.arange(len(jobs))
        dispatch(tables, space.graph, self.dispatcher, rule, self.most_open_jobs)
        space.count(0, 20_000 + 300 * model.size)

    def _hurry_to_pins(self, priority: float, slack: float, lead_time: float) -> None:
        """Work before a pin gains nothing by being early, and outranks all other work once its slack is gone."""
        model, urgencies = self.space.model, self.dispatcher.urgencies
        bound = np.isfinite(model.latest_starts)
        urgencies["priority"][bound] = np.median(urgencies["priority"]) + priority
        urgencies["slack"][bound] = slack / model.typical_duration
        latest = model.latest_starts[bound]
        urgencies["latest_start"][bound] = latest - lead_time * (self.deadlines[bound] - latest)


def _can_mend_drafts(space: Workspace) -> bool:
    """Whether annealing will have the time to mend the pins that a rule breaks. It is slow if it decodes each move."""
    model, budget = space.model, space.budget
    if not model.has_deadline.any() or model.features & (Feature.RESOURCES | Feature.MAX_WAITS):
        return False
    return (budget.max_evaluations or EVALUATIONS_PER_SECOND * (budget.deadline - budget.started)) >= model.size**2


def _soft_costs(goal_picker: GoalPicker, goal: Goal, values: Floats) -> Floats:
    """A rule seldom keeps every pin, and annealing can mend a small overrun."""
    mended = values.copy()
    mended[..., OVERRUN] = 0
    return np.asarray(goal_picker.costs(goal, mended) + goal.cost_function["weight"][OVERRUN] * values[..., OVERRUN])
