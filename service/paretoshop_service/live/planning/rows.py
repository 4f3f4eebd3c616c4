"""The rows of a plan: those of running work, what the state keeps of them, and the baseline that they become."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop_schemas import BaselineOperation, Operation, Schedule, ScheduledOperation
from paretoshop_schemas.messages.request import BaselineChangeover, BaselineHandover
from paretoshop_schemas.messages.result import Handover
from paretoshop_service.live.facts.routing import options_on
from paretoshop_service.live.facts.state import NO_DETAILS, Placement, RowDetails, Sketch
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.running import Running

Name = tuple[str, str]


class Offer(NamedTuple):
    """The options of an operation that lists a machine more than once.

    A plan names an option by its index in the order's list. The request may have fewer, those with these `indexes`.
    """

    step: Operation
    indexes: list[int]


def running_row(times: Times, work: Running) -> ScheduledOperation:
    row = ScheduledOperation(
        work.order_id,
        work.step.id,
        work.machine,
        times.number(work.start),
        times.number(work.end),
        times.timestamp(work.start),
        times.timestamp(work.end),
    )
    for turn in sorted(work.turns, key=lambda turn: (turn.start, turn.need)):
        if turn.start == work.start:
            row.resources.append(turn.resource)
        else:
            row.handovers.append(Handover(turn.need, times.number(turn.start), turn.resource))
    if len(on_machine := options_on(work.step, work.machine)) > 1:
        row.option = work.report.option if work.report.option in on_machine else on_machine[0]
    return row


def with_orders_option(row: ScheduledOperation, offers: Mapping[Name, Offer]) -> ScheduledOperation:
    """For a row as the solver has written it."""
    if (offer := offers.get((row.job, row.operation))) is None:
        return row
    on_machine = options_on(offer.step, row.machine)
    offered = offer.indexes if row.option is None else [offer.indexes[row.option]]
    taken = next(index for index in offered if index in on_machine)
    return replace(row, option=taken if len(on_machine) > 1 else None)


def sketch_of(
    floor: Floor, machines: dict[str, int], resources: dict[str, int], relayed: Container[Name], schedule: Schedule
) -> Sketch:
    """`relayed` are the operations that may be handed over."""
    rows = schedule.operations
    times = floor.times
    starts = [times.tick(row.start_at or row.start) - floor.now for row in rows]
    setups = [times.timeline.span(row.setup) for row in rows] if any(row.setup for row in rows) else []
    held = [[resources[name] for name in row.resources] for row in rows] if resources else []
    details = {}
    for place, row in enumerate(rows) if resources else ():
        if (own := _details_of(times, row, (row.job, row.operation) in relayed)) != NO_DETAILS:
            details[place] = own
    return Sketch(schedule.objectives, [machines[row.machine] for row in rows], starts, setups, held, details)


def _details_of(times: Times, row: ScheduledOperation, is_relayed: bool) -> RowDetails:
    changeover = row.changeover
    return RowDetails(
        row.option,
        [(one.need, times.tick(one.at), one.resource) for one in row.handovers],
        (times.tick(changeover.start), times.tick(changeover.end), changeover.resources) if changeover else None,
        times.tick(row.end_at or row.end) if is_relayed else None,
    )


def baseline_row(times: Times, name: Name, place: Placement, offer: Offer | None) -> BaselineOperation:
    row = BaselineOperation(*name, place.machine, times.moment(place.start), resources=place.resources)
    details = place.details
    if offer and details.option in offer.indexes:
        row.option = offer.indexes.index(details.option)
    if details.handovers:
        row.handovers = [BaselineHandover(need, times.number(at), who) for need, at, who in details.handovers]
    if details.changeover:
        start, end, setters = details.changeover
        row.changeover = BaselineChangeover(times.number(start), times.number(end), setters)
    return row
