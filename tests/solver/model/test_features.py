import pytest

from paretoshop.model.features import Feature, UnhandledFeatureError
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.tplpso import engine as swarm
from tests.solver.tiny import job, pin, setups, shop, solved, step, windows
from tests.solver.workspaces import workspace


def two_jobs(machine=None, **fields):
    first, second = step("o", {"m": 2, "n": 3}, family="a", **fields), step("o", {"m": 2, "n": 3}, family="b")
    return shop(job("A", first), job("B", second), m=machine)


@pytest.mark.parametrize(
    ("request_", "features"),
    [
        (two_jobs(lag_after=2, resumable=True), Feature(0)),
        (two_jobs({"unavailable": windows((4, 5))}), Feature.DOWNTIME),
        (two_jobs({"unavailable": windows((-4, 0))}), Feature(0)),
        (two_jobs({"setups": setups(a_b=1)}, pinned=pin("m", 0)), Feature.SETUPS | Feature.PINS),
    ],
)
def test_a_model_lists_the_features_that_it_uses(request_, features):
    assert workspace(request_).shop.features == features


def test_the_swarm_handles_every_feature_and_refuses_one_that_it_does_not_name(monkeypatch):
    assert ~Feature(0) == swarm.HANDLES
    monkeypatch.setattr(swarm, "HANDLES", ~Feature.DOWNTIME)
    with pytest.raises(UnhandledFeatureError, match="DOWNTIME"):
        solved(two_jobs({"unavailable": windows((4, 5))}), algorithm="tplpso")


def test_the_general_search_takes_over_a_feature_that_annealing_does_not_name(monkeypatch):
    request = two_jobs({"unavailable": windows((1, 5))})
    monkeypatch.setattr(Annealer, "HANDLES", ~Feature.DOWNTIME)
    with pytest.raises(UnhandledFeatureError, match="DOWNTIME"):
        Annealer(workspace(request))
    assert solved(request, max_evaluations=2000)["chosen"]["objectives"]["makespan"] == 6
