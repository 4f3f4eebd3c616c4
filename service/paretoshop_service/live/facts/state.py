"""All that is stored of a shop: its facts, its current plan, and how far its events have been read."""

from typing import Literal, NamedTuple

from msgspec.structs import replace

from paretoshop_schemas.messages.request import Number, Objective
from paretoshop_service.live.facts.records import Facts, Stored

VERSION = 3

# An order, a machine, a resource or a material, by its id.
Subject = tuple[Literal["order", "machine", "resource", "material"], str]


class RowDetails(Stored, frozen=True):
    """What only some rows of a schedule have. Times are ticks. Only work that may be handed over has its `end`."""

    option: int | None = None
    handovers: list[tuple[int, int, str]] = []  # the need, the time, and who takes over
    changeover: tuple[int, int, list[str]] | None = None  # its start, its end, and who does it
    end: int | None = None


NO_DETAILS = RowDetails()


class Sketch(Stored, frozen=True):
    """A published schedule, row by row. Machines and resources are places in the plan's lists; times are ticks.

    `starts` count from the plan's `now`.
    """

    objectives: dict[str, Number]
    machines: list[int]
    starts: list[int]
    setups: list[int] = []
    resources: list[list[int]] = []
    details: dict[int, RowDetails] = {}  # by row


class Placement(NamedTuple):
    machine: str
    start: int
    setup: int
    resources: list[str]
    details: RowDetails

    def sooner_by(self, ticks: int) -> "Placement":
        """With its changeover."""
        details = self.details
        if details.changeover:
            start, end, setters = details.changeover
            details = replace(details, changeover=(start - ticks, end - ticks, setters))
        return self._replace(start=self.start - ticks, details=details)


Placements = dict[tuple[str, str], Placement]  # by order and operation


class Tally(Stored, frozen=True):
    """Of one week. `machines` has each one's count of operations, and their planned and actual seconds."""

    monday: str
    finished: int = 0
    late: int = 0
    machines: dict[str, tuple[int, int, int]] = {}


class PresumedSetup(Stored, frozen=True):
    """What plans had a machine change over to since its last work, whose family is the first; see `changeovers`.

    The change to `changing_to` has had `changed_for` of working time, from `since` on.
    """

    since: int
    families: list[str | None]
    changing_to: str | None = None
    changed_for: int = 0


class Published(Stored, frozen=True):
    """The current plan, which covers the events up to `turn`. `schedules` begins with the chosen one.

    `costs` are those of a unit of each objective, by which it was chosen. `stale` is why readers were last told that
    it could not be renewed. `ends` has each planned order's, for what-ifs to be compared with. At `true_until`, the
    passing of time makes it untrue; only a shop that keeps real time has that. `weeks` has what the facts
    have forgotten, including the first `tallied` of their `untallied`.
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
    presumed: dict[str, PresumedSetup] = {}
    stale: str | None = None
    resources: list[str] = []
    ends: dict[str, int] = {}
    true_until: int | None = None
    weeks: list[Tally] = []
    tallied: int = 0

    def placements(self, schedule: int) -> Placements:
        sketch = self.schedules[schedule]
        return {name: self.placement(sketch, row) for row, name in enumerate(self.operations)}

    def placement(self, sketch: Sketch, row: int) -> Placement:
        held = [self.resources[place] for place in sketch.resources[row]] if sketch.resources else []
        setup = sketch.setups[row] if sketch.setups else 0
        details = sketch.details.get(row, NO_DETAILS)
        return Placement(self.machines[sketch.machines[row]], self.now + sketch.starts[row], setup, held, details)


class Source(Stored, frozen=True):
    """The record of the last event. Its headers travel to the plan."""

    offset: int = -1
    timestamp: int = -1
    headers: list[tuple[str, bytes | None]] = []


class Correction(Stored, frozen=True):
    """The event of this turn came late, so plans that were made after `at` were wrong about its subject."""

    turn: int
    at: int
    subject: Subject


class Quote(Stored, frozen=True):
    """The answer to a what-if that places orders, by their digests. It holds while the shop is at this turn."""

    shop_id: str
    turn: int
    orders: list[str]
    schedule: Published


class ShopState(Stored, frozen=True, kw_only=True):
    """`selected` is an alternative of `plan` that waits to be published. `notes` are warnings by turn, likewise.

    `corrections` are those that no plan covers yet. `turn` counts the shop's events. `held_cost` is what a move
    must gain for now, so that the next plans do not undo a dispatcher's choice.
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
    recent_questions: list[str] = []
    corrections: list[Correction] = []
    quotes: list[Quote] = []
    adopted: Quote | None = None  # Its orders were placed, so its schedule waits to be published.
    last_event_at: int | None = None  # Only a shop in real time has it, since its now moves with no event.

    @property
    def needs_plan(self) -> bool:
        return self.plan is None or self.plan.turn < self.turn

    @property
    def has_choice(self) -> bool:
        """Whether somebody has chosen the next plan."""
        return self.selected is not None or self.adopted is not None

    @property
    def placements(self) -> Placements:
        """Of the schedule that the floor is to follow."""
        plan, schedule = self._followed
        return plan.placements(schedule) if plan else {}

    def placement_of(self, order_id: str, operation: str) -> Placement | None:
        """Likewise, for one operation."""
        plan, schedule = self._followed
        if plan is None or (order_id, operation) not in plan.operations:
            return None
        return plan.placement(plan.schedules[schedule], plan.operations.index((order_id, operation)))

    @property
    def _followed(self) -> tuple[Published | None, int]:
        if self.adopted:
            return self.adopted.schedule, 0
        return self.plan, 0 if self.selected is None else self.selected + 1

    def with_plan(self, published: Published) -> "ShopState":
        """The state once a plan that was made from an earlier snapshot of it is published."""
        notes = [(turn, note) for turn, note in self.notes if turn > published.turn]
        corrections = [one for one in self.corrections if one.turn > published.turn]
        return replace(
            self,
            facts=replace(self.facts, untallied=self.facts.untallied[published.tallied :]),
            plan=replace(published, tallied=0),
            selected=None,
            adopted=self.adopted if self.adopted and self.adopted.turn > published.turn else None,
            notes=notes,
            corrections=corrections,
        )
