import json

from paretoshop_service.workers.shedding import shed, shed_for_topic

POINTS = [(0, 100), (1, 99), (2, 98), (50, 50), (99, 1), (100, 0)]
CHOSEN, *OTHERS = [{"objectives": {"a": a, "b": b}, "operations": []} for a, b in POINTS]
RESULT = json.dumps({"chosen": CHOSEN, "alternatives": OTHERS, "warnings": ["earlier"], "front_size": 6}).encode()


def kept(encoded):
    return [schedule["objectives"]["a"] for schedule in json.loads(encoded)["alternatives"]]


def test_each_objectives_best_stays_longest_and_then_the_widest_spread():
    smaller = shed(RESULT, lambda encoded: len(kept(encoded)) <= 2, "for a reason")

    assert kept(smaller) == [50, 100]
    assert json.loads(smaller) == json.loads(RESULT) | {
        "alternatives": [OTHERS[2], OTHERS[4]],
        "warnings": ["earlier", "3 of 5 alternatives were left out for a reason"],
    }


def test_with_the_limit_unknown_each_refusal_halves_the_alternatives_until_none_is_left():
    sent, counts = RESULT, []
    while sent := shed_for_topic(RESULT, sent, "results", None):
        counts.append((len(kept(sent)), len(json.loads(sent)["warnings"])))

    assert counts == [(2, 2), (1, 2), (0, 2)]
