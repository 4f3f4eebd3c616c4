"""More of a material in stock now, as a remedy for the late jobs that wait for it."""

import itertools
import math
from collections import Counter
from typing import Any, NamedTuple

from msgspec.structs import replace

from paretoshop_schemas import Instance, Material, Schedule
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import amount_of
from paretoshop_schemas.timeline import Timeline, tidy

MOST_MATERIALS = 3


class MoreStock(NamedTuple):
    material: Material
    amount: Number

    def applied_to(self, instance: Instance) -> Instance:
        more = replace(self.material, stock=self._stock)
        return replace(instance, materials=[more if one.id == more.id else one for one in instance.materials])

    def events(self) -> list[dict[str, Any]]:
        """For a what-if."""
        return [{"type": "stock_reported", "material": self.material.id, "stock": self._stock}]

    @property
    def title(self) -> str:
        return f"more of material {self.material.id} in stock now"

    def as_used(self, instance: Instance, schedule: Schedule) -> "MoreStock":
        """With only as much as the schedule takes beyond what the instance has at the time."""
        point, name = Timeline(instance.clock).point, self.material.id
        steps = {(job.id, step.id): (step, job.quantity) for job in instance.jobs for step in job.operations}
        changes = [(point(one.at), one.quantity) for one in self.material.receipts or ()]
        for row in schedule.operations:
            step, quantity = steps[row.job, row.operation]
            start, end = point(row.start_at or row.start), point(row.end_at or row.end)
            changes += [(start, -amount_of(use, quantity)) for use in step.consumes if use.material == name]
            changes += [(end, amount_of(use, quantity)) for use in step.produces if use.material == name]
        in_order = (amount for _, amount in sorted(changes, key=lambda change: (change[0], -change[1])))
        lowest = min(itertools.accumulate(in_order, initial=self.material.stock or 0))
        return self._replace(amount=tidy(math.ceil(round(-1000 * lowest, 6)) / 1000))

    @property
    def _stock(self) -> Number:
        stock = round((self.material.stock or 0) + self.amount, 9)
        return int(stock) if stock == int(stock) else stock


def stock_candidates(instance: Instance, schedule: Schedule) -> list[MoreStock]:
    """For the materials that late jobs have waited for longest, each with enough for all the work."""
    assert schedule.explanation
    waited, needed = Counter[str](), Counter[str]()
    for loss in (loss for job in schedule.explanation.late_jobs for loss in job.waits):
        if loss.material:
            waited[loss.material] += math.ceil(loss.waited)
    for job in instance.jobs if waited else ():
        for use in (use for step in job.operations for use in step.consumes):
            needed[use.material] += math.ceil(amount_of(use, job.quantity))
    materials = {material.id: material for material in instance.materials}
    return [MoreStock(materials[name], needed[name]) for name, _ in waited.most_common(MOST_MATERIALS)]
