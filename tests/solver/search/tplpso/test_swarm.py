import numpy as np
import pytest

from paretoshop import SwarmSettings
from paretoshop.search.tplpso.engine import INERTIA, dealt_start, random_start
from tests.solver.solving.test_solve import busy_shop
from tests.solver.tiny import front, job, shop, solved, step
from tests.solver.workspaces import workspace


@pytest.mark.parametrize(
    ("name", "halfway", "last"),
    [
        ("linear", 0.65, 0.4),
        ("upward_parabola", 0.525, 0.4),
        ("downward_parabola", 0.775, 0.4),
        ("exponential", 0.4579, 0.4306),
    ],
)
def test_inertia_falls_as_in_the_paper(name, halfway, last):
    assert [INERTIA[name](spent) for spent in (0, 0.5, 1)] == pytest.approx([0.9, halfway, last], abs=1e-4)


def test_the_dealt_start_serves_the_jobs_in_rounds():
    space = workspace(
        shop(*(job(f"j{n}", *(step(f"o{k}", {"m": 1}) for k in range(size))) for n, size in enumerate([3, 3, 4, 2])))
    )
    jobs = space.tables.operations["job"][dealt_start(space)["operation"]].tolist()
    order = jobs[:4]
    assert sorted(order) == [0, 1, 2, 3]
    assert jobs == [*order, *order, *(number for number in order if number != 3), 2]


def test_the_random_start_keeps_each_jobs_order():
    space = workspace(busy_shop())
    places = np.argsort(random_start(space)["operation"])
    assert (np.diff(places.reshape(12, 5)) > 0).all()
    assert not (np.diff(places) > 0).all()


@pytest.mark.parametrize("inertia", INERTIA)
def test_flying_improves_on_a_random_first_swarm(inertia):
    settings = {"algorithm": "tplpso", "swarm": SwarmSettings(start="random", inertia=inertia)}
    first, flown = solved(busy_shop(), max_evaluations=201, **settings), solved(busy_shop(), **settings)
    assert front(flown)[0][0] < front(first)[0][0]


def test_the_dealt_start_beats_the_random_one():
    dealt, drawn = (
        front(solved(busy_shop(), algorithm="tplpso", max_evaluations=201, swarm=SwarmSettings(start=start)))[0]
        for start in ("dispatch", "random")
    )
    assert dealt[0] < drawn[0]


def test_settings_check_themselves():
    with pytest.raises(ValueError, match="inertia must be one of linear"):
        SwarmSettings(inertia="cubic")
