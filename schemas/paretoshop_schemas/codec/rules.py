"""The checks that the parts of requests and events share."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Protocol
from zoneinfo import ZoneInfo

from paretoshop_schemas.codec.limits import MOST_NEEDS, MOST_OPTIONS
from paretoshop_schemas.errors import InputError, Path, did_you_mean, fault, quote
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import (
    ALGORITHMS,
    OBJECTIVES,
    Baseline,
    Clock,
    Machine,
    Moment,
    Number,
    Objective,
    Preference,
    Request,
)
from paretoshop_schemas.timeline import Timeline, parse_timestamp

LARGEST_WEIGHT = LARGEST_QUANTITY = 10**12
LARGEST_CAPACITY = 10**9
LARGEST_NUMBER = 2**63 - 1


class Named(Protocol):
    id: str


class Rules:
    """Paths lead into `message`; the clock stands at `clock_in`."""

    def __init__(
        self, message: object, clock: Clock | None, machines: Sequence[Machine] = (), clock_in: Path = ()
    ) -> None:
        self.message = message
        if clock:
            self.check_clock(clock, (*clock_in, "clock"))
        self.timeline = Timeline(clock)
        self.machines = {machine.id: machine for machine in machines}

    def check_settings(self, request: Request | ShopDefined) -> None:
        if not 0 < request.budget_seconds < math.inf:
            raise self.invalid(("budget_seconds",), f"{{field}} must be above 0, not {quote(request.budget_seconds)}")
        self.check_range(request.budget_seconds, 0, LARGEST_NUMBER, ("budget_seconds",))
        self.check_range(request.max_alternatives, 0, LARGEST_NUMBER, ("max_alternatives",))
        if request.max_evaluations is not None:
            self.check_range(request.max_evaluations, 1, LARGEST_NUMBER, ("max_evaluations",))
        if request.seed is not None:
            self.check_range(request.seed, -LARGEST_NUMBER - 1, 2 * LARGEST_NUMBER + 1, ("seed",))
        self.check_choice(request.algorithm, ALGORITHMS, ("algorithm",))

    def check_objectives(self, objectives: list[Objective], preference: Preference | None) -> None:
        if not objectives:
            raise self.invalid(("objectives",), "{field} is empty: name at least one, or leave it out")
        for index, name in enumerate(objectives):
            self.check_choice(name, OBJECTIVES, ("objectives", index))
            if name in objectives[:index]:
                raise self.invalid(("objectives", index), f"objective {quote(name)} is listed twice")
        if preference:
            if preference.weights and preference.costs:
                raise self.invalid(("preference",), "{field} has both weights and costs: give one of them")
            for field, least in (("limits", -LARGEST_NUMBER), ("weights", 0), ("costs", 0)):
                for name, value in getattr(preference, field).items():
                    path = ("preference", field, name)
                    if name not in objectives:
                        raise self.invalid(path, f"{{field}} is not among the objectives ({', '.join(objectives)})")
                    self.check_range(value, least, LARGEST_NUMBER, path)

    def check_clock(self, clock: Clock, path: Path) -> None:
        self.check_timestamp(clock.origin, (*path, "origin"))
        if clock.timezone is not None:
            try:
                ZoneInfo(clock.timezone)
            except (KeyError, ValueError, OSError):
                problem = f"{{field}} {quote(clock.timezone)} is not an IANA time zone such as Europe/Berlin"
                raise self.invalid((*path, "timezone"), problem) from None

    def check_quantity(self, quantity: Number, path: Path) -> None:
        self.check_range(quantity, 0, LARGEST_QUANTITY, path)
        if not quantity:
            raise self.invalid(path, "{field} must be above 0")

    def check_count(self, count: int, path: Path) -> None:
        self.check_range(count, 1, LARGEST_CAPACITY, path)
        if count != int(count):  # Only a message that a program built can hold such a value.
            raise fault("wrong_type", self.message, path, f"{{field}} must be a whole number, not {quote(count)}")

    def check_baseline(self, baseline: Baseline) -> None:
        self.check_duration(baseline.tolerance, ("baseline", "tolerance"))
        for index, row in enumerate(baseline.operations):
            path = ("baseline", "operations", index)
            self.check_moment(row.start, (*path, "start"))
            if row.start_at is not None:
                self.check_timestamp(row.start_at, (*path, "start_at"))
            if row.option is not None:
                self.check_range(row.option, 0, MOST_OPTIONS, (*path, "option"))
            for at, handover in enumerate(row.handovers):
                self.check_range(handover.need, 0, MOST_NEEDS, (*path, "handovers", at, "need"))
                self.check_moment(handover.at, (*path, "handovers", at, "at"))
            if row.changeover:
                self.check_moment(row.changeover.start, (*path, "changeover", "start"))
                self.check_moment(row.changeover.end, (*path, "changeover", "end"))

    def check_ids(self, items: Iterable[Named], path: Path) -> None:
        seen: set[str] = set()
        for index, item in enumerate(items):
            if not item.id:
                raise self.invalid((*path, index, "id"), "{field} is empty")
            if item.id in seen:
                raise fault("repeated_id", self.message, (*path, index, "id"), f"this id is in {path[-1]} twice")
            seen.add(item.id)

    def check_moment(self, moment: Moment, path: Path) -> None:
        if not isinstance(moment, str):
            self.check_range(moment, -self.timeline.largest, self.timeline.largest, path)
        elif self.timeline.origin is None:
            raise self.invalid(path, f"{{field}} is the timestamp {quote(moment)}, but there is no clock")
        else:
            self.check_timestamp(moment, path)

    def check_timestamp(self, text: str, path: Path) -> None:
        try:
            parse_timestamp(text)
        except ValueError as error:
            raise self.invalid(path, f"{{field}} {quote(text)} {error}") from None

    def check_duration(self, duration: Number, path: Path) -> None:
        self.check_range(duration, 0, self.timeline.largest, path)

    def check_range(self, value: Number, least: Number, most: Number, path: Path) -> None:
        if not least <= value <= most:
            rule = f"be at most {most}" if value > most else f"be at least {least}" if least else "not be negative"
            raise self.invalid(path, f"{{field}} must {rule}, but is {quote(value)}")

    def check_choice(self, name: str, choices: Collection[str], path: Path) -> None:
        if name not in choices:
            hint = did_you_mean(str(name), choices)
            raise self.invalid(path, f"{{field}}: {quote(name)} is not one of {', '.join(choices)}{hint}")

    def check_known(self, name: str | None, known: Collection[str], kind: str, path: Path) -> None:
        """`kind` is the singular of the list that must have it."""
        if name is not None and name not in known:
            problem = f"{kind.replace('_', ' ')} {quote(name)} is not in {kind}s{did_you_mean(name, known)}"
            raise fault(f"unknown_{kind}", self.message, path, problem)

    def too_large(self, path: Path, finding: str, most: int) -> InputError:
        return fault("too_large", self.message, path, f"{finding}, and the limit is {most:,}")

    def invalid(self, path: Path, problem: str) -> InputError:
        return fault("invalid_value", self.message, path, problem)
