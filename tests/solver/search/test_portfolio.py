import itertools

import pytest

from paretoshop.model.tables import MAKESPAN
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.portfolio import GENERAL_SHARE, Portfolio
from tests.solver.tiny import job, shop, step
from tests.solver.workspaces import workspace


class Scripted:
    """A search each of whose rounds takes the same work, and lowers the makespan by `gain`."""

    def __init__(self, space, share=0.0, gain=0):
        self.space, self.share, self.gain, self.rounds = space, share, gain, 0

    def claim(self, goal):
        return self.share

    def run(self, goal):
        self.rounds += 1
        self.space.count(1, 1000)
        self.space.points[0, MAKESPAN] -= self.gain
        yield


@pytest.fixture
def space():
    space = workspace(shop(job("A", step("o", {"m": 1}))), ["makespan"])
    space.budget.max_evaluations = 1001
    first_schedule(space)
    space.points[0, MAKESPAN] = 10_000
    return space


def shares_after_1000_rounds(space, specialists, general):
    list(itertools.islice(Portfolio(space, specialists, general).run(), 2000))
    return [search.rounds / 1000 for search in (*specialists, *general)]


def test_searches_that_gain_nothing_get_what_they_claim_and_the_general_one_keeps_a_share(space):
    specialists, left = [Scripted(space, 0.0), Scripted(space, 0.5), Scripted(space, 1.0)], 1 - GENERAL_SHARE
    shares = shares_after_1000_rounds(space, specialists, [Scripted(space)])
    assert shares == pytest.approx([0, left / 2, left / 2, GENERAL_SHARE], abs=0.005)


def test_the_search_that_gains_gets_most_of_the_work_and_the_others_are_still_tried(space):
    idle, gaining = shares_after_1000_rounds(space, [], [Scripted(space), Scripted(space, gain=1)])
    assert gaining > 0.8
    assert idle > 0.1
