"""Gets every kernel ready, so that no solve compiles inside its budget."""

import itertools
from collections.abc import Callable

import numpy as np

from paretoshop.analysis.bounds import lower_bounds
from paretoshop.analysis.congestion import raise_bounds
from paretoshop.jit.warmup import load_once
from paretoshop.model.model import Model
from paretoshop.model.tables import MAKESPAN
from paretoshop.pareto.selection import Selector
from paretoshop.schedule.graph import Genes
from paretoshop.schedule.postponing import postpone
from paretoshop.schedule.slack import NEVER_LATER_THAN_DUE
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.beam.engine import ROUNDS, BeamSearch
from paretoshop.search.budget import Budget
from paretoshop.search.commitments.alone import JobsAlone
from paretoshop.search.commitments.settling import Settler
from paretoshop.search.construct.baseline import repair_baseline
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.goals import GoalPicker
from paretoshop.search.parts.engine import Incumbent, PartSearch
from paretoshop.search.reinsertion.engine import Reinserter
from paretoshop.search.sequencing.policy import Resequencing
from paretoshop.search.sweep.engine import Sweeper
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.tplpso.engine import SwarmSettings, tplpso
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import Workspace
from paretoshop.situation import Commitment, Situation
from paretoshop.solving.writer import Writer
from paretoshop_schemas import (
    Baseline,
    BaselineOperation,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Request,
    Setup,
)


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Loads the compiled search, which `solve` otherwise does on its first call, before the budget starts.

    The first time on a machine it must be compiled, which takes under a minute. `on_compile` is called before that.
    """
    load_once([_call_default_kernels, _call_swarm_kernels], on_compile)


def warm_up_for(algorithm: str, on_compile: Callable[[], None] | None = None) -> None:
    """Like `warm_up`, for only what a solve with this algorithm calls."""
    load_once([_call_default_kernels, *[_call_swarm_kernels] * (algorithm == "tplpso")], on_compile)


def _tiny_shop() -> tuple[Request, Model, Workspace, Genes]:
    route = [Operation(name, [Option("m", 1)]) for name in "op"]
    instance = Instance([Machine("m", setups=[Setup("a", "b", 1)])], [Job(name, route, due=0) for name in "jk"])
    baseline = Baseline([BaselineOperation("j", "o", "m", 0)])
    request = Request(request_id="warm-up", instance=instance, baseline=baseline)
    situation = Situation(commitments=[Commitment("j", "p", 0, "m", 1000, 1000)])
    model, budget = Model(request, ["total_flow_time", "total_setup"], situation), Budget(0, 1, 10**6)
    space = Workspace(model, Selector(model, None), lower_bounds(model), budget, np.random.default_rng(0))
    return request, model, space, first_schedule(space)


def _call_default_kernels() -> None:
    request, model, space, genes = _tiny_shop()
    goal_picker, clock = GoalPicker(space), WorkingTime(space)
    repair_baseline(space)
    Writer(request, model, space.selector, space.bounds).schedule(genes)
    space.sibling().genes_in(space.graph)
    goal = goal_picker.preferred()
    postpone(model.tables, space.graph, NEVER_LATER_THAN_DUE)
    JobsAlone(model, space.rng)
    Settler(space, model.commitments).settle(0, lambda: True)
    for steps in (
        raise_bounds(model, space.bounds, space.bounds + np.inf, 10**6),
        RuleFitter(space, Rules(model)).run(goal),
        itertools.islice(BeamSearch(clock, goal_picker, goal).run(), ROUNDS + 1),
        TabuSearch(clock).run(goal_picker.minimise(MAKESPAN), genes, 1.0, 1),
        Sweeper(clock).run(goal, genes, 1.0, 1),
        itertools.islice(PartSearch(space, Rules(model), Incumbent(model.size), model.size).run(goal), 2),
        itertools.islice(Resequencing(space).run(goal), 4),
        itertools.islice(Reinserter(space).run(goal), 1),
        Annealer(space).run(goal, genes, 1.0, 100, 1.0),
    ):
        list(steps)


def _call_swarm_kernels() -> None:
    steps = tplpso(_tiny_shop()[2], SwarmSettings(particles=2))
    for _ in range(3):
        next(steps)
