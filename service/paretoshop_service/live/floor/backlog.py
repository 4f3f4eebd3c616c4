"""Which open orders are planned, and which are left out, once they wait for each other and share their materials."""

import graphlib
import itertools
from collections.abc import Mapping

from msgspec.structs import replace

from paretoshop_schemas import Job, Material, Operation
from paretoshop_schemas.codec.supply_rules import starved_operations
from paretoshop_schemas.errors import quote, rounded
from paretoshop_schemas.messages.plan import Obstacle, UnscheduledOrder
from paretoshop_service.live.facts.awaited import awaited_names, awaited_order, lags_end_at
from paretoshop_service.live.facts.records import OrderFacts
from paretoshop_service.live.facts.routing import name_of, routings_of, steps_of
from paretoshop_service.live.floor.floor import Floor, OpenOrder
from paretoshop_service.live.floor.obstacles import obstacle_of
from paretoshop_service.live.floor.rationing import Lack, unserved, urgency
from paretoshop_service.live.floor.remainders import Remainder, remainder_of
from paretoshop_service.live.floor.supplies import MARGIN
from paretoshop_service.live.floor.travel import TravelTimes

LONGEST_WALK = 12


class Backlog:
    """`left_out` are the orders that the solver has refused. In `remainders`, `waits_for` names planned orders only.

    `materials` are those that the planned orders consume or produce.
    """

    def __init__(self, floor: Floor, left_out: Mapping[str, UnscheduledOrder]) -> None:
        self._floor, self._orders = floor, {order.id: order for order in floor.orders}
        self._routings = routings_of(floor.facts.definition)
        self._awaited = {order.id: self._unfinished_awaited(order) for order in floor.orders}
        self._out = {
            order.id: one for order in floor.orders if (one := left_out.get(order.id) or obstacle_of(floor, order))
        }
        self._leave_out_followers()
        definition = floor.facts.definition
        self._travel = TravelTimes(definition, floor.times.timeline) if definition.travel else None
        self.remainders = [self._remainder(order) for order in floor.orders if order.id not in self._out]
        self.materials = self._materials_in_use()
        while self.materials and (lacking := self._lacking_material()):
            self._out |= lacking
            self._leave_out_followers()
            self.remainders = [one for one in self.remainders if one.order.id not in self._out]
            self.materials = self._materials_in_use()
        self.unscheduled = [self._out[name] for name in self._orders if name in self._out]

    def awaited_by_whole(self, order: OpenOrder) -> list[str]:
        return [name for name in order.facts.waits_for if name in self._awaited[order.id]]

    def _unfinished_awaited(self, order: OpenOrder) -> dict[str, Operation]:
        """Each with a step that waits for it."""
        pairs = [(name, step) for step in order.waiting[:1] for name in order.facts.waits_for]
        pairs += [(name, step) for step in order.waiting for name in step.waits_for]
        return {name: step for name, step in reversed(pairs) if not self._is_finished(name, order)}

    def _meant(self, name: str, follower: OpenOrder) -> OrderFacts | None:
        return awaited_order(self._floor.facts, name, follower.facts)

    def _is_finished(self, name: str, follower: OpenOrder) -> bool:
        meant = self._meant(name, follower)
        return meant is not None and not meant.is_cancelled and meant is not self._floor.facts.orders.get(name)

    def _leave_out_followers(self) -> None:
        links = {name: [one for one in own if one in self._orders] for name, own in self._awaited.items() if own}
        while True:
            try:
                sequence = list(graphlib.TopologicalSorter(links).static_order())
                break
            except graphlib.CycleError as error:
                cycle = error.args[1][::-1]
                walk = ", which waits for ".join(map(quote, cycle[1 : LONGEST_WALK + 1]))
                problem = f"this is a cycle: {quote(cycle[0])} waits for {walk}; cancel one of these orders"
                for name, awaited in itertools.pairwise(cycle):
                    self._leave_out(name, awaited, "impossible", problem)
                    del links[name]
        for name in sequence:
            for awaited in self._awaited[name]:
                if awaited in self._out:
                    self._leave_out(name, awaited, "awaited_unscheduled", _waits(awaited, "unscheduled"))
                elif awaited not in self._orders and awaited in self._floor.facts.closed:
                    self._leave_out(name, awaited, "awaited_cancelled", _waits(awaited, "cancelled"))
                elif awaited not in self._orders:
                    self._leave_out(name, awaited, "awaited_unknown", _waits(awaited, "not known in this shop"))

    def _leave_out(self, name: str, awaited: str, cause: Obstacle, problem: str) -> None:
        step = self._awaited[name][awaited]
        self._out.setdefault(name, UnscheduledOrder(name, step.id, cause, [], f"{name_of(name, step)}: {problem}"))

    def _materials_in_use(self) -> list[Material]:
        supplies = self._floor.supplies
        steps = (step for remainder in self.remainders for step in remainder.steps) if supplies.balances else ()
        names = dict.fromkeys(use.material for step in steps for use in (*step.consumes, *step.produces))
        return list(map(supplies.material, names))

    def _lacking_material(self) -> dict[str, UnscheduledOrder]:
        """Some of the orders that must be left out, or none once the rest can all have their materials."""
        jobs = [
            Job(one.order.id, one.steps, quantity=one.order.facts.quantity, waits_for=self.awaited_by_whole(one.order))
            for one in sorted(self.remainders, key=lambda one: urgency(one.order.facts))
        ]
        # Orders that could never run must not keep materials from the others, so they go first.
        is_made = any(step.produces for job in jobs for step in job.operations)
        starved = starved_operations(self.materials, jobs) if is_made else []
        lacks = unserved(jobs, self.materials)
        found = {}
        for place, step, material in starved:
            job = jobs[place]
            lack = lacks.get(job.id)
            if lack and lack.material == material:
                found[job.id] = _short_of(job, lack)
            else:
                problem = f"too little of material {quote(material)} can be there before it starts"
                found[job.id] = _shortage(job.id, job.operations[step], material, problem)
        if found:
            return found
        # One that waits for an order that lacks material is left out for that.
        short = (job for job in jobs if job.id in lacks and lacks.keys().isdisjoint(self._awaited[job.id]))
        return {job.id: _short_of(job, lacks[job.id]) for job in short}

    def _remainder(self, order: OpenOrder) -> Remainder:
        """The request has only waiting work, so what has begun of an awaited order becomes an earliest start."""
        remainder = remainder_of(order, self._floor.times.timeline, self._travel)
        awaited = self._awaited[order.id]
        steps = [
            replace(step, waits_for=[name for name in step.waits_for if name in awaited]) if step.waits_for else step
            for step in remainder.steps
        ]
        ready = {name: self._ready_after(name, order) for name in awaited_names(order.facts, remainder.steps)}
        for step in remainder.steps if ready else ():
            for name in (*order.facts.waits_for, *step.waits_for):
                if (time := ready[name]) is not None and time > remainder.ready.get(step.id, self._floor.now):
                    remainder.ready[step.id], remainder.awaited[step.id] = time, name
        return remainder._replace(steps=steps)

    def _ready_after(self, name: str, follower: OpenOrder) -> int | None:
        """When what has begun of an awaited order has ended, and its lags have passed."""
        facts, timeline, meant = self._floor.facts, self._floor.times.timeline, self._meant(name, follower)
        if meant is None or meant is not facts.orders.get(name):
            return lags_end_at(meant, steps_of(meant, self._routings), timeline) if meant else None
        order = self._orders[name]
        begun = (step for step in order.steps if step.id in order.begun)
        return max((order.begun[step.id].end + timeline.span(step.lag_after) for step in begun), default=None)


def _short_of(job: Job, lack: Lack) -> UnscheduledOrder:
    consumers = (step for step in job.operations if any(use.material == lack.material for use in step.consumes))
    amount = rounded(lack.amount + MARGIN)
    problem = f"it lacks {amount} of material {quote(lack.material)}, once more urgent orders have theirs"
    return _shortage(job.id, next(consumers, job.operations[0]), lack.material, problem)


def _shortage(name: str, step: Operation, material: str, problem: str) -> UnscheduledOrder:
    message = f"{name_of(name, step)}: {problem}; report more stock or a receipt, or place an order that produces it"
    return UnscheduledOrder(name, step.id, "material_shortage", [], message, material)


def _waits(awaited: str, state: str) -> str:
    return f"it waits for order {quote(awaited)}, which is {state}"
