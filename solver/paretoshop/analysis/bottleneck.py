"""Which machine or resource is the one of which one more would help most."""

from typing import Literal

from paretoshop.situation import Blame
from paretoshop_schemas.messages.result import Bottleneck, Explanation

Holder = tuple[Literal["machine", "resource"], str]

# Work queues before an idle machine too if that is merely where it waits for its turn at a busier one. So lateness
# counts for a holder by this power of its utilisation.
UTILISATION_POWER, LEAST_UTILISATION = 2, 0.01


def holder_of(blame: Blame) -> Holder | None:
    """One more of it would have shortened the wait. That is not so for closed hours."""
    if blame.cause == "closed":
        return None
    return ("resource", blame.resource) if blame.resource else ("machine", blame.machine) if blame.machine else None


def utilisations_in(explanation: Explanation) -> dict[Holder, float]:
    found: dict[Holder, float] = {
        ("machine", use.machine): use.utilisation for use in explanation.machines if not use.unlimited
    }
    return found | {("resource", use.resource): use.utilisation for use in explanation.resources}


def main_bottleneck(explanation: Explanation, lateness: dict[Holder, float]) -> Bottleneck | None:
    """`lateness` has the weighted lateness that each is to blame for."""
    uses = utilisations_in(explanation)
    scores = {one: lateness.get(one, 0) * max(LEAST_UTILISATION, use) ** UTILISATION_POWER for one, use in uses.items()}
    if any(scores.values()):
        return Bottleneck(*max(scores, key=scores.__getitem__), "lateness")
    if explanation.bottleneck is None:
        return None
    busiest = max(uses, key=lambda one: (uses[one], one == ("machine", explanation.bottleneck)))
    return Bottleneck(*busiest, "utilisation")
