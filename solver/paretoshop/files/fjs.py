"""The `.fjs` text format of the public benchmarks."""

import re
from collections.abc import Iterator

from paretoshop_schemas import InputError, Instance, Job, Machine, Operation, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.request import Number

MOST_MACHINES = 100_000
NUMBER = re.compile(r"\d{1,18}(\.\d*)?", re.ASCII)


def parse_fjs(text: str) -> Instance:
    """Jobs are J1, J2..., their operations O1, O2..., and machines keep the file's numbers: M0 or M1 is the first."""
    lines = [(number, words) for number, line in enumerate(text.splitlines(), 1) if (words := _words(line))]
    if not lines:
        raise InputError("empty", "the file is empty")
    header = _Numbers(lines[:1])
    job_count, machine_count = header.count("the number of jobs"), header.count("the number of machines")
    if len(lines[0][1]) > 3 or machine_count > MOST_MACHINES:
        raise header.error(f"the header must be the number of jobs, then of machines (at most {MOST_MACHINES})")

    numbers = _Numbers(lines[1:], header.line)
    first_seen: dict[int, int] = {}
    jobs = [_job(numbers, f"J{job + 1}", first_seen) for job in range(job_count)]
    if numbers.remain():
        raise numbers.error(f"stray numbers after the last of the header's {job_count} jobs")

    first = 0 if 0 in first_seen else 1
    for machine, line in first_seen.items():
        if machine >= first + machine_count:
            problem = f"machine {machine} is not among the header's {machine_count} machines, counted from {first}"
            raise InputError("invalid_file", f"line {line}: {problem}")
    return Instance([Machine(f"M{number}") for number in range(first, first + machine_count)], jobs)


def _words(line: str) -> list[str]:
    return re.split("[#%]", line, maxsplit=1)[0].split()


class _Numbers:
    """Hands out a file's numbers one by one, and knows the line of the last."""

    def __init__(self, lines: list[tuple[int, list[str]]], line: int = 1) -> None:
        self._words: Iterator[tuple[int, str]] = ((number, word) for number, words in lines for word in words)
        self.line = line

    def remain(self) -> bool:
        self.line, word = next(self._words, (self.line, ""))
        return bool(word)

    def amount(self, what: str) -> Number:
        self.line, word = next(self._words, (self.line, ""))
        if not word:
            raise self.error(f"{what} is missing; is the file cut short?")
        if not NUMBER.fullmatch(word):
            raise self.error(f"{what} must be a number of 0 or more, not {quote(word)}")
        return int(word) if word.isdigit() else float(word)

    def count(self, what: str) -> int:
        value = self.amount(what)
        if value != int(value):
            raise self.error(f"{what} must be a whole number, not {value}")
        return int(value)

    def error(self, problem: str) -> InputError:
        return InputError("invalid_file", f"line {self.line}: {problem}")


def _job(numbers: _Numbers, name: str, first_seen: dict[int, int]) -> Job:
    operations = []
    for step in range(1, numbers.count(f"the number of operations of job {name}") + 1):
        owner = f"job {name}, operation O{step}"
        options = []
        for _ in range(numbers.count(f"the number of machines of {owner}")):
            machine = numbers.count(f"a machine of {owner}")
            first_seen.setdefault(machine, numbers.line)
            options.append(Option(f"M{machine}", numbers.amount(f"a duration of {owner}")))
        operations.append(Operation(f"O{step}", options))
    return Job(name, operations)
