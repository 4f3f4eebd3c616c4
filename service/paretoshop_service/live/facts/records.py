"""What a shop's events say, as the state topic stores it. Points in time are ticks; see `times`.

A value is never changed in place, so a state can be kept as a snapshot while events go on.
"""

from msgspec import Struct

from paretoshop_schemas import Operation
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Number

# An order's id, when it was placed (since an id may be used again), and an operation's id.
Work = tuple[str, int, str]


class Stored(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """An unknown field is refused, since it would be lost at the next write."""


class Progress(Stored, frozen=True):
    at: int
    remaining: Number | None = None
    quantity_done: Number | None = None


class Pinning(Stored, frozen=True):
    """With no machine, the operation was unpinned."""

    at: int
    machine: str | None = None
    start: int = 0


class OrderFacts(Stored, frozen=True):
    """It follows its product's routing, unless it has `steps` of its own. `changed_at` is by field.

    Each field holds the latest word on its subject, by the time of the event and not by its arrival.
    """

    placed_at: int
    product: str | None = None
    steps: list[Operation] | None = None
    quantity: Number = 1
    release: int | None = None
    due: int | None = None
    weight: Number = 1
    changed_at: dict[str, int] = {}
    completed: dict[str, int] = {}
    progress: dict[str, Progress] = {}
    cancelled_at: int | None = None
    waits_for: list[str] = []
    pins: dict[str, Pinning] = {}


class Up(Stored, frozen=True, tag="up"):
    at: int
    machine: str


class Down(Stored, frozen=True, tag="down"):
    at: int
    machine: str
    until: int | None = None


class Hold(Stored, frozen=True):
    """What was taken for one need. Without `first`, in ticks, it is held throughout."""

    resource: str
    amount: int = 1
    first: int | None = None


class Started(Stored, frozen=True, tag="started"):
    """The family is kept here, since a machine stays set up for it long after the order is forgotten."""

    at: int
    machine: str
    work: Work
    family: str | None = None
    takes_time: bool = True
    holds: tuple[Hold, ...] = ()

    @property
    def held_throughout(self) -> list[str]:
        return [hold.resource for hold in self.holds if hold.first is None]


class Completed(Stored, frozen=True, tag="completed"):
    """If the event named no machine, `machine` is the only one that can run the work, or None."""

    at: int
    machine: str | None
    work: Work
    family: str | None = None
    takes_time: bool = True
    is_inferred: bool = False


Report = Up | Completed | Started | Down


class Away(Stored, frozen=True, tag="away"):
    """With no `amount`, all of the resource is missing."""

    at: int
    until: int | None = None
    amount: int | None = None


class Back(Stored, frozen=True, tag="back"):
    at: int


class Facts(Stored, frozen=True):
    """They do not depend on when plans were made. `reports` are in the order of their times; see `reports`.

    `closed` has the orders that were finished or cancelled last. `forgotten_at` is the latest placing among those
    dropped from it. `attendance` is by resource; see `outages`. `former_resources` are those that the definition no
    longer lists and an open order still names. `schema_version` is the highest of the shop's events.
    """

    definition: ShopDefined
    defined_at: int
    now: int
    orders: dict[str, OrderFacts] = {}
    closed: dict[str, OrderFacts] = {}
    reports: list[Report] = []
    forgotten_at: int | None = None
    attendance: dict[str, list[Away | Back]] = {}
    former_resources: list[str] = []
    schema_version: int = 1

    def order_of(self, work: Work) -> OrderFacts | None:
        name, placed_at, _ = work
        candidates = self.orders.get(name), self.closed.get(name)
        return next((order for order in candidates if order and order.placed_at == placed_at), None)

    def is_unfinished(self, work: Work) -> bool:
        """Whether it may yet run, or still be running though its order is cancelled."""
        order = self.order_of(work)
        if order is None or order.steps == [] or work[2] in order.completed:
            return False
        return order.cancelled_at is not None or self.orders.get(work[0]) is order
