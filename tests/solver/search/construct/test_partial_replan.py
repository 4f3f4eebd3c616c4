from itertools import pairwise

import msgspec

from benchmarks.shops import disturbed, real_shop
from paretoshop.search import hybrid
from tests.solver.tiny import front, solved


def test_partial_replans_fill_the_front_between_few_moves_and_many(monkeypatch):
    requests = []
    for seed in (1, 5):
        instance = real_shop(300, seed=seed)
        plan = solved(instance, objectives=["total_tardiness"], max_evaluations=200_000)["chosen"]
        requests.append({"instance": msgspec.to_builtins(disturbed(instance, seed=seed)), "baseline": plan})

    def widest_gap(request):
        result = solved(request, objectives=["total_tardiness", "disruption"], max_evaluations=200_000)
        return max(after - before for before, after in pairwise(sorted(moved for _, moved in front(result))))

    with_replans = sum(map(widest_gap, requests))
    monkeypatch.setattr(hybrid, "PARTIAL_WORK", 0)
    assert with_replans < 0.75 * sum(map(widest_gap, requests))
