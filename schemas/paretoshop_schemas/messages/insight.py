"""What `paretoshop advise` and `paretoshop history` print as JSON."""

from typing import Any, Literal

from msgspec import Struct

from paretoshop_schemas.messages.request import Number


class Remedy(Struct):
    """More of a machine, a resource or a material, and what a verified schedule with that achieves.

    `change` says in words what it takes, and `events` says the same for a what-if. `saves` is weighted tardiness.
    """

    kind: Literal["machine", "resource", "material"]
    id: str
    change: str
    objectives: dict[str, Number]
    saves: Number
    overtime_hours: Number
    then_on_time: list[str]
    then_late: list[str]
    events: list[dict[str, Any]]


class Advice(Struct):
    """`objectives` and `late` are those of the best schedule with no remedy. The best of the `remedies` is first."""

    objectives: dict[str, Number]
    late: list[str]
    remedies: list[Remedy]
    no_gain: list[str]
    untried: list[str]


class MachineHours(Struct):
    """Of the operations whose start and completion were both reported."""

    machine: str
    operations: int
    planned_hours: Number
    actual_hours: Number


class PastWeek(Struct):
    """The orders that were finished in the week that begins on `monday`, and the work that was completed in it."""

    monday: str
    finished: int
    on_time: int
    on_time_share: Number | None
    machines: list[MachineHours]
