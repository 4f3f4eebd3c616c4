"""The `.fjs` text format of the public benchmarks."""

import re

from paretoshop_schemas import InputError, Instance, Job, Machine, Operation, Option, Setup
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number

MOST_MACHINES = 100_000
NUMBER = re.compile(r"\d{1,12}(\.\d*)?", re.ASCII)


def parse_fjs(text: str) -> Instance:
    """Jobs are J1, J2..., their operations O1, O2..., and machines keep the file's numbers: M0 or M1 is the first."""
    lines = [(number, words) for number, line in enumerate(re.split(r"\r\n?|\n", text), 1) if (words := _words(line))]
    if not lines:
        raise InputError("empty", "the file is empty")
    header = _Numbers(lines[:1])
    job_count, machine_count = header.count("the number of jobs"), header.count("the number of machines")
    if len(lines[0][1]) > 3 or machine_count > MOST_MACHINES:
        raise header.error(f"the header must be the number of jobs, then of machines (at most {MOST_MACHINES})")

    numbers = _Numbers(lines[1:], header.line)
    first_seen: dict[int, int] = {}
    jobs = []
    for name in (f"J{job + 1}" for job in range(job_count)):
        begins_on = numbers.next_line
        jobs.append(_job(numbers, name, first_seen))
        # A job may take several lines. But one that ends within a line has a number too many or too few.
        if len(lines) > 2 and numbers.next_line == numbers.line:
            problem = "stray numbers after it" if begins_on == numbers.line else f"it runs on into line {numbers.line}"
            raise InputError("invalid_file", f"line {begins_on}: job {name} does not end with its line: {problem}")

    first = 0 if 0 in first_seen else 1
    for machine, line in first_seen.items():
        if machine >= first + machine_count:
            problem = f"machine {machine} is not among the header's {machine_count} machines, counted from {first}"
            raise InputError("invalid_file", f"line {line}: {problem}")
    machines = [Machine(f"M{number}") for number in range(first, first + machine_count)]
    if numbers.left:
        _read_setups(numbers, jobs, machines)
    return Instance(machines, jobs)


def _words(line: str) -> list[str]:
    return re.split("[#%]", line, maxsplit=1)[0].split()


class _Numbers:
    """Hands out a file's numbers one by one, and knows the line of the last."""

    def __init__(self, lines: list[tuple[int, list[str]]], line: int = 1) -> None:
        self._words = [(number, word) for number, words in lines for word in words][::-1]
        self.line = line

    @property
    def left(self) -> int:
        return len(self._words)

    @property
    def next_line(self) -> int | None:
        return self._words[-1][0] if self._words else None

    def amount(self, what: str) -> Number:
        if not self._words:
            raise self.error(f"{what} is missing; is the file cut short?")
        self.line, word = self._words.pop()
        if not NUMBER.fullmatch(word):
            raise self.error(f"{what} must be a number of 0 or more, not {quote(word)}")
        value = float(word)
        return int(value) if value.is_integer() else value

    def count(self, what: str, least: int = 0) -> int:
        value = self.amount(what)
        if not isinstance(value, int) or value < least:
            raise self.error(f"{what} must be a whole number of {least} or more, not {value}")
        return value

    def error(self, problem: str) -> InputError:
        return InputError("invalid_file", f"line {self.line}: {problem}")


def _job(numbers: _Numbers, name: str, first_seen: dict[int, int]) -> Job:
    operations = []
    for step in range(1, numbers.count(f"the number of operations of job {name}", least=1) + 1):
        owner = f"job {name}, operation O{step}"
        options: dict[int, Option] = {}
        for _ in range(numbers.count(f"the number of machines of {owner}", least=1)):
            machine = numbers.count(f"a machine of {owner}")
            if machine in options:
                raise numbers.error(f"{owner} lists machine {machine} twice")
            first_seen.setdefault(machine, numbers.line)
            options[machine] = Option(f"M{machine}", numbers.amount(f"a duration of {owner}"))
        operations.append(Operation(f"O{step}", list(options.values())))
    return Job(name, operations)


def _read_setups(numbers: _Numbers, jobs: list[Job], machines: list[Machine]) -> None:
    """For each machine a matrix, from the row's operation to the column's. Each operation is a family of its own."""
    steps = {f"{job.id}/{step.id}": step for job in jobs for step in job.operations}
    stray = InputError("invalid_file", f"line {numbers.next_line}: stray numbers after the header's {len(jobs)} jobs")
    if not machines:
        raise stray
    for machine in machines:
        eligible = {name for name, step in steps.items() if any(one.machine == machine.id for one in step.options)}
        for before in steps:
            line = numbers.next_line
            row = [
                numbers.amount(f"a setup time of machine {machine.id}") for _ in range(min(len(steps), numbers.left))
            ]
            if len(row) < len(steps) or numbers.line != line or numbers.next_line == line:
                problem = f"the setup matrix of machine {machine.id} needs {len(steps)} lines of {len(steps)} numbers"
                is_first = machine is machines[0] and before == next(iter(steps))
                raise stray if is_first else InputError("invalid_file", f"line {line or numbers.line}: {problem}")
            pairs = zip(steps, row, strict=True) if before in eligible else ()
            machine.setups += [
                Setup(before, to, time) for to, time in pairs if time and to in eligible and to != before
            ]
    if numbers.left:
        raise InputError("invalid_file", f"line {numbers.next_line}: stray numbers after the setup matrices")
    for name, step in steps.items():
        step.family = name
