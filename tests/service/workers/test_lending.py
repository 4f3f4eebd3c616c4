import pytest

from paretoshop_service.workers.lending import share_out


@pytest.mark.parametrize(
    ("idle_cores", "most_threads", "threads"),
    [
        (7, [99], [8]),
        (3, [99, 99], [3, 2]),
        (5, [1, 2, 99], [1, 2, 5]),
        (9, [2], [2]),
        (-1, [9, 9], [1, 1]),
        (4, [], []),
    ],
)
def test_idle_cores_go_evenly_to_the_solves_that_can_use_them(idle_cores, most_threads, threads):
    assert share_out(idle_cores, most_threads) == threads
