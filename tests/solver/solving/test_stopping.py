import pytest

from paretoshop import InputError
from tests.service.support import overbooked_request
from tests.solver.tiny import job, shop, solved, step


def hasty_shop():
    """Each changeover outlasts the wait that it falls into."""
    route = step("heat", {"m": 1}, family="a", max_wait_after=1), step("forge", {"m": 1}, family="b")
    return shop(*(job(f"j{n}", *route) for n in range(30)), m={"setups": [{"duration": 2}]})


@pytest.mark.parametrize("request_", [overbooked_request("tiny"), hasty_shop()], ids=["pins", "longest waits"])
def test_the_search_for_a_first_schedule_stops_when_told_and_gives_no_verdict(request_):
    answers = [True, False, False]
    with pytest.raises(InputError) as caught:
        solved(request_, max_evaluations=None, budget_seconds=20, should_stop=answers.pop)
    assert (caught.value.code, caught.value.path, caught.value.request_id) == ("interrupted", "", "tiny")
    assert answers == []
