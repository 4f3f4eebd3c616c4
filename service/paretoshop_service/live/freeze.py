"""Pins the work that is planned to begin soon, as far as that is still possible."""

from msgspec.structs import replace

from paretoshop.model.model import Model
from paretoshop.search.construct.baseline import steady_starts
from paretoshop_schemas import Pin, Request
from paretoshop_service.live.request import Replanning


def frozen(replanning: Replanning, model: Model) -> Request:
    """A copy of the request with more pins. They give way to the orders' own, which are in the model."""
    request, times, numbering = replanning.request, replanning.floor.times, model.numbering
    until = replanning.situation.now + times.timeline.span(replanning.floor.facts.definition.freeze)
    pins = {
        id(numbering.operations[number]): Pin(numbering.machines[machine].id, times.moment(times.zero + start))
        for number, machine, start in steady_starts(model, until)
    }
    jobs = [
        replace(job, operations=[replace(step, pinned=pins.get(id(step), step.pinned)) for step in job.operations])
        for job in request.instance.jobs
    ]
    return replace(request, instance=replace(request.instance, jobs=jobs))
