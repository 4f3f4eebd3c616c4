"""Why work is late, and what the bottleneck is, in words."""

from paretoshop_schemas.messages.plan import LateOrder
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Bottleneck, LateJob, Loss, LossCause, ShownClock
from paretoshop_schemas.timeline import SECONDS_IN, tidy

CAUSES: dict[LossCause, str] = {
    "release": "it is released too late",
    "machine": "it waits {waited} for other work on {loss.machine}",
    "downtime": "it loses {waited} while {loss.machine} is down",
    "closed": "it loses {waited} to the closed hours of {owner}",
    "changeovers": "it waits {waited} for changeovers on {loss.machine}",
    "pin": "its pin costs it {waited}",
    "baseline": "keeping its planned start costs it {waited}",
    "own_work": "its remaining work takes too long",
    "overdue": "it was {waited} overdue before the plan begins",
    "resource": "it waits {waited} for {loss.resource}",
    "material": "it waits {waited} for the material {loss.material}",
    "job": "it waits {waited} for job {loss.awaited_job}",
    "max_wait": "it is held back {waited}, so that its next step can follow within max_wait_after",
}
MINOR_SHARE = 0.25  # A second cause is named if it is at least this much of the first.
SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "day": "d"}


def lateness(late: LateJob | LateOrder, clock: ShownClock | None) -> str:
    name, hours = late.job if isinstance(late, LateJob) else late.order_id, _in_hours(late.late_by, clock)
    first, *others = late.waits or [Loss(late.cause, late.waited, late.machine, late.resource, late.awaited_job)]
    named = [first, *(loss for loss in others[:1] if loss.waited >= MINOR_SHARE * first.waited)]
    causes = "; ".join(_cause(loss, clock) for loss in named)
    if (knock_on := tidy(sum(loss.knock_on for loss in late.waits))) >= MINOR_SHARE * first.waited > 0:
        causes += f"; waiting costs it {length_text(knock_on, clock)} more, in closed hours and gaps that it cannot use"
    return f"{name} by {late.late_by}{f' ({hours})' if hours else ''}: {causes}"


def _cause(loss: Loss, clock: ShownClock | None) -> str:
    return CAUSES[loss.cause].format(
        loss=loss, owner=loss.resource or loss.machine, waited=length_text(loss.waited, clock)
    )


def length_text(length: Number, clock: ShownClock | None) -> str:
    return _in_hours(length, clock) or (f"{length} {SYMBOLS[clock.unit]}" if clock else str(length))


def bottleneck_text(bottleneck: Bottleneck) -> str:
    reason = "holds up the late jobs most" if bottleneck.reason == "lateness" else "is the busiest"
    return f"Bottleneck: {bottleneck.kind} {bottleneck.id}, which {reason}"


def _in_hours(length: Number, clock: ShownClock | None) -> str | None:
    """Only where there are too many minutes or seconds to take in."""
    if not clock or not SECONDS_IN[clock.unit] < 3600 <= length * SECONDS_IN[clock.unit]:
        return None
    hours, minutes = divmod(round(length * SECONDS_IN[clock.unit] / 60), 60)
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"
