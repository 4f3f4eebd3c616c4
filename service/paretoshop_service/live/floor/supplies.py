"""What there is of each material for the waiting work: on hand, on order, and about to come from running work."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from paretoshop_schemas import Material, MaterialUse, Receipt
from paretoshop_schemas.errors import quote, rounded
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.facts.records import Facts
from paretoshop_service.live.facts.stocks import balances, receipts_ahead
from paretoshop_service.live.facts.times import Times

# Books are sums of binary fractions. So much more is taken to be on hand, so that their noise leaves no order out.
MARGIN = 1e-7


class Supplies:
    """`outputs` has what running work will produce, with its expected end."""

    def __init__(self, facts: Facts, now: int, outputs: Iterable[tuple[int, MaterialUse]]) -> None:
        self._times = Times(facts.definition.clock)
        self._facts = facts
        self._now = now
        self.balances = balances(facts, now)
        self._outputs: dict[str, list[tuple[int, Number]]] = defaultdict(list)
        for end, use in outputs:
            self._outputs[use.material].append((end, use.quantity or 0))

    def material(self, name: str) -> Material:
        """What was taken beyond the books is taken to have come early, so it comes off the next arrivals."""
        balance = self.balances[name] + MARGIN
        ordered = receipts_ahead(self._facts, name, self._now)
        overdrawn = max(0, -balance)
        receipts = []
        for at, quantity in sorted([*ordered, *self._outputs[name]]):
            if quantity > overdrawn:
                receipts.append(Receipt(self._times.moment(at), quantity - overdrawn))
            overdrawn = max(0, overdrawn - quantity)
        return Material(name, max(0, balance), receipts)

    def warnings(self) -> Iterator[str]:
        for name, balance in self.balances.items():
            if balance < -MARGIN:
                yield (
                    f"material {quote(name)}: work has taken {rounded(-balance)} more than was known to be in stock: "
                    "send stock_reported with what is there"
                )
