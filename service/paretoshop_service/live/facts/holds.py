"""Who and what an operation took when it started."""

from collections.abc import Sequence

from paretoshop_schemas import InputError, Operation
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import OperationStarted
from paretoshop_schemas.routes import choices_of, needs_of
from paretoshop_service.live.facts.records import Facts, Hold
from paretoshop_service.live.facts.times import Times


def holds_at_start(
    facts: Facts, step: Operation, event: OperationStarted, planned: Sequence[str], notes: list[str]
) -> tuple[Hold, ...]:
    """The floor may take anyone for a need, also one who is not listed for it. `planned` is what the plan had."""
    option = next((option for option in step.options if option.machine == event.machine), None)
    needs, span = needs_of(step, option) if option else step.needs, Times(facts.definition.clock).timeline.span
    if event.resources:
        _check_named(facts, event.resources, len(needs))
    holds = []
    for place, need in enumerate(needs):
        choices = choices_of(need)
        if event.resources:
            name = event.resources[place]
        elif place < len(planned) and planned[place] in choices:
            name = planned[place]
        else:
            name = choices[0]
            if choices[1:]:
                notes.append(
                    f"it names no resources and the plan had none for it, so {quote(name)} is taken to be busy"
                )
        holds.append(Hold(name, need.amount, span(need.first) if need.first else None))
    return tuple(holds)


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
