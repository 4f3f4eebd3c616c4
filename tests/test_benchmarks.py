"""The benchmarks' own parts. No time is measured here."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import ablation, dispatching, shops
from benchmarks.checking import measured
from tests.solver.tiny import front, solved


def test_the_dispatching_rules_make_valid_schedules_that_the_solver_beats():
    instance = shops.real_shop(150, seed=1)
    edd, atc = (measured(instance, rows)["total_tardiness"] for rows in dispatching.edd_and_best_atc(instance))
    assert front(solved(instance))[0][0] < atc < edd


def test_a_peers_invalid_schedule_does_not_count():
    instance = shops.real_shop(50, seed=1)
    rows = dispatching.dispatch(instance, dispatching.earliest_due_date)
    rows[-1].start -= 1
    with pytest.raises(AssertionError, match="invalid schedule"):
        measured(instance, rows)


@pytest.mark.parametrize("part", ablation.PARTS)
def test_each_ablation_changes_the_search(part):
    on_real_shops = part in ("early rejection", "batch and exchange moves")
    instance = shops.real_shop(100, seed=1) if on_real_shops else shops.plain_shop(100, seed=2, machines=7)
    settings = {"objectives": ["makespan"], "max_evaluations": 400_000}
    whole = solved(instance, **settings)
    with ablation.ablated(part):
        assert solved(instance, **settings)["chosen"] != whole["chosen"]


def test_one_command_compares_with_the_peers(tmp_path):
    for peer in ("matplotlib", "moocore", "pyjobshop", "pymoo"):
        pytest.importorskip(peer, reason='the benchmarks need the extra "bench"')
    (tmp_path / "pair.fjs").write_text("2 2\n2 1 1 3 1 2 2\n2 2 1 4 2 5 1 1 1\n")
    options = ["--only", "makespan", "hypervolume", "--seeds", "1", "--time-scale", "0.05", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "benchmarks", tmp_path, *options], cwd=Path(__file__).parents[1], check=True)
    assert "| 7 | 7 | 7 | 7 | 7 |" in (tmp_path / "makespan.md").read_text()
    assert (tmp_path / "quality-over-time.png").exists()
