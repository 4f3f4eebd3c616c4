"""Gets every kernel ready, so that no solve compiles inside its budget."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

import filelock
import numpy as np
from numba.core import event

from paretoshop.analysis.bounds import lower_bounds
from paretoshop.jit.cache import cache_folder
from paretoshop.model.model import Model
from paretoshop.model.shop import Shop
from paretoshop.pareto.selection import Selector
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.budget import Budget
from paretoshop.search.construct.initial import first_schedule, repair_baseline
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.goals import GoalPicker
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.tplpso.engine import SwarmSettings, tplpso
from paretoshop.search.workspace import Workspace
from paretoshop_schemas import Baseline, BaselineOperation, Instance, Job, Machine, Operation, Option, Request

_lock = threading.Lock()
_ready = threading.Event()


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Loads the compiled search, which `solve` otherwise does on its first call, before the budget starts.

    The first time on a machine it must be compiled, which takes under a minute. `on_compile` is called before that.
    """
    with _lock:
        if not _ready.is_set():
            announce = _Announcer(on_compile)
            with _one_process_at_a_time(announce), event.install_listener("numba:compile", announce):
                _call_each_kernel()
            _ready.set()


class _Announcer(event.Listener):
    def __init__(self, on_compile: Callable[[], None] | None) -> None:
        self._on_compile = on_compile

    def on_start(self, event: Any) -> None:
        on_compile, self._on_compile = self._on_compile, None
        if on_compile:
            on_compile()

    def on_end(self, event: Any) -> None:
        pass


@contextlib.contextmanager
def _one_process_at_a_time(announce: _Announcer) -> Iterator[None]:
    """Workers that start together wait for the first to compile. A read-only cache needs no lock."""
    lock = filelock.FileLock(cache_folder() / "compile.lock")
    with contextlib.suppress(OSError, NotImplementedError):
        try:
            lock.acquire(timeout=5)
        except filelock.Timeout:
            announce.on_start(None)
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _call_each_kernel() -> None:
    instance = Instance([Machine("m")], [Job("j", [Operation("o", [Option("m", 1)])])])
    baseline = Baseline([BaselineOperation("j", "o", "m", 0)])
    model = Model(Shop(Request(request_id="warm-up", instance=instance, baseline=baseline)), ["makespan"])
    space = Workspace(model, Selector(model, None), lower_bounds(model), Budget(0, 1, 10**6), np.random.default_rng(0))
    genes, goal_picker = first_schedule(space), GoalPicker(space)
    repair_baseline(space)
    space.sibling().genes_in(space.graph)
    goal, swarm = goal_picker.lead(), tplpso(space, SwarmSettings(particles=2))
    for steps in (
        RuleFitter(space).run(goal_picker, goal),
        TabuSearch(space).run(goal, genes, 1.0, 1),
        Annealer(space).run(goal, genes, 1.0, 100, 1.0),
        *[swarm] * 3,
    ):
        next(steps)
