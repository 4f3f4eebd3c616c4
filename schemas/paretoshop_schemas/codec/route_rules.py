"""The rules for each field of a job and its operations. `link_rules` has those for what the fields refer to."""

from paretoshop_schemas.codec.material_rules import check_uses
from paretoshop_schemas.codec.need_rules import check_needs
from paretoshop_schemas.codec.rules import LARGEST_QUANTITY, LARGEST_WEIGHT, Rules
from paretoshop_schemas.errors import Path, fault, quote
from paretoshop_schemas.messages.request import Job, Moment, Number, Operation, Option
from paretoshop_schemas.routes import choices_of, duration_of

FEWEST_UNITS_PER_CYCLE = 1e-6


def check_job(rules: Rules, job: Job, path: Path) -> None:
    rules.check_moment(job.release, (*path, "release"))
    if job.due is not None:
        rules.check_moment(job.due, (*path, "due"))
    rules.check_range(job.weight, 0, LARGEST_WEIGHT, (*path, "weight"))
    rules.check_range(job.earliness_weight, 0, LARGEST_WEIGHT, (*path, "earliness_weight"))
    if job.deadline is not None:
        _check_deadline(rules, job.deadline, job.release, (*path, "deadline"))
    rules.check_quantity(job.quantity, (*path, "quantity"))
    check_route(rules, job.operations, job.quantity, (*path, "operations"))


def _check_deadline(rules: Rules, deadline: Moment, release: Moment, path: Path) -> None:
    rules.check_moment(deadline, path)
    if rules.timeline.point(deadline) < rules.timeline.point(release):
        problem = f"{{field}} is {quote(deadline)}, before its release at {quote(release)}: move one of the two"
        raise fault("impossible_deadline", rules.message, path, problem)


def check_route(rules: Rules, operations: list[Operation], quantity: Number, path: Path) -> None:
    if not operations:
        raise rules.invalid(path, "it has no operations")
    rules.check_ids(operations, path)
    for index, operation in enumerate(operations):
        _check_operation(rules, operation, quantity, (*path, index))


def _check_operation(rules: Rules, operation: Operation, quantity: Number, path: Path) -> None:
    if not operation.options:
        raise rules.invalid((*path, "options"), "it has no options: list at least one machine and duration")
    if operation.needs:
        check_needs(rules, [], operation.needs, (*path, "needs"))
    eligible: set[str] = set()
    largest = rules.timeline.largest
    for index, option in enumerate(operation.options):
        if option.machine not in rules.machines:
            rules.check_known(option.machine, rules.machines, "machine", (*path, "options", index, "machine"))
        eligible.add(option.machine)
        is_fixed = option.duration_per_unit is None and option.units_per_cycle is None
        if not is_fixed or option.duration is None or not 0 <= option.duration <= largest:
            _check_option(rules, option, quantity, (*path, "options", index))
        if option.needs:
            check_needs(rules, operation.needs, option.needs, (*path, "options", index, "needs"))
    if len(eligible) < len(operation.options):
        _check_repeated_machines(rules, operation.options, (*path, "options"))
    if operation.size is not None:
        rules.check_range(operation.size, 0, LARGEST_QUANTITY, (*path, "size"))
    if operation.size_per_unit is not None:
        rules.check_range(operation.size_per_unit, 0, LARGEST_QUANTITY, (*path, "size_per_unit"))
    if operation.consumes or operation.produces:
        check_uses(rules, operation, quantity, path)
    if operation.max_wait_after is not None:
        rules.check_duration(operation.max_wait_after, (*path, "max_wait_after"))
    if operation.send_ahead is not None and not 0 < operation.send_ahead <= 1:
        problem = f"{{field}} must be a share above 0 and up to 1, but is {quote(operation.send_ahead)}"
        raise rules.invalid((*path, "send_ahead"), problem)
    if operation.lag_after:
        rules.check_duration(operation.lag_after, (*path, "lag_after"))
    if pin := operation.pinned:
        rules.check_known(pin.machine, rules.machines, "machine", (*path, "pinned", "machine"))
        if pin.machine not in eligible:
            problem = f"it is pinned to machine {quote(pin.machine)}, which is not in its options"
            raise fault("impossible_pin", rules.message, (*path, "pinned", "machine"), problem)
        rules.check_moment(pin.start, (*path, "pinned", "start"))


def _check_repeated_machines(rules: Rules, options: list[Option], path: Path) -> None:
    seen = set()
    for index, option in enumerate(options):
        needs = sorted(
            (tuple(sorted(set(choices_of(need)))), need.amount, need.first or 0, need.handover) for need in option.needs
        )
        if (key := (option.machine, *needs)) in seen:
            problem = f"machine {quote(option.machine)} is in its options twice with the same needs: leave one out"
            raise fault("repeated_id", rules.message, (*path, index, "machine"), problem)
        seen.add(key)


def _check_option(rules: Rules, option: Option, quantity: Number, path: Path) -> None:
    if option.duration is None and option.duration_per_unit is None:
        problem = "{field} is missing, and so is duration_per_unit"
        raise fault("missing_field", rules.message, (*path, "duration"), problem)
    rules.check_duration(option.duration or 0, (*path, "duration"))
    rules.check_duration(option.duration_per_unit or 0, (*path, "duration_per_unit"))
    if option.units_per_cycle is not None:
        here = (*path, "units_per_cycle")
        if option.duration_per_unit is None:
            raise rules.invalid(here, "{field} needs duration_per_unit, which is then the time of one cycle")
        rules.check_range(option.units_per_cycle, FEWEST_UNITS_PER_CYCLE, LARGEST_QUANTITY, here)
    if (duration := duration_of(option, quantity)) > rules.timeline.largest:
        problem = f"{{field}} takes {duration:,.0f} for the whole quantity, and the limit is {rules.timeline.largest:,}"
        raise rules.invalid(path, problem)
