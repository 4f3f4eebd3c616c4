"""Gets every kernel ready, so that no solve compiles inside its budget."""

from collections.abc import Callable

import numpy as np

from paretoshop.analysis.bounds import lower_bounds
from paretoshop.analysis.congestion import raise_bounds
from paretoshop.jit.warmup import load_once
from paretoshop.model.model import Model
from paretoshop.pareto.selection import Selector
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.budget import Budget
from paretoshop.search.construct.baseline import repair_baseline
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.goals import GoalPicker
from paretoshop.search.justification.engine import Justifier
from paretoshop.search.sweep.engine import Sweeper
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.tplpso.engine import SwarmSettings, tplpso
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import Workspace
from paretoshop.solving.writer import Writer
from paretoshop_schemas import (
    Baseline,
    BaselineOperation,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Pin,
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


def _tiny_shop() -> tuple[Request, Workspace]:
    route = [Operation("o", [Option("m", 1)]), Operation("p", [Option("m", 1)], pinned=Pin("m", 1))]
    instance = Instance([Machine("m", setups=[Setup("a", "b", 1)])], [Job("j", route)])
    baseline = Baseline([BaselineOperation("j", "o", "m", 0)])
    request = Request(request_id="warm-up", instance=instance, baseline=baseline)
    model = Model(request, ["makespan", "total_setup"])
    budget = Budget(0, 1, 10**6)
    return request, Workspace(model, Selector(model, None), lower_bounds(model), budget, np.random.default_rng(0))


def _call_default_kernels() -> None:
    request, space = _tiny_shop()
    genes, goal_picker = first_schedule(space), GoalPicker(space)
    repair_baseline(space)
    Writer(request, space.model, space.selector, space.bounds.values).schedule(genes)
    space.sibling().genes_in(space.graph)
    goal, clock = goal_picker.preferred(), WorkingTime(space)
    flowing = Model(request, ["total_flow_time"])
    list(raise_bounds(flowing, lower_bounds(flowing), space.bounds.values + np.inf, 10**6))
    for steps in (
        RuleFitter(space).run(goal_picker, goal),
        TabuSearch(clock).run(goal, genes, 1.0, 1),
        Sweeper(clock).run(goal, genes, 1.0, 1),
        Justifier(space).run(goal, np.zeros(len(genes)), space.model.first_options),
        Annealer(space).run(goal, genes, 1.0, 100, 1.0),
    ):
        next(steps, None)


def _call_swarm_kernels() -> None:
    space = _tiny_shop()[1]
    first_schedule(space)
    steps = tplpso(space, SwarmSettings(particles=2))
    for _ in range(3):
        next(steps)
