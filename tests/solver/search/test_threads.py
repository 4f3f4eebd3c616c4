import threading
import time

import pytest

from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.cores import Cores
from paretoshop.search.threads import search_in_threads
from tests.service.support import PATIENCE_SECONDS
from tests.solver.tiny import job, shop, step
from tests.solver.workspaces import workspace


class Lender(Cores):
    def __init__(self, granted, spare=2**40):
        super().__init__(8)
        self.granted, self.spare, self.use, self.faults = granted, spare, None, []

    def allowed(self):
        return self.granted

    def spare_bytes(self):
        return self.spare

    def note_use(self, running, most):
        self.use = running, most

    def note_fault(self, error):
        self.faults.append(error)


@pytest.fixture
def space():
    """Its archive is empty, so that any schedule in it is one that a test's thread found."""
    space = workspace(shop(job("A", step("o", {"m": 1}))))
    space.forget()
    return space


def idle(*_):
    while True:
        time.sleep(0.001)
        yield


def until(steps, condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        next(steps)


def test_threads_follow_the_grant_and_go_on_where_they_were(space):
    cores, begun, counts = Lender(1), [], []

    def search(_, thread):
        begun.append(thread)
        yield from idle()

    def drive(steps):
        for cores.granted in (3, 1, 2, 4):
            until(steps, lambda: counts[-1:] == [cores.granted] and len(begun) >= cores.granted)

    search_in_threads(space, search, drive, cores, counts.append)
    assert (sorted(begun), max(counts), cores.use) == ([0, 1, 2, 3], 4, (1, 1))
    assert not any(thread.name.startswith("paretoshop-") for thread in threading.enumerate())


def test_a_core_comes_back_while_the_caller_is_busy_and_what_it_found_is_kept(space):
    cores = Lender(2)

    def search(own, thread):
        if thread:
            first_schedule(own)
            cores.granted = 1
        yield from idle()

    def drive(steps):
        next(steps)
        until(idle(), lambda: cores.granted == 1 and cores.use[0] == 1)
        until(steps, lambda: len(space.points))

    search_in_threads(space, search, drive, cores)
    assert len(space.points) == 1


@pytest.mark.parametrize(("fault", "reported"), [(MemoryError, 0), (KeyError, 1)])
def test_a_thread_that_fails_leaves_fewer_threads_and_its_schedules(space, fault, reported):
    cores = Lender(3)

    def search(own, thread):
        if thread == 2:
            first_schedule(own)
            raise fault
        yield from idle()

    search_in_threads(space, search, lambda steps: until(steps, lambda: cores.use == (2, 2)), cores)
    assert (len(space.points), len(cores.faults)) == (1, reported)


def test_a_thread_that_the_system_refuses_is_done_without(space, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    cores, uses = Lender(3), []
    search_in_threads(space, idle, lambda steps: uses.append(next(steps) or cores.use), cores)
    assert uses == [(1, 1)]


def test_a_caller_that_runs_out_of_memory_goes_on_alone(space):
    cores, alone = Lender(2), []

    def drive(steps):
        if cores.use is None:
            until(steps, lambda: cores.use and cores.use[0] == 2)
            raise MemoryError
        alone.append(next(steps) or cores.use)

    search_in_threads(space, idle, drive, cores)
    assert alone == [(1, 1)]


@pytest.mark.parametrize(("spare_mb", "most"), [(4, None), (40, 3), (2000, 8)])
def test_no_more_cores_are_asked_for_than_there_is_memory_for(space, spare_mb, most):
    cores, uses = Lender(1, spare_mb * 2**20), []
    search_in_threads(space, idle, lambda steps: uses.append(next(steps) or cores.use), cores)
    assert uses == [most and (1, most)]
