"""Which option an operation took when it started, and who and what it holds."""

from msgspec.structs import replace

from paretoshop_schemas import InputError, Need, Operation
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import OperationStarted
from paretoshop_schemas.routes import choices_of, needs_of
from paretoshop_service.live.facts.records import Facts, Hold, Rota
from paretoshop_service.live.facts.routing import options_on
from paretoshop_service.live.facts.state import Placement
from paretoshop_service.live.facts.times import Times


def option_at_start(
    step: Operation, event: OperationStarted, planned: Placement | None, notes: list[str]
) -> int | None:
    """None unless the step lists the machine more than once. The reported resources decide, and then the plan."""
    candidates = options_on(step, event.machine)
    if len(candidates) < 2:
        return None
    if (names := event.resources) is not None:
        needs = {index: needs_of(step, step.options[index]) for index in candidates}
        with_as_many = [index for index in candidates if len(needs[index]) == len(names)]
        candidates = [index for index in with_as_many if _are_met_by(needs[index], names)] or with_as_many or candidates
    if planned and planned.machine == event.machine and planned.details.option in candidates:
        return planned.details.option
    if candidates[1:]:
        notes.append(f"neither its resources nor the plan tell which option runs, so option {candidates[0]} is taken")
    return candidates[0]


def _are_met_by(needs: list[Need], names: list[str]) -> bool:
    """Whether there is one name for each need, and it is listed for that need."""
    return len(needs) == len(names) and all(name in choices_of(need) for need, name in zip(needs, names, strict=True))


def holds_at_start(
    facts: Facts,
    step: Operation,
    option: int | None,
    event: OperationStarted,
    planned: Placement | None,
    notes: list[str],
) -> tuple[Hold, ...]:
    """The floor may take anyone for a need, also one who is not listed for it."""
    if option is None:
        option = next(iter(options_on(step, event.machine)), None)
    needs = step.needs if option is None else needs_of(step, step.options[option])
    times = Times(facts.definition.clock)
    if event.resources:
        _check_named(facts, event.resources, len(needs))
    holds = []
    for place, need in enumerate(needs):
        choices = choices_of(need)
        rota = _rota(choices, place, planned) if need.handover else None
        planned_holder = rota.planned_at(times.tick(event.at)) if rota else None
        if event.resources:
            name = event.resources[place]
        elif planned and place < len(planned.resources) and planned.resources[place] in choices:
            name = planned_holder or planned.resources[place]
        else:
            name = choices[0]
            if choices[1:] and not rota:
                notes.append(
                    f"it names no resources and the plan had none for it, so {quote(name)} is taken to be busy"
                )
        if rota and event.resources:
            follows_plan = bool(rota.planned) and name == (planned_holder or rota.planned[0][1])
            rota = replace(rota if follows_plan else Rota(rota.any_of), is_reported=True)
        holds.append(Hold(name, need.amount, times.timeline.span(need.first) if need.first else None, rota))
    return tuple(holds)


def _rota(choices: list[str], need: int, planned: Placement | None) -> Rota:
    if planned is None or planned.details.end is None or need >= len(planned.resources):
        return Rota(tuple(choices))
    turns = [(planned.start, planned.resources[need])]
    turns += [(at, name) for number, at, name in planned.details.handovers if number == need]
    if any(name not in choices for _, name in turns):
        return Rota(tuple(choices))
    return Rota(tuple(choices), tuple(turns), planned.details.end)


def _check_named(facts: Facts, names: list[str], needs: int) -> None:
    if len(names) != needs:
        message = (
            f"resources has {len(names)} ids, but on this machine the operation has {needs} needs: give one for each"
        )
        raise InputError("invalid_value", message, "resources")
    known = [*(resource.id for resource in facts.definition.resources), *facts.former_resources]
    for place, name in enumerate(names):
        if name not in known:
            message = f"resource {quote(name)} is not in resources{did_you_mean(name, known)}"
            raise InputError("unknown_resource", message, f"resources[{place}]")
