"""One shop in memory: its latest state, and when it is planned anew."""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from msgspec.structs import replace

from paretoshop_schemas import Error, Plan
from paretoshop_service.delivery.partition import Surroundings
from paretoshop_service.live.facts.clock import at_wall_clock
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.planning.stale import stale_plan
from paretoshop_service.live.storage.encoding import encode_state
from paretoshop_service.runtime.logs import log
from paretoshop_service.runtime.metrics import ShopReading
from paretoshop_service.workers.protocol import Answer, Replan

# A burst has ended once it is quiet this long. A stream that never ends is planned after a share of the budget.
QUIET_SECONDS = 0.2
LONGEST_WAIT_SECONDS, LONGEST_WAIT_SHARE = 0.3, 0.4
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 2, 300
# In real time, a plan that time has made untrue is renewed at once, but no sooner than this after it was made.
LEAST_PLAN_AGE_SECONDS = 30


@dataclass(frozen=True)
class _Arrival:
    """The first event that a plan lacks: when it was read, on the monotonic clock, and its record's Unix time.

    If only the passing of time calls for a plan, there is no record, and that time is 0.
    """

    read_at: float
    sent_at: float


@dataclass(frozen=True)
class _Failure:
    """A replan that was to cover the events up to `turn`, and gave no plan."""

    error: Error
    turn: int


@dataclass
class Draft:
    """A replan, from when it is asked for until its plan is committed."""

    oldest: _Arrival
    answer: asyncio.Future[Answer]
    snapshot: ShopState | None = None  # What it plans from, once a worker has it.
    sent: Answer | None = None  # The form of the answer to publish, once there is one.

    def follows_from(self, state: ShopState) -> bool:
        if (snapshot := self.snapshot) is None:
            return True
        return snapshot.plan == state.plan and snapshot.turn <= state.turn and snapshot.selected == state.selected


