"""What is known of a shop, as the state topic stores it. Points in time are ticks; see `times`.

A value is never changed in place, so a state can be kept as a snapshot while events go on.
"""

import msgspec
from msgspec import Struct

from paretoshop_schemas.messages.event import RoutingStep, ShopDefined
from paretoshop_schemas.messages.request import Number, Objective
from paretoshop_service.runtime.errors import ServiceError

VERSION = 1


class Stored(Struct, frozen=True, omit_defaults=True, gc=False):
    pass


class Start(Stored, frozen=True):
    """`turn` counts the shop's events, and settles the order of two facts with one time."""

    machine: str
    at: int
    turn: int


class OpenOrder(Stored, frozen=True):
    """It follows its product's routing, unless it has `steps` of its own. `changed_at` is by field."""

    placed_at: int
    product: str | None = None
    steps: list[RoutingStep] | None = None
    quantity: Number = 1
    release: int | None = None
    due: int | None = None
    weight: Number = 1
    changed_at: dict[str, int] = {}
    started: dict[str, Start] = {}  # and not completed
    completed: dict[str, int] = {}
    is_cancelled: bool = False


class ClosedOrder(Stored, frozen=True):
    """`completed` is kept only for a cancelled one."""

    placed_at: int
    is_cancelled: bool = False
    completed: list[str] = []


class Signal(Stored, frozen=True):
    """A machine went down, or showed that it works. Each signal holds until the next."""

    at: int
    turn: int
    is_down: bool = False
    until: int | None = None


class MachineFacts(Stored, frozen=True):
    """`family` is that of the operation which the machine was last seen at, at `worked_at`."""

    signals: list[Signal] = []
    family: str | None = None
    worked_at: int | None = None


class Facts(Stored, frozen=True):
    """What the events say. It does not depend on when plans were made.

    `closed` has the orders that closed last. `forgotten_at` is the latest placing among those dropped from it.
    """

    definition: ShopDefined
    defined_at: int
    now: int
    orders: dict[str, OpenOrder] = {}
    machines: dict[str, MachineFacts] = {}
    closed: dict[str, ClosedOrder] = {}
    forgotten_at: int | None = None


class Sketch(Stored, frozen=True):
    """A published schedule, row by row: places in the plan's `machines`, and ticks after its `now`."""

    objectives: dict[str, Number]
    machines: list[int]
    starts: list[int]


class Published(Stored, frozen=True):
    """The current plan, which covers the events up to `turn`. `schedules` begins with the chosen one.

    `costs` are those of a unit of each objective, by which it was chosen.
    """

    revision: int
    turn: int
    now: int
    made_at: float  # Unix time
    operations: list[tuple[str, str]]
    machines: list[str]
    schedules: list[Sketch]
    costs: dict[Objective, Number] = {}
    late: int = 0
    unscheduled: int = 0

    def placements(self, schedule: int) -> dict[tuple[str, str], tuple[str, int]]:
        """Each operation's machine and start."""
        sketch = self.schedules[schedule]
        rows = zip(self.operations, sketch.machines, sketch.starts, strict=True)
        return {name: (self.machines[machine], self.now + start) for name, machine, start in rows}


class Source(Stored, frozen=True):
    """The record of the last event. Its headers travel to the plan."""

    offset: int = -1
    timestamp: int = -1
    headers: list[tuple[str, bytes | None]] = []


class ShopState(Stored, frozen=True, kw_only=True):
    """`selected` is an alternative of `plan` that waits to be published. `notes` are warnings by turn, likewise.

    `held_cost` is what a move must gain for now, so that the next plans do not undo a dispatcher's choice.
    """

    version: int
    facts: Facts
    turn: int
    last_event_id: str
    recent_events: list[str]
    plan: Published | None = None
    selected: int | None = None
    held_cost: float = 0
    notes: list[tuple[int, str]] = []
    source: Source = Source()

    @property
    def needs_plan(self) -> bool:
        return self.plan is None or self.plan.turn < self.turn

    def with_plan(self, published: Published) -> "ShopState":
        """The state once a plan that was made from an earlier snapshot of it is published."""
        notes = [(turn, note) for turn, note in self.notes if turn > published.turn]
        return msgspec.structs.replace(self, plan=published, selected=None, notes=notes)


class _Versioned(Struct):
    version: int


def encode_state(state: ShopState) -> bytes:
    return msgspec.json.encode(state)


def decode_state(data: bytes) -> ShopState:
    """Raises ValueError for bytes that are no shop's state."""
    version = msgspec.json.decode(data, type=_Versioned).version
    if version > VERSION:
        raise ServiceError(f"a shop's state was written by a newer Paretoshop (format {version}); upgrade this one")
    return msgspec.json.decode(data, type=ShopState)
