"""The rules of a request that its types cannot express."""

import math
from collections.abc import Collection, Iterable
from zoneinfo import ZoneInfo

from paretoshop_schemas.errors import InputError, Path, did_you_mean, fault, quote
from paretoshop_schemas.messages.event import Product, ShopDefined
from paretoshop_schemas.messages.request import (
    ALGORITHMS,
    OBJECTIVES,
    SCHEMA_VERSION,
    Baseline,
    Clock,
    Job,
    Machine,
    Moment,
    Number,
    Objective,
    Operation,
    Option,
    Preference,
    Request,
)
from paretoshop_schemas.routes import duration_of
from paretoshop_schemas.timeline import Timeline, parse_timestamp

LARGEST_WEIGHT = LARGEST_QUANTITY = 10**12
LARGEST_NUMBER = 2**63 - 1


def objectives_of(request: Request) -> list[Objective]:
    """Those asked for, else the defaults for this instance."""
    if request.objectives is not None:
        return request.objectives
    classic: list[Objective] = ["makespan", "max_workload", "total_workload"]
    return ["total_tardiness", *classic] if any(job.due is not None for job in request.instance.jobs) else classic


def check_version(version: Number) -> None:
    if version != SCHEMA_VERSION:
        message = f"schema_version {quote(version)} is not supported: this Paretoshop reads version {SCHEMA_VERSION}"
        raise InputError("unsupported_version", message, "schema_version")


def validate(request: Request) -> None:
    """Raises InputError for the first rule that the request breaks."""
    try:
        check_version(request.schema_version)
        _check_request(request)
    except InputError as error:
        error.request_id = request.request_id or None
        raise


def validate_settings(request: Request) -> None:
    """For a valid request whose optional fields were then overridden."""
    rules = Rules(request, None, [])
    try:
        rules.check_settings(request)
        rules.check_objectives(objectives_of(request), request.preference)
    except InputError as error:
        error.request_id = request.request_id
        raise


def _check_request(request: Request) -> None:
    instance = request.instance
    rules = Rules(request, instance.clock, instance.machines, ("instance",))
    if not request.request_id:
        raise rules.invalid(("request_id",), "{field} is empty")
    validate_settings(request)
    rules.check_machines(instance.machines, ("instance", "machines"))
    rules.check_ids(instance.jobs, ("instance", "jobs"))
    for index, job in enumerate(instance.jobs):
        rules.check_job(job, ("instance", "jobs", index))
    if request.baseline:
        rules.check_baseline(request.baseline)


