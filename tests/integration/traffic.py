"""The requests and shop events of the fault run, and the count of what became of them."""

import json
import random
from collections import Counter, defaultdict
from typing import NamedTuple

from paretoshop_schemas import InputError
from paretoshop_service.live.storage.encoding import decode_state
from paretoshop_service.live.storage.question import is_question
from tests.integration.judge import faults_of
from tests.service.live import oracle
from tests.service.live.day import Day
from tests.service.live.histories import history

BAD_SHARE = 0.1
WHAT_IF_SHARE = 0.05


class Sent(NamedTuple):
    value: bytes | None
    is_good: bool


def requests(seed, count, are_tiny=False):
    """Mostly short ones, and a few long ones for them to overtake. Some ids repeat, as nothing forbids that."""
    rng = random.Random(seed)
    machines = [f"m{number}" for number in range(4)]

    def operation(number):
        options = [{"machine": name, "duration": rng.randint(1, 30)} for name in rng.sample(machines, 2)]
        return {"id": f"o{number}", "options": options}

    for _ in range(count):
        jobs = [
            {"id": f"j{job}", "operations": list(map(operation, range(4)))}
            for job in range(2 if are_tiny else rng.randint(4, 8))
        ]
        request = {
            "request_id": f"r{rng.randrange(10 * count)}",
            "budget_seconds": rng.choices([0.01, 0.05, 0.5], [60, 38, 2])[0],
            "instance": {"machines": [{"id": name} for name in machines], "jobs": jobs},
        }
        value = json.dumps(request | {"max_evaluations": 1} if are_tiny else request).encode()
        if rng.random() < BAD_SHARE:
            yield Sent(
                rng.choice([None, b"", rng.randbytes(40), value[:-9], value.replace(b'e": "m', b'e": "x', 1)]), False
            )
        else:
            yield Sent(value, True)


def shop_events(seed, count):
    """The histories of six shops, interleaved, with a what-if now and then. Half of those are sent twice."""
    histories = [history(seed + number, count // 12, f"shop{number}", budget_seconds=0.05) for number in range(6)]
    rng, events = random.Random(seed), []
    for event in (event for turn in zip(*histories, strict=True) for event in turn):
        events.append(event)
        if rng.random() < WHAT_IF_SHARE:
            question = {"type": "what_if", "event_id": f"w{len(events)}", "shop_id": event["shop_id"], "events": []}
            events += [question] * rng.randint(1, 2)
    return events


def what_ifs_astray(events, results):
    """How many have not exactly one answer, from the shop as it stood at their place among the events."""
    answers, calm, expected = defaultdict(list), defaultdict(Day), {}
    for record in results:
        if number_of(record) is None:
            answers[record.key().decode()].append(json.loads(record.value()).get("last_event_id"))
    for event in events:
        day = calm[event["shop_id"]]
        if event["type"] == "what_if":
            expected[event["event_id"]] = [day.state.last_event_id]
        else:
            day.tries(event)
    return sum(answers[name] != expected.get(name) for name in {*expected, *answers})


def shops_astray(events, states, plans, letters):
    """How many shops differ from a calm run with no broker: in their facts, dead letters, revisions or last plan."""
    faults, lettered = {}, Counter(json.loads(letter.value())["shop_id"] for letter in letters)
    latest = {record.key().decode(): decode_state(record.value()) for record in states if not is_question(record.key())}
    for shop in {event["shop_id"] for event in events}:
        calm, applied, refused = Day(), [], 0
        for event in (event for event in events if event["shop_id"] == shop and event["type"] != "what_if"):
            try:
                calm.hear(event)
                applied += [event] * (calm.state.turn > len(applied))
            except InputError:
                refused += 1
        own = [json.loads(record.value()) for record in plans if record.key().decode() == shop]
        if shop not in latest or latest[shop].facts != calm.state.facts or lettered[shop] != refused:
            faults[shop] = "its facts or dead letters differ"
        elif [plan["revision"] for plan in own] != list(range(1, latest[shop].plan.revision + 1)):
            faults[shop] = "its revisions repeat or skip"
        elif own[-1]["last_event_id"] != applied[-1]["event_id"] or any(oracle.faults_of(own[-1], applied)):
            faults[shop] = "its last plan is not valid for all its events"
    for shop, fault in faults.items():
        print(f"{shop}: {fault}")
    return len(faults)


def number_of(record):
    """None for the answer to a what-if."""
    return int(dict(record.headers())["correlation-id"]) if record.headers() else None


def count_outcomes(sent, requests, results, letters):
    """A request is invalid if its result is, or if it does not have exactly the dead letters that it should.

    Each record among `requests` is owed a result. Under a broker's fault, the sender may have written one twice.
    """
    owed = Counter(map(number_of, requests))
    assert len(owed) == len(sent)
    results = [record for record in results if number_of(record) is not None]
    answers, lettered = Counter(map(number_of, results)), Counter(map(number_of, letters))
    invalid = {number_of(letter) for letter in letters if letter.value() != sent[number_of(letter)].value}
    for record in results:
        number, result = number_of(record), json.loads(record.value())
        request = json.loads(sent[number].value) if sent[number].is_good else None
        if request is None:
            faults = [] if result["status"] == "rejected" else ["it was not rejected"]
        else:
            faults = faults_of(request, result) + ["its key is wrong"] * (
                record.key().decode() != request["request_id"]
            )
        if lettered[number] != (answers[number] if request is None else 0):
            faults.append(f"it has {lettered[number]} dead letters")
        if faults:
            print(f"request {number}: {faults[0]}")
            invalid.add(number)
    return {
        "lost": len(owed - answers),
        "duplicated": len(answers - owed),
        "invalid": len(invalid),
    }
