"""No figure counts unless its schedule passes the verifier."""

from paretoshop.model.shop import Shop
from paretoshop.verify.verifier import Audit
from paretoshop_schemas import Instance, Request, ScheduledOperation


def measured(instance: Instance, rows: list[ScheduledOperation]) -> dict[str, float]:
    """Every objective of a peer's schedule. `solve` verifies its own the same way."""
    audit = Audit(Shop(Request(request_id="benchmark", instance=instance)), rows)
    if audit.faults:
        raise AssertionError(f"invalid schedule: {audit.faults[0]}")
    return audit.objectives
