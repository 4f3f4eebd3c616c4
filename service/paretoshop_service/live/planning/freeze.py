"""Pins the work that is planned to begin soon, as far as that is still possible."""

from msgspec.structs import replace

from paretoshop.model.model import Model
from paretoshop.search.construct.baseline import steady_graph
from paretoshop.solving.rows import bookings_of
from paretoshop_schemas import Operation, Pin, Request
from paretoshop_schemas.routes import needs_of
from paretoshop_service.live.planning.request import Replanning


def frozen(replanning: Replanning, model: Model) -> Request:
    """A copy of the request with more pins. They give way to the orders' own, which are in the model."""
    request, times, numbering = replanning.request, replanning.floor.times, model.numbering
    until = replanning.situation.now + times.timeline.span(replanning.floor.facts.definition.freeze)
    graph, steady = steady_graph(model, -(-until // model.grid))
    held, pinned = bookings_of(model, graph)[1] if len(model.tables.holds) else None, {}
    for number in steady.tolist():
        step, machine = numbering.operations[number], model.tables.options["machine"][graph.nodes["option"][number]]
        start = times.moment(times.zero + int(graph.timings["start"][number]) * model.grid)
        pinned[id(step)] = _pinned(step, Pin(numbering.machines[machine].id, start), held[number] if held else [])
    jobs = [
        replace(job, operations=[pinned.get(id(step), step) for step in job.operations])
        for job in request.instance.jobs
    ]
    return replace(request, instance=replace(request.instance, jobs=jobs))


def _pinned(step: Operation, pin: Pin, resources: list[str]) -> Operation:
    """The people who were chosen for it stay too."""
    if not resources:
        return replace(step, pinned=pin)
    option = next(option for option in step.options if option.machine == pin.machine)
    chosen = zip(needs_of(step, option), resources, strict=True)
    needs = [replace(need, resource=name, any_of=None) for need, name in chosen]
    return replace(step, pinned=pin, needs=needs, options=[replace(option, needs=[])])
