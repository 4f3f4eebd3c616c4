"""No figure counts unless its schedule passes the verifier."""

from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import Instance, Request, ScheduledOperation


def measured(instance: Instance, rows: list[ScheduledOperation]) -> dict[str, float]:
    """Every objective of a peer's schedule. `solve` verifies its own the same way."""
    verification = Verification(Reading(Request(request_id="benchmark", instance=instance)), rows)
    if verification.faults:
        raise AssertionError(f"invalid schedule: {verification.faults[0]}")
    return verification.objectives
