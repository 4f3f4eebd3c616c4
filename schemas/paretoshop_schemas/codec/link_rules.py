"""The rules for what routes refer to: other operations, other jobs, resources and ovens."""

import graphlib
from collections.abc import Iterator, Mapping, Sequence

from paretoshop_schemas.codec.need_rules import check_needs_known, excess_in
from paretoshop_schemas.codec.rules import Rules
from paretoshop_schemas.errors import Path, did_you_mean, fault, quote, rounded
from paretoshop_schemas.messages.request import Job, Machine, Need, Number, Operation
from paretoshop_schemas.routes import (
    awaited_by,
    fits_into,
    in_topological_order,
    is_chain,
    needs_of,
    overlaps,
    predecessors_in,
    size_of,
)

LONGEST_WALK = 12


def check_order_of_operations(rules: Rules, operations: list[Operation], path: Path) -> None:
    if is_chain(operations) and all(operation.max_wait_after is None for operation in operations):
        return
    known = dict.fromkeys(operation.id for operation in operations)
    for index, operation in enumerate(operations):
        for at, name in enumerate(operation.after or ()):
            if name not in known:
                problem = f"it comes after {quote(name)}, which is no operation of its job{did_you_mean(name, known)}"
                raise fault("unknown_operation", rules.message, (*path, index, "after", at), problem)
    predecessors = predecessors_in(operations)
    if cycle := _cycle_in(predecessors):
        walk = walk_of([operations[place].id for place in cycle], "comes after")
        advice = "change an after (an operation without one follows the one listed before it)"
        raise fault("cycle", rules.message, (*path, cycle[0], "after"), f"this is a cycle: {walk}; {advice}")
    for index in {place for before in predecessors for place in before}:
        step = operations[index]
        if step.max_wait_after is not None and step.max_wait_after < step.lag_after and not overlaps(step):
            problem = (
                f"{{field}} is {step.max_wait_after}, but its successors must wait a lag_after of {step.lag_after}"
            )
            raise rules.invalid((*path, index, "max_wait_after"), problem)


def check_order_of_jobs(rules: Rules, jobs: list[Job], path: Path) -> None:
    if not any(job.waits_for or any(step.waits_for for step in job.operations) for job in jobs):
        return
    places = {job.id: place for place, job in enumerate(jobs)}
    for place, job in enumerate(jobs):
        for name, inner in _waits_of(job):
            rules.check_known(name, places, "job", (*path, place, *inner))
    if cycle := _cycle_in([[places[name] for name in awaited_by(job)] for job in jobs]):
        problem = f"this is a cycle: {walk_of([jobs[place].id for place in cycle], 'waits for')}; remove one of these"
        inner = next(inner for name, inner in _waits_of(jobs[cycle[0]]) if name == jobs[cycle[1]].id)
        raise fault("cycle", rules.message, (*path, cycle[0], *inner), problem)


def _waits_of(job: Job) -> Iterator[tuple[str, Path]]:
    """Each job that it waits for, and where in it that is said."""
    yield from ((name, ("waits_for", at)) for at, name in enumerate(job.waits_for))
    for index, step in enumerate(job.operations):
        yield from ((name, ("operations", index, "waits_for", at)) for at, name in enumerate(step.waits_for))


def check_resources_known(rules: Rules, operations: list[Operation], capacities: Mapping[str, int], path: Path) -> None:
    for here, needs in _needs_in(operations, path):
        check_needs_known(rules, needs, capacities, here)


def check_capacities(rules: Rules, operations: list[Operation], capacities: Mapping[str, int], path: Path) -> None:
    for here, needs in _needs_in(operations, path):
        if excess := excess_in(needs, capacities):
            raise fault("impossible_operation", rules.message, (*here, excess[0], "amount"), excess[1])
    # An option's needs add to its operation's. That is at fault only if it leaves no option to take.
    for index, step in enumerate(operations):
        if step.needs and all(option.needs for option in step.options):
            excesses = [excess_in(needs_of(step, option), capacities) for option in step.options]
            if excesses[0] and all(excesses):
                place, problem = excesses[0]
                here = (*path, index, "options", 0, "needs", place - len(step.needs), "amount")
                raise fault("impossible_operation", rules.message, here, f"with its option's needs, {problem}")


def check_sizes(
    rules: Rules, operations: list[Operation], quantity: Number, machines: Mapping[str, Machine], path: Path
) -> None:
    """Each lot must fit into one of its machines, and into the one that it is pinned to. Only ovens need be given."""
    for index, step in enumerate(operations):
        usable = {
            option.machine
            for option in step.options
            if option.machine not in machines or fits_into(machines[option.machine], step, option, quantity)
        }
        if not usable:
            largest = max((machines[option.machine] for option in step.options), key=_room_in)
            problem = f"it fits into none of its ovens: {_too_small(largest, step, quantity)}"
            field = "size_per_unit" if step.size_per_unit else "size"
            raise fault("impossible_operation", rules.message, (*path, index, field), problem)
        if step.pinned and step.pinned.machine not in usable and step.pinned.machine in machines:
            problem = f"it does not fit where it is pinned: {_too_small(machines[step.pinned.machine], step, quantity)}"
            raise fault("impossible_pin", rules.message, (*path, index, "pinned", "machine"), problem)


def _room_in(oven: Machine) -> Number:
    return oven.batch_capacity or 0


def _too_small(oven: Machine, step: Operation, quantity: Number) -> str:
    return (
        f"its size is {rounded(size_of(step, quantity))}, and machine {quote(oven.id)} has a batch_capacity of "
        f"{oven.batch_capacity}; split the lot into smaller jobs, or use a larger oven"
    )


def _needs_in(operations: list[Operation], path: Path) -> Iterator[tuple[Path, list[Need]]]:
    for index, operation in enumerate(operations):
        if operation.needs:
            yield (*path, index, "needs"), operation.needs
        for at, option in enumerate(operation.options):
            if option.needs:
                yield (*path, index, "options", at, "needs"), option.needs


def _cycle_in(predecessors: Sequence[Sequence[int]]) -> list[int]:
    """Places that each come after the next, the first again at the end; or nothing.

    The lowest comes first. It waits for none that is listed before it, so its link is one that the sender wrote.
    """
    try:
        in_topological_order(predecessors)
    except graphlib.CycleError as error:
        ring = error.args[1][:0:-1]
        first = ring.index(min(ring))
        return [*ring[first:], *ring[: first + 1]]
    return []


def walk_of(names: list[str], verb: str) -> str:
    """The names of a cycle, which has the first again at its end, as a clause."""
    hidden = max(0, len(names) - 1 - LONGEST_WALK)
    shown = list(map(quote, names[:LONGEST_WALK] if hidden else names))
    rest = f", and so on through {hidden:,} more back to {shown[0]}" * (hidden > 0)
    return f"{shown[0]} {verb} " + f", which {verb} ".join(shown[1:]) + rest
