from itertools import pairwise

import msgspec

from benchmarks.shops import disturbed, real_shop
from tests.solver.tiny import front, solved


def test_a_disturbed_dense_plan_gets_alternatives_all_the_way_from_few_moves_to_many():
    instance = real_shop(300, seed=5)
    plan = solved(instance, objectives=["total_tardiness"], max_evaluations=200_000)["chosen"]
    request = {"instance": msgspec.to_builtins(disturbed(instance, seed=5)), "baseline": plan}

    result = solved(request, objectives=["total_tardiness", "disruption"], max_evaluations=200_000)

    moves = sorted(moved for _, moved in front(result))
    assert moves[-1] - moves[0] > 200
    assert max(after - before for before, after in pairwise(moves)) < 70
