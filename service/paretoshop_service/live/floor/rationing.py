"""Which orders go without, when there is not enough of a material for all.

The orders are served by urgency, each wholly or not at all. One that is served brings along the orders that it waits
for, and as many of those that make its materials as it needs. So these are as urgent as it is.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from paretoshop_schemas import Job, Material
from paretoshop_schemas.routes import amount_of, awaited_by
from paretoshop_service.live.facts.records import OrderFacts

MOST_LEVELS = 100  # of materials that are made from materials


class Lack(NamedTuple):
    material: str
    amount: float


def urgency(order: OrderFacts) -> tuple[float, bool, float, int]:
    """The most urgent is least: by the date, then a deadline before a due date, then the weight, then first come."""
    needed_by = math.inf if order.needed_by is None else order.needed_by
    return needed_by, order.deadline is None, -order.weight, order.placed_at


def unserved(jobs: Sequence[Job], materials: Sequence[Material]) -> dict[str, Lack]:
    """By id, for jobs that are listed with the most urgent first. Only totals count, since work can wait."""
    return _Rationing(jobs, materials).unserved()


class _Rationing:
    def __init__(self, jobs: Sequence[Job], materials: Sequence[Material]) -> None:
        self._gains = {job.id: _gains_of(job) for job in jobs}
        self._awaited = {job.id: awaited_by(job) for job in jobs}
        self._left = {one.id: (one.stock or 0) + sum(r.quantity for r in one.receipts or ()) for one in materials}
        self._makers: dict[str, list[str]] = defaultdict(list)
        for name, gains in self._gains.items():
            for material in (material for material, gain in gains.items() if gain > 0):
                self._makers[material].append(name)
        self._served: dict[str, Mapping[str, float]] = {}  # each with what was left of its materials before it

    def unserved(self) -> dict[str, Lack]:
        if self._suffices_for_all():
            return {}
        lacks = {name: self._serve(name, set(), 0) for name in self._gains}
        return {name: lack for name, lack in lacks.items() if lack and name not in self._served}

    def _suffices_for_all(self) -> bool:
        left = Counter(self._left)
        for gains in self._gains.values():
            left.update(gains)
        return min(left.values(), default=0) >= 0

    def _serve(self, name: str, tried: set[str], level: int) -> Lack | None:
        """Changes nothing if it fails. Each maker is tried only once for one order, to keep the effort in bounds."""
        count = len(self._served)
        for material in self._take_with_awaited(name):
            for maker in self._makers[material] if level < MOST_LEVELS else ():
                if self._left[material] >= 0:
                    break
                if maker not in self._served and maker not in tried:
                    tried.add(maker)
                    self._serve(maker, tried, level + 1)
            if self._left[material] < 0:
                lack = Lack(material, -self._left[material])
                while len(self._served) > count:
                    self._left.update(self._served.popitem()[1])
                return lack
        return None

    def _take_with_awaited(self, name: str) -> list[str]:
        """Returns the materials of which less is left."""
        pending = [name]
        used: dict[str, None] = {}
        while pending:
            if (one := pending.pop()) not in self._served:
                self._served[one] = {material: self._left[material] for material in self._gains[one]}
                for material, gain in self._gains[one].items():
                    self._left[material] += gain
                    if gain < 0:
                        used[material] = None
                pending += self._awaited[one]
        return list(used)


def _gains_of(job: Job) -> dict[str, float]:
    """What it produces of each material, less what it consumes."""
    amounts = defaultdict(list)
    for step in job.operations:
        for use in step.consumes:
            amounts[use.material].append(-amount_of(use, job.quantity))
        for use in step.produces:
            amounts[use.material].append(amount_of(use, job.quantity))
    return {material: math.fsum(own) for material, own in amounts.items()}