class LiveShop:
    """It has one replan at a time, so it takes one worker at most."""

    def __init__(self, state: ShopState, surroundings: Surroundings, on_plan: Callable[[], None]) -> None:
        self.state, self._around, self._on_plan = state, surroundings, on_plan
        self.id = state.facts.definition.shop_id
        self.draft: Draft | None = None
        self._oldest: _Arrival | None = None  # Of the events that no draft covers.
        self._timer: asyncio.TimerHandle | None = None
        self._clock_timer: asyncio.TimerHandle | None = None
        self._retry_seconds = self._not_before = 0.0
        self._failure: _Failure | None = None
        self._is_abandoned = False

    @property
    def owes_notice(self) -> bool:
        """Whether readers have yet to learn why the plan is stale. The state tells, so this holds across claims.

        A replan that has begun since has taken the next revision already, so the notice waits for its outcome.
        """
        failure, plan = self._failure, self.state.plan
        if failure is None or failure.turn > self.state.turn or (self.draft and self.draft.snapshot):
            return False
        return plan is None or ((plan.turn < failure.turn or self._has_expired) and plan.stale != failure.error.message)

    def give_notice(self, last: Plan | None) -> Plan:
        """The stale plan, which is in the state from now on. `last` is the plan that readers have."""
        assert self._failure
        plan, published = stale_plan(self.state, last, self._failure.error)
        self.state = replace(self.state, plan=published)
        return plan

    def put_off_notice(self) -> None:
        """Until the next failure, so that a notice that cannot be given holds up no event."""
        self._failure = None

    def take(self, state: ShopState, is_breakdown: bool = False) -> None:
        """The state after an event."""
        is_selection = state.selected is not None and state.selected != self.state.selected
        self.state, now = state, time.monotonic()
        self._oldest = self._oldest or _Arrival(now, state.source.timestamp / 1000)
        draft, budget = self.draft, self._budget
        # The plan in the making is wrong by now. Once it is overdue it is left to finish, or there might never be one.
        if draft and draft.snapshot and (is_selection or (is_breakdown and now < draft.oldest.read_at + budget)):
            self._discard(draft)
        self._plan_at(
            min(now + QUIET_SECONDS, self._oldest.read_at + LONGEST_WAIT_SECONDS + LONGEST_WAIT_SHARE * budget)
        )

    def restore(self, state: ShopState) -> None:
        """The committed state, after a new claim. A draft lives on if it is known to follow from that."""
        draft, self.state = self.draft, state
        if draft and not (state.needs_plan and draft.follows_from(state)):
            self._discard(draft)
        if state.needs_plan:
            self._oldest = self._oldest or _Arrival(time.monotonic(), state.source.timestamp / 1000)
            self._plan_at(time.monotonic() + QUIET_SECONDS)
        else:
            self._oldest = None
        self._watch_clock()

    def finish(self, draft: Draft) -> None:
        """Its plan, already in the state, is committed."""
        self._around.metrics.plans.labels("ok").inc()
        if draft.oldest.sent_at > 0:
            self._around.metrics.event_to_plan_seconds.observe(max(0, time.time() - draft.oldest.sent_at))
        self._retry_seconds, self._failure = 0, None
        if self.draft is draft:
            self.draft = None
        self._plan_if_due()
        self._watch_clock()

    def fail(self, draft: Draft, error: Error) -> None:
        """The last schedule stays the current one, and is marked as stale."""
        self._failure = _Failure(error, (draft.snapshot or self.state).turn)
        self._retry_seconds = min(max(2 * self._retry_seconds, FIRST_RETRY_SECONDS), LAST_RETRY_SECONDS)
        self._not_before = time.monotonic() + self._retry_seconds
        log.error("no plan could be made", shop_id=self.id, cause=error.message, retry_seconds=self._retry_seconds)
        self._around.metrics.plans.labels("failed").inc()
        if self.draft:
            self._discard(self.draft)
        self._plan_at(self._not_before)
        self._on_plan()

    def abandon(self) -> None:
        for timer in filter(None, (self._timer, self._clock_timer)):
            timer.cancel()
        if self.draft:
            self._discard(self.draft)
        self._is_abandoned = True  # So that a commit in flight starts no further replan.

    def reading(self) -> ShopReading:
        state, draft = self.state, self.draft
        oldest, plan = draft.oldest if draft else self._oldest, state.plan
        return ShopReading(
            open_orders=len(state.facts.orders),
            late_orders=plan.late if plan else 0,
            unscheduled_orders=plan.unscheduled if plan else 0,
            plan_age=max(0, time.time() - plan.made_at) if plan else 0,
            plan_delay=time.monotonic() - oldest.read_at if oldest else 0,
        )

    @property
    def _budget(self) -> float:
        return min(self.state.facts.definition.budget_seconds, self._around.settings.max_budget_seconds)

    @property
    def _expires_at(self) -> float:
        """In Unix time. The committed plan tells, so this holds across claims."""
        plan = self.state.plan
        if plan is None or plan.true_until is None or not self.state.facts.definition.real_time:
            return math.inf
        return max(plan.true_until / 1000, plan.made_at + LEAST_PLAN_AGE_SECONDS)

    @property
    def _has_expired(self) -> bool:
        return time.time() >= self._expires_at

    def _watch_clock(self) -> None:
        """It looks again now and then, since the wall clock may be set while a timer runs."""
        if self._clock_timer:
            self._clock_timer.cancel()
        if self._is_abandoned or (seconds := self._expires_at - time.time()) == math.inf:
            return
        if seconds > 0:
            loop = asyncio.get_running_loop()
            self._clock_timer = loop.call_later(min(seconds, LEAST_PLAN_AGE_SECONDS), self._watch_clock)
        elif not self.draft and not self._oldest:
            self._oldest = _Arrival(time.monotonic(), sent_at=0)
            self._plan_at(time.monotonic())

    def _plan_at(self, moment: float) -> None:
        if self._timer:
            self._timer.cancel()
        delay = max(moment, self._not_before) - time.monotonic()
        self._timer = asyncio.get_running_loop().call_later(delay, self._on_timer)

    def _on_timer(self) -> None:
        self._timer = None
        self._plan_if_due()

    def _plan_if_due(self) -> None:
        if self.draft or self._timer or not self._oldest or self._is_abandoned:
            return
        if not self.state.needs_plan and not self._has_expired:
            self._oldest = None
            return

        def make_task() -> Replan:
            self.state = at_wall_clock(self.state, time.time())
            draft.snapshot, self._oldest = self.state, None
            waited = time.monotonic() - draft.oldest.read_at if not self._retry_seconds else 0
            return Replan(encode_state(self.state), self._around.settings.max_budget_seconds, waited)

        draft = self.draft = Draft(self._oldest, self._around.pool.submit_replan(make_task))
        draft.answer.add_done_callback(lambda _: self._on_answer(draft))

    def _on_answer(self, draft: Draft) -> None:
        if self.draft is not draft:
            return
        if draft.answer.cancelled():  # The service is stopping, and the next owner makes this plan.
            self._discard(draft)
        elif error := draft.answer.result().error:
            self.fail(draft, error)
        else:
            draft.sent = draft.answer.result()
            self._on_plan()

    def _discard(self, draft: Draft) -> None:
        self.draft, self._oldest = None, draft.oldest
        draft.answer.cancel()