class Rules:
    """Checks the parts that requests and events share. Paths lead into `message`; the clock stands at `clock_in`."""

    def __init__(self, message: object, clock: Clock | None, machines: list[Machine], clock_in: Path = ()) -> None:
        self.message = message
        if clock:
            self.check_clock(clock, (*clock_in, "clock"))
        self.timeline = Timeline(clock)
        self.machines = dict.fromkeys(machine.id for machine in machines)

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

    def check_machines(self, machines: list[Machine], path: Path) -> None:
        self.check_ids(machines, path)
        for index, machine in enumerate(machines):
            self.check_machine(machine, (*path, index))

    def check_machine(self, machine: Machine, path: Path) -> None:
        for index, window in enumerate(machine.unavailable):
            here = (*path, "unavailable", index)
            self.check_moment(window.start, (*here, "start"))
            self.check_moment(window.end, (*here, "end"))
            if self.timeline.point(window.end) < self.timeline.point(window.start):
                problem = f"{{field}} ends at {quote(window.end)}, before it starts at {quote(window.start)}"
                raise self.invalid(here, problem)
        stated: dict[tuple[str, str], Number] = {}
        for index, setup in enumerate(machine.setups):
            if not 0 <= setup.duration <= self.timeline.largest:
                self.check_duration(setup.duration, (*path, "setups", index, "duration"))
            if stated.setdefault((setup.from_, setup.to), setup.duration) != setup.duration:
                problem = f"the setup from {quote(setup.from_)} to {quote(setup.to)} is given two different durations"
                raise fault("repeated_id", self.message, (*path, "setups", index), problem)

    def check_job(self, job: Job, path: Path) -> None:
        self.check_moment(job.release, (*path, "release"))
        if job.due is not None:
            self.check_moment(job.due, (*path, "due"))
        self.check_range(job.weight, 0, LARGEST_WEIGHT, (*path, "weight"))
        self.check_quantity(job.quantity, (*path, "quantity"))
        self.check_route(job.operations, job.quantity, (*path, "operations"))

    def check_quantity(self, quantity: Number, path: Path) -> None:
        self.check_range(quantity, 0, LARGEST_QUANTITY, path)
        if not quantity:
            raise self.invalid(path, "{field} must be above 0")

    def check_route(self, operations: list[Operation], quantity: Number, path: Path) -> None:
        if not operations:
            raise self.invalid(path, "it has no operations")
        self.check_ids(operations, path)
        for index, operation in enumerate(operations):
            self.check_operation(operation, quantity, (*path, index))

    def check_operation(self, operation: Operation, quantity: Number, path: Path) -> None:
        if not operation.options:
            raise self.invalid((*path, "options"), "it has no options: list at least one machine and duration")
        eligible: set[str] = set()
        for index, option in enumerate(operation.options):
            if option.machine not in self.machines:
                raise self.unknown_machine(option.machine, (*path, "options", index, "machine"))
            if option.machine in eligible:
                problem = f"machine {quote(option.machine)} is in its options twice"
                raise fault("repeated_id", self.message, (*path, "options", index, "machine"), problem)
            eligible.add(option.machine)
            is_plain = option.duration is not None and option.duration_per_unit is None
            if not (is_plain and 0 <= (option.duration or 0) <= self.timeline.largest):
                self.check_option(option, quantity, (*path, "options", index))
        if operation.lag_after:
            self.check_duration(operation.lag_after, (*path, "lag_after"))
        if pin := operation.pinned:
            if pin.machine not in self.machines:
                raise self.unknown_machine(pin.machine, (*path, "pinned", "machine"))
            if pin.machine not in eligible:
                problem = f"it is pinned to machine {quote(pin.machine)}, which is not in its options"
                raise fault("impossible_pin", self.message, (*path, "pinned", "machine"), problem)
            self.check_moment(pin.start, (*path, "pinned", "start"))

    def check_option(self, option: Option, quantity: Number, path: Path) -> None:
        if option.duration is None and option.duration_per_unit is None:
            problem = "{field} is missing, and so is duration_per_unit"
            raise fault("missing_field", self.message, (*path, "duration"), problem)
        self.check_duration(option.duration or 0, (*path, "duration"))
        self.check_duration(option.duration_per_unit or 0, (*path, "duration_per_unit"))
        if (duration := duration_of(option, quantity)) > self.timeline.largest:
            problem = (
                f"{{field}} takes {duration:,.0f} for the whole quantity, and the limit is {self.timeline.largest:,}"
            )
            raise self.invalid(path, problem)

    def check_baseline(self, baseline: Baseline) -> None:
        self.check_duration(baseline.tolerance, ("baseline", "tolerance"))
        for index, row in enumerate(baseline.operations):
            self.check_moment(row.start, ("baseline", "operations", index, "start"))
            if row.start_at is not None:
                self.check_timestamp(row.start_at, ("baseline", "operations", index, "start_at"))

    def check_ids(self, items: Iterable[Machine | Job | Operation | Product], path: Path) -> None:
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

    def check_range(self, value: Number, least: int, most: int, path: Path) -> None:
        if not least <= value <= most:
            rule = f"be at most {most}" if value > most else f"be at least {least}" if least else "not be negative"
            raise self.invalid(path, f"{{field}} must {rule}, but is {quote(value)}")

    def check_choice(self, name: str, choices: Collection[str], path: Path) -> None:
        if name not in choices:
            hint = did_you_mean(str(name), choices)
            raise self.invalid(path, f"{{field}}: {quote(name)} is not one of {', '.join(choices)}{hint}")

    def unknown_machine(self, name: str, path: Path) -> InputError:
        problem = f"machine {quote(name)} is not in machines{did_you_mean(name, self.machines)}"
        return fault("unknown_machine", self.message, path, problem)

    def invalid(self, path: Path, problem: str) -> InputError:
        return fault("invalid_value", self.message, path, problem)
