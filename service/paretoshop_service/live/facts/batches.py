"""Which starts on an oven make up one batch. The floor reports each lot by itself, as it loads them."""

from collections.abc import Iterator, Mapping

from paretoshop_service.live.facts.records import Completed, Down, Facts, Report, Started
from paretoshop_service.live.facts.routing import Routings, duration_on, routings_of, step_of
from paretoshop_service.live.facts.times import Times

# A start joins a batch if it follows the one before within this share of the batch's duration.
LOADING_SHARE = 0.25


def batches_in(facts: Facts, reports: Mapping[str, list[Report]]) -> Iterator[list[Started]]:
    """`reports` are by machine. No lot joins a batch after a breakdown, or once a member is completed."""
    routings = routings_of(facts.definition)
    span = Times(facts.definition.clock).timeline.span
    for oven in (machine for machine in facts.definition.machines if machine.batch_capacity):
        batches: list[list[Started]] = []
        loading: list[Started] = []  # the batch that a start may still join
        duration = 0
        for report in reports.get(oven.id, ()):
            if isinstance(report, Started) and report.takes_time:
                if not loading or report.at - loading[-1].at > LOADING_SHARE * duration:
                    loading = []
                    duration = 0
                    batches.append(loading)
                loading.append(report)
                duration = max(duration, span(_duration_of(facts, routings, report)))
            elif _ends_loading(report, loading):
                loading = []
        yield from batches


def _duration_of(facts: Facts, routings: Routings, start: Started) -> float:
    order = facts.order_of(start.work)
    step = step_of(facts, start.work, routings)
    return duration_on(step, start.machine, order.quantity, start.option) if order and step else 0


def _ends_loading(report: Report, batch: list[Started]) -> bool:
    if isinstance(report, Completed):
        return any(member.work == report.work for member in batch)
    return isinstance(report, Down)
