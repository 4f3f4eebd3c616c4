"""What a shop's events say, as the state topic stores it. Points in time are ticks; see `times`.

A value is never changed in place, so a state can be kept as a snapshot while events go on.
"""

import math
from collections.abc import Iterator

from msgspec import Struct

from paretoshop_schemas import MaterialUse, Operation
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


class Pieces(Stored, frozen=True):
    """A number of pieces that was reported at some time. In a reopening, None stands for all."""

    at: int
    quantity: Number | None = None


class Retired(Stored, frozen=True):
    """A step that a new route has taken out of its order."""

    at: int
    step: Operation


class MaterialRecord(Stored, frozen=True):
    """The materials of a step when the floor first reported on it, and the times of all its starts and completions.

    They are kept here, since a later change of the route must not rewrite what was taken and made.
    """

    consumes: list[MaterialUse] = []
    produces: list[MaterialUse] = []
    started: list[int] = []
    completed: list[int] = []


class OrderFacts(Stored, frozen=True):
    """It follows its product's routing, unless it has `steps` of its own. `changed_at` is by field.

    Each field holds the latest word on its subject, by the time of the event and not by its arrival. `quantities` has
    every quantity that the order has had, once it has had two. `backflushed` has the times at which a report of a
    later step implied that a step was done. These lists, and those of `scrapped` and `reopened`, are in order of time.

    `listed_at` is the time of the last full list that had it, which is a word on all its fields. `listed_done` has the
    times of lists that said a step was done. It `is_unlisted` if `cancelled_at` is only when a list no longer had it.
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
    quantities: list[Pieces] = []
    scrapped: dict[str, list[Pieces]] = {}
    reopened: dict[str, list[Pieces]] = {}
    backflushed: dict[str, list[int]] = {}
    retired: dict[str, Retired] = {}
    first_completed: dict[str, int] = {}  # only of steps that were completed more than once
    deadline: int | None = None
    earliness_weight: Number = 1
    materials: dict[str, MaterialRecord] = {}
    listed_at: int | None = None
    listed_done: dict[str, list[int]] = {}
    is_unlisted: bool = False

    @property
    def is_cancelled(self) -> bool:
        """An order that has only dropped out of the lists is taken to be finished."""
        return self.cancelled_at is not None and not self.is_unlisted

    def takes_word(self, field: str, at: int) -> bool:
        """Whether nothing later than this time is known of the field."""
        return at >= self.changed_at.get(field, at) and (self.listed_at is None or at >= self.listed_at)

    def implied_done(self, step: str) -> list[int]:
        """The times by which it must have been done, though no completion says when."""
        return sorted([*self.backflushed.get(step, ()), *self.listed_done.get(step, ())])

    @property
    def needed_by(self) -> int | None:
        """The earlier of its due date and its deadline."""
        return min((time for time in (self.due, self.deadline) if time is not None), default=None)

    def done_at(self, step: str) -> int | None:
        """None if it was never completed, or has been reopened since. A reported completion beats an implied one."""
        if step not in self.reopened and step not in self.backflushed and step not in self.listed_done:
            return self.completed.get(step)
        since = self.reopened[step][-1].at if step in self.reopened else -math.inf
        times = (self.completed.get(step), *self.implied_done(step))
        return next((at for at in times if at is not None and at > since), None)

    def is_done(self, step: str) -> bool:
        return self.done_at(step) is not None

    def last_completed_at(self, step: str) -> int | None:
        """Also if it has been reopened since."""
        times = (self.completed.get(step), *self.implied_done(step))
        return max((at for at in times if at is not None), default=None)

    def rework(self, step: str) -> Pieces | None:
        """For a step that is to be done again: when it was last completed, and for how many pieces it is reopened."""
        if step not in self.reopened or self.is_done(step) or (completed_at := self.last_completed_at(step)) is None:
            return None
        return Pieces(completed_at, self.reopened[step][-1].quantity)

    def is_restart(self, step: str, started_at: int | None) -> bool:
        """Whether that start came after the step was done."""
        done_at = self.done_at(step)
        return done_at is not None and started_at is not None and started_at > done_at

    def withdrawn_at(self, step: str) -> int | None:
        """When the order was cancelled, or the step taken out of its route."""
        return self.retired[step].at if step in self.retired else self.cancelled_at


class Up(Stored, frozen=True, tag="up"):
    at: int
    machine: str


class Down(Stored, frozen=True, tag="down"):
    at: int
    machine: str
    until: int | None = None


class Rota(Stored, frozen=True):
    """Who may take over a need. `planned` has who the plan had from when on, up to its planned end at `until`.

    It `is_reported` if the floor has said who began the work.
    """

    any_of: tuple[str, ...]
    planned: tuple[tuple[int, str], ...] = ()
    until: int = 0
    is_reported: bool = False

    def planned_at(self, time: int) -> str | None:
        """None outside the time for which the work was planned."""
        holders = [name for since, name in self.planned if since <= time < self.until]
        return holders[-1] if holders else None


class Hold(Stored, frozen=True):
    """What was taken for one need. It is held throughout, or for the `first` ticks, or until its `rota` relieves it."""

    resource: str
    amount: int = 1
    first: int | None = None
    rota: Rota | None = None

    @property
    def holders(self) -> tuple[str, ...]:
        """All that may hold it at some time."""
        return tuple(dict.fromkeys([self.resource, *self.rota.any_of])) if self.rota else (self.resource,)


class Started(Stored, frozen=True, tag="started"):
    """The family is kept here, since a machine stays set up for it long after the order is forgotten.

    `option` is the index of the one that was taken, if the step lists the machine more than once. A start that only a
    full list implies has that list's time as `listed_at`, and `is_inferred` if the list named no machine.
    """

    at: int
    machine: str
    work: Work
    family: str | None = None
    takes_time: bool = True
    holds: tuple[Hold, ...] = ()
    option: int | None = None
    listed_at: int | None = None
    is_inferred: bool = False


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


class Deliveries(Stored, frozen=True):
    """The time and quantity of each receipt of a material that was still to come at `at`."""

    at: int
    receipts: list[tuple[int, Number]] = []


class Stock(Stored, frozen=True):
    """The last count of a material, and the reports of its receipts in order of time; see `stocks`.

    `carried` is the sum of what came and went since the count, up to `carried_until`, and has been forgotten.
    """

    counted_at: int | None = None
    counted: Number = 0
    deliveries: list[Deliveries] = []
    carried: Number = 0
    carried_until: int | None = None


class FinishedOrder(Stored, frozen=True, tag="order"):
    at: int
    is_late: bool = False


class TimedWork(Stored, frozen=True, tag="work"):
    """An operation that ran from `start` until `at`, and should have taken `planned` ticks of working time."""

    at: int
    start: int
    machine: str
    planned: int
    holds: tuple[Hold, ...] = ()
    pauses: list[tuple[int, int]] = []


class Jump(Stored, frozen=True):
    """An event moved now so far ahead that its time may be a mistake."""

    event_id: str
    start: int
    end: int


class Facts(Stored, frozen=True):
    """They do not depend on when plans were made. `reports` are in the order of their times; see `reports`.

    `closed` has the orders that were finished or cancelled last, and `namesakes` the earlier ones that had the same id.
    `forgotten_at` is the latest placing among those that were dropped. `attendance` is by resource; see `outages`.
    `former_resources` are those that the definition no longer lists and an open order still names. `schema_version`
    is the highest of the shop's events. `untallied` is what was forgotten since the last plan; see `floor.weeks`.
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
    namesakes: dict[str, list[OrderFacts]] = {}
    jump: Jump | None = None
    untallied: list[FinishedOrder | TimedWork] = []
    stocks: dict[str, Stock] = {}  # by material
    synced_at: int | None = None  # the time of the latest full list of orders

    def orders_named(self, name: str) -> list[OrderFacts]:
        """All that are known by this id, in the order of their placing. Only the last may be open."""
        return [*self.namesakes.get(name, ()), *filter(None, (self.closed.get(name), self.orders.get(name)))]

    def closed_orders(self) -> Iterator[tuple[str, OrderFacts]]:
        yield from ((name, order) for name, own in self.namesakes.items() for order in own)
        yield from self.closed.items()

    def order_of(self, work: Work) -> OrderFacts | None:
        name, placed_at, _ = work
        return next((order for order in self.orders_named(name) if order.placed_at == placed_at), None)

    def is_unfinished(self, work: Work) -> bool:
        """Whether it may yet run, or still be running though it is withdrawn."""
        order = self.order_of(work)
        if order is None or order.steps == [] or order.is_done(work[2]):
            return False
        return order.withdrawn_at(work[2]) is not None or self.orders.get(work[0]) is order
