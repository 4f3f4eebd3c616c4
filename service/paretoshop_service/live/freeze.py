"""Pins the work that is planned to begin soon, as far as that is still possible."""

from paretoshop.model.model import Model
from paretoshop.search.construct.baseline import steady_starts
from paretoshop_schemas import Pin, Request


def pin_frozen_work(request: Request, until: int) -> None:
    """Changes the request in place. `until` is in ticks of its timeline."""
    model = Model(request, ["disruption"])
    timeline = model.timeline
    for number, machine, start in steady_starts(model, until):
        moment = timeline.timestamp(start) if timeline.origin else timeline.number(start)
        model.numbering.operations[number].pinned = Pin(model.numbering.machines[machine].id, moment)
