"""The rules for each field of a job and its operations. `link_rules` has those for what the fields refer to."""

import math

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.rules import LARGEST_WEIGHT, Rules
from paretoshop_schemas.errors import Path, fault, quote
from paretoshop_schemas.messages.request import Job, Need, Number, Operation, Option
from paretoshop_schemas.routes import choices_of, duration_of


def check_job(rules: Rules, job: Job, path: Path) -> None:
    rules.check_moment(job.release, (*path, "release"))
    if job.due is not None:
        rules.check_moment(job.due, (*path, "due"))
    rules.check_range(job.weight, 0, LARGEST_WEIGHT, (*path, "weight"))
    rules.check_quantity(job.quantity, (*path, "quantity"))
    check_route(rules, job.operations, job.quantity, (*path, "operations"))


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
        _check_needs(rules, [], operation.needs, (*path, "needs"))
    eligible: set[str] = set()
    largest = rules.timeline.largest
    for index, option in enumerate(operation.options):
        if option.machine not in rules.machines:
            rules.check_known(option.machine, rules.machines, "machine", (*path, "options", index, "machine"))
        if option.machine in eligible:
            problem = f"machine {quote(option.machine)} is in its options twice"
            raise fault("repeated_id", rules.message, (*path, "options", index, "machine"), problem)
        eligible.add(option.machine)
        if option.duration is None or option.duration_per_unit is not None or not 0 <= option.duration <= largest:
            _check_option(rules, option, quantity, (*path, "options", index))
        if option.needs:
            _check_needs(rules, operation.needs, option.needs, (*path, "options", index, "needs"))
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


def _check_option(rules: Rules, option: Option, quantity: Number, path: Path) -> None:
    if option.duration is None and option.duration_per_unit is None:
        problem = "{field} is missing, and so is duration_per_unit"
        raise fault("missing_field", rules.message, (*path, "duration"), problem)
    rules.check_duration(option.duration or 0, (*path, "duration"))
    rules.check_duration(option.duration_per_unit or 0, (*path, "duration_per_unit"))
    if (duration := duration_of(option, quantity)) > rules.timeline.largest:
        problem = f"{{field}} takes {duration:,.0f} for the whole quantity, and the limit is {rules.timeline.largest:,}"
        raise rules.invalid(path, problem)


def _check_needs(rules: Rules, shared: list[Need], needs: list[Need], path: Path) -> None:
    """An option's needs count toward the limits together with those that its operation's options share."""
    for index, need in enumerate(needs):
        here = (*path, index)
        if need.resource is None and need.any_of is None:
            raise fault("missing_field", rules.message, (*here, "resource"), "{field} is missing, and so is any_of")
        if need.resource is not None and need.any_of is not None:
            raise rules.invalid(here, "{field} has both resource and any_of: give one of them")
        if need.any_of == []:
            raise rules.invalid((*here, "any_of"), "{field} is empty: list at least one resource")
        rules.check_count(need.amount, (*here, "amount"))
        if need.first is not None:
            rules.check_duration(need.first, (*here, "first"))
            if not need.first:
                raise rules.invalid((*here, "first"), "{field} must be above 0; leave it out to hold it throughout")
    together = [*shared, *needs]
    if len(together) > limits.MOST_NEEDS:
        raise rules.too_large(path, f"{{field}} gives it {len(together):,} needs", limits.MOST_NEEDS)
    if (ways := math.prod(len(choices_of(need)) for need in together)) > limits.MOST_WAYS:
        raise rules.too_large(path, f"{{field}} gives it {ways:,} ways to choose from any_of", limits.MOST_WAYS)
