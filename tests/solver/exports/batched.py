"""A result with a batch, outside work, a handover and a changeover by a setter. It is written out, not solved."""

from paretoshop_schemas import Result, Schedule, ScheduledOperation
from paretoshop_schemas.messages.result import (
    Changeover,
    Explanation,
    Handover,
    LateJob,
    Loss,
    MachineUse,
    ResourceUse,
    ShownClock,
)


def batched_result():
    turn = ScheduledOperation("A", "turn", "lathe", 60, 180, setup=20, resources=["Ana"], option=1)
    turn.handovers = [Handover(0, 120, "Ben")]
    turn.changeover = Changeover(0, 20, ["setter"])
    rows = [
        turn,
        ScheduledOperation("A", "harden", "furnace", 200, 300),
        ScheduledOperation("B", "harden", "furnace", 200, 300, setup=15),
        ScheduledOperation("C", "harden", "furnace", 200, 300),
        ScheduledOperation("D", "harden", "furnace", 300, 400),
        ScheduledOperation("A", "plate", "plater", 300, 400),
        ScheduledOperation("B", "plate", "plater", 350, 450),
    ]
    machines = [
        MachineUse("lathe", 120, 20, 0.3),
        MachineUse("furnace", 200, 15, 0.5, batch_capacity=40),
        MachineUse("plater", 200, 0, 0, unlimited=True),
    ]
    people = [
        ResourceUse(name, 1, end - start, 0.1, [(start, 1), (end, 0)])
        for name, start, end in (("Ana", 60, 120), ("Ben", 120, 180), ("setter", 0, 20))
    ]
    late = LateJob("D", 30, "material", 90, waits=[Loss("material", 90, material="bar")], material="bar")
    chosen = Schedule({"total_earliness": 5}, rows, Explanation(machines, "furnace", [late], people))
    return Result(request_id="r", status="ok", chosen=chosen, clock=ShownClock("2026-03-02T06:00:00+01:00", "minute"))
