"""The requests of the fault run, and the count of what became of them."""

import json
import random
from collections import Counter
from typing import NamedTuple

from tests.integration.judge import faults_of

BAD_SHARE = 0.1


class Sent(NamedTuple):
    value: bytes | None
    request: dict | None  # None for one that must be rejected


def requests(seed, count):
    """Mostly short ones, and a few long ones for them to overtake. Some ids repeat, as nothing forbids that."""
    rng = random.Random(seed)
    machines = [f"m{number}" for number in range(4)]

    def operation(number):
        options = [{"machine": name, "duration": rng.randint(1, 30)} for name in rng.sample(machines, 2)]
        return {"id": f"o{number}", "options": options}

    for _ in range(count):
        jobs = [{"id": f"j{job}", "operations": list(map(operation, range(4)))} for job in range(rng.randint(4, 8))]
        request = {
            "request_id": f"r{rng.randrange(10 * count)}",
            "budget_seconds": rng.choices([0.01, 0.05, 0.5], [60, 38, 2])[0],
            "instance": {"machines": [{"id": name} for name in machines], "jobs": jobs},
        }
        value = json.dumps(request).encode()
        if rng.random() < BAD_SHARE:
            yield Sent(rng.choice([None, b"", rng.randbytes(40), value[:-9], value.replace(b'"m0"', b'"mO"', 1)]), None)
        else:
            yield Sent(value, request)


def number_of(record):
    return int(dict(record.headers())["correlation-id"])


def count_outcomes(sent, results, letters):
    """A request is invalid if its result is, or if it does not have exactly the dead letters that it should."""
    answers, lettered = Counter(map(number_of, results)), Counter(map(number_of, letters))
    invalid = {number_of(letter) for letter in letters if letter.value() != sent[number_of(letter)].value}
    for record in results:
        number, result = number_of(record), json.loads(record.value())
        request = sent[number].request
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
        "lost": len(sent) - len(answers),
        "duplicated": sum(count > 1 for count in answers.values()),
        "invalid": len(invalid),
    }
