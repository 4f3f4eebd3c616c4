import msgspec
import numpy as np
import pytest

from benchmarks.shops import real_shop
from paretoshop.model.tables import TOTAL_TARDINESS
from paretoshop.search.beam import engine
from paretoshop.search.beam.engine import BeamSearch
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.goals import GoalPicker
from paretoshop.search.working_time import WorkingTime
from tests.solver.random_plants import steps_of
from tests.solver.random_shops import random_request
from tests.solver.workspaces import workspace


def started(request, objective, evaluations, seed=0):
    space = workspace(request, [objective], seed)
    space.budget.max_evaluations = evaluations
    first_schedule(space)
    goal_picker = GoalPicker(space)
    return space, goal_picker, goal_picker.preferred()


@pytest.mark.parametrize("seed", range(40))
def test_the_best_draft_costs_what_decoding_says(seed, monkeypatch):
    """Under downtime, changeovers, lags and releases."""
    request, beams, objective = random_request(seed, 12, 6), [], ["total_tardiness", "total_flow_time"][seed % 2]
    for operation in steps_of(request["instance"]):
        operation.pop("pinned", None)
        for option in operation["options"]:
            option["duration"] = max(1, option["duration"])
    for one in request["instance"]["jobs"]:
        one["release"] = max(0, one.get("release", 0))
    space, goal_picker, goal = started(request, objective, 20_000, seed)
    new_beam = engine.new_beam
    monkeypatch.setattr(engine, "new_beam", lambda *arguments: beams.append(new_beam(*arguments)) or beams[-1])
    monkeypatch.setattr(engine, "SETUP_SHARE", 0.0)
    list(BeamSearch(WorkingTime(space), goal_picker, goal).run())
    assert np.sort(space.graph.order).tolist() == list(range(space.shop.size))
    assert beams[-1].drafts["spent"][0] == pytest.approx(space.graph.values @ goal.cost_function["weight"])


def test_it_beats_a_fitted_rule_on_a_large_shop():
    request = {"instance": msgspec.to_builtins(real_shop(1500, 7))}
    by_rule, goal_picker, goal = started(request, "total_tardiness", 800)
    list(RuleFitter(by_rule, Rules(by_rule.shop)).run(goal))
    by_beam, goal_picker, goal = started(request, "total_tardiness", 400_000)
    RuleFitter(by_beam, Rules(by_beam.shop)).sample(goal)
    list(BeamSearch(WorkingTime(by_beam), goal_picker, goal).run())
    assert by_beam.points[0, TOTAL_TARDINESS] < 0.95 * by_rule.points[0, TOTAL_TARDINESS]
