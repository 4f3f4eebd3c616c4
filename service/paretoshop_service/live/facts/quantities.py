"""How many pieces each operation of an order is for, after scrap, rework and changes of the quantity."""

import bisect
import graphlib
import itertools
from collections.abc import Iterator

from paretoshop_schemas import Operation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import tidy
from paretoshop_service.live.facts.records import OrderFacts
from paretoshop_service.live.facts.routing import name_of, predecessors_of


class Lot:
    """The pieces of one order. Where branches of its route join, as many go on as the shortest branch has left."""

    def __init__(self, order: OrderFacts, steps: list[Operation]) -> None:
        self._order, self._steps = order, steps
        self._lost_before: dict[str, Number] = {}
        if order.scrapped:
            self._follow_scrap()

    def pieces_for(self, step: str) -> Number:
        """Of an operation that waits or runs."""
        arriving = max(0, self._order.quantity - self._lost_before.get(step, 0))
        if (rework := self._order.rework(step)) is None:
            return arriving
        return rework.quantity or max(0, arriving - scrapped_at(self._order, step)) or arriving

    def arriving(self, step: str, time: float) -> Number:
        """The pieces that reach the step, by the quantity that the order had at that time."""
        quantity = self._quantity_at(time) if self._order.quantities else self._order.quantity
        return max(0, quantity - self._lost_before.get(step, 0))

    def warnings(self, order_id: str) -> Iterator[str]:
        order = self._order
        if shortfall := self._shortfall():
            cause = f"after the scrap of {scrap_of(order)}"
            yield f"order {quote(order_id)} is short by {shortfall} of {order.quantity}, {cause}"
        for step in self._steps if order.quantities else ():
            if (missing := tidy(order.quantity - self._pieces_through(step.id))) > 0:
                yield (
                    f"{name_of(order_id, step)}: it was completed before the quantity rose to {order.quantity}, so "
                    f"{missing} never went through it: send operation_reopened with that quantity if they must"
                )

    def _shortfall(self) -> Number:
        losses = (lost + scrapped_at(self._order, step) for step, lost in self._lost_before.items())
        return tidy(min(self._order.quantity, max(losses, default=0)))

    def _follow_scrap(self) -> None:
        predecessors = predecessors_of(self._steps)
        # A retired step is no longer in the route, but the pieces that it spoiled are gone.
        retired = sum(scrapped_at(self._order, step) for step in self._order.retired)
        try:
            route = list(graphlib.TopologicalSorter(predecessors).static_order())
        except graphlib.CycleError:
            return  # The order is left out of the plan for that.
        for step in route:
            losses = (self._lost_before[other] + scrapped_at(self._order, other) for other in predecessors[step])
            self._lost_before[step] = max(losses, default=retired)

    def _pieces_through(self, step: str) -> Number:
        """The order's quantity when the step was done for all, and the pieces for which it has been reopened since."""
        order, reopenings = self._order, self._order.reopened.get(step, [])
        parts = list(itertools.takewhile(lambda one: one.quantity, reversed(reopenings)))
        if not parts:
            done_for_all_at = order.done_at(step)
        elif len(parts) == len(reopenings):
            done_for_all_at = order.first_completed.get(step, order.last_completed_at(step))
        else:
            done_for_all_at = parts[-1].at
        if done_for_all_at is None:
            return order.quantity
        return self._quantity_at(done_for_all_at) + sum(one.quantity or 0 for one in parts)

    def _quantity_at(self, time: float) -> Number:
        """A change at the very time of a completion comes after it."""
        first, *changes = self._order.quantities
        return [first, *(one for one in changes if one.at < time)][-1].quantity or 0


def scrap_of(order: OrderFacts) -> str:
    """In words, and empty if there is none."""
    counts = {step: scrapped_at(order, step) for step in sorted(order.scrapped)}
    return ", ".join(f"{tidy(count)} at operation {quote(step)}" for step, count in counts.items() if count)


def scrapped_at(order: OrderFacts, step: str) -> Number:
    """Each time that it is done may spoil more. Between two reopenings, the last report corrects the others."""
    reopenings = [one.at for one in order.reopened.get(step, ())]
    by_round = {bisect.bisect_left(reopenings, one.at): one.quantity for one in order.scrapped.get(step, ())}
    return sum(count or 0 for count in by_round.values())
