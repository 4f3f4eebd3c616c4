import numpy as np
import pytest

import paretoshop
from benchmarks.shops import dated_shop, pinned, real_shop
from paretoshop.model.tables import OVERRUN, TOTAL_SETUP
from paretoshop.schedule.decoder import decode, genes_by
from paretoshop.schedule.graph import new_graph
from paretoshop.search.annealing.pins import held_between_pins, queued, with_queued_pins
from tests.solver.tiny import job, pin, setups, shop, step
from tests.solver.workspaces import workspace

TARDINESS = ["total_tardiness"]


def timed(tables, genes):
    graph = new_graph(tables)
    decode(tables, graph, genes, 0.0)
    return graph


def around_a_pin(duration):
    work = [job(name, step("o", {"m": duration}, family="red")) for name in ("A", "B")]
    blue = job("P", step("o", {"m": 4}, family="blue", pinned=pin("m", 6)))
    return workspace(shop(*work, blue, m={"setups": setups(red_blue=2, blue_red=1)}))


def test_work_overruns_a_queued_pin_and_delays_nothing_behind_it():
    graph = timed(with_queued_pins(around_a_pin(5).tables), genes_by(np.array([0, 2, 1])))
    assert graph.timings["start"][:3].tolist() == [0, 11, 6]
    assert graph.values[[OVERRUN, TOTAL_SETUP]].tolist() == [1, 3]


def test_work_behind_a_queued_pin_stays_there_in_the_real_shop():
    space, genes = around_a_pin(1), genes_by(np.array([0, 2, 1]))
    view = with_queued_pins(space.tables)
    timed(view, genes)
    assert timed(space.tables, genes).timings["start"][:3].tolist() == [0, 1, 6]
    assert timed(space.tables, held_between_pins(view, genes)).timings["start"][:3].tolist() == [0, 11, 6]


def test_work_that_flowed_past_a_pin_is_queued_behind_it():
    space = around_a_pin(3)
    genes = queued(space.shop, timed(space.tables, genes_by(np.arange(3))))
    assert genes["operation"].tolist() == [0, 2, 1]


@pytest.mark.parametrize("generate", [dated_shop, real_shop])
def test_a_shop_with_half_of_a_good_schedule_pinned_gets_about_as_good_a_one(generate):
    options = {"objectives": TARDINESS, "seed": 1, "budget_seconds": 600}
    instance = generate(200, 1)
    source = paretoshop.solve(instance, max_evaluations=100_000, **options).chosen
    found = paretoshop.solve(pinned(instance, source, 0.5, 1), max_evaluations=300_000, **options).chosen
    assert found.objectives["total_tardiness"] <= 1.25 * source.objectives["total_tardiness"]
