"""Downtime that leaves the problem the same must leave the search the same."""

import msgspec
import numpy as np
import pytest

from benchmarks.shops import plain_shop, with_far_window, with_shared_breaks
from paretoshop.model.calendars import Calendar
from paretoshop.model.tables import MAKESPAN
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.goals import GoalPicker
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.working_time import WorkingTime
from tests.solver.tiny import job, shop, step, windows
from tests.solver.workspaces import workspace


def searched(instance, genes=None):
    space = workspace({"instance": msgspec.to_builtins(instance)}, ["makespan"])
    clock, own = WorkingTime(space), first_schedule(space)
    genes = own if genes is None else genes
    search = TabuSearch(clock)
    for _ in range(5):
        list(search.run(GoalPicker(space).preferred(), genes.copy(), 1.0, 300))
    return clock, genes, int(space.points[0, MAKESPAN])


@pytest.mark.parametrize("disguise", [with_far_window, with_shared_breaks])
@pytest.mark.parametrize("seed", range(3))
def test_tabu_search_finds_the_same_makespan_in_working_time(seed, disguise):
    instance = plain_shop(80, seed, machines=6)
    _, genes, plain = searched(instance)
    clock, _, disguised = searched(disguise(instance, plain), genes)
    assert clock.breaks.working_time(0, disguised) == plain
    assert clock.agrees


def test_the_clock_stands_only_while_every_machine_is_down():
    jobs = job("j", step("x", {"a": 1}), step("y", {"b": 1}))
    request = shop(jobs, a={"unavailable": windows((2, 6), (9, 11))}, b={"unavailable": windows((4, 10))}, unused={})
    assert WorkingTime(workspace(request)).breaks.spans == [(4, 6), (9, 10)]


def test_a_window_in_the_way_is_noticed():
    space = workspace(shop(job("j", step("x", {"a": 5}), step("y", {"b": 1})), a={"unavailable": windows((3, 9))}))
    clock, genes = WorkingTime(space), first_schedule(space)
    for _ in range(5):
        clock.confirm(genes)
    assert not clock.agrees


def test_a_reading_of_the_clock_leads_back_to_the_first_time_that_shows_it():
    assert Calendar([(2, 5), (7, 8)]).time_at(np.arange(7)).tolist() == [0, 1, 2, 6, 7, 9, 10]
