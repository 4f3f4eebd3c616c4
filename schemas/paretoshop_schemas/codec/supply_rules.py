"""Proofs that the materials of valid jobs cannot suffice: a total falls short, or materials wait for each other."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

from paretoshop_schemas.codec.link_rules import walk_of
from paretoshop_schemas.codec.rules import Rules
from paretoshop_schemas.errors import InputError, Path, fault, quote, rounded
from paretoshop_schemas.messages.request import Instance, Job, Material, Operation
from paretoshop_schemas.routes import QUANTITY_NOISE, amount_of, duration_of, is_chain, predecessors_in

# The binary noise of a sum, as a share of it. One that is added up term by term has more.
NOISE_OF_TOTAL = 1e-15
NOISE_OF_RUNNING_TOTAL = 1e-9


def check_supply(rules: Rules, instance: Instance, path: Path) -> None:
    materials = instance.materials
    jobs = instance.jobs
    if not materials:
        return
    _check_totals(rules, materials, jobs, (*path, "materials"))
    if any(operation.produces for job in jobs for operation in job.operations):
        trial = _Trial(materials, jobs)
        if ring := trial.ring():
            raise _cycle_fault(rules, jobs, (*path, "jobs"), trial, ring)


def _bought(material: Material) -> list[float]:
    return [material.stock or 0, *(receipt.quantity for receipt in material.receipts or ())]


def _check_totals(rules: Rules, materials: list[Material], jobs: list[Job], path: Path) -> None:
    supplies = {material.id: _bought(material) for material in materials}
    demands: dict[str, list[float]] = defaultdict(list)
    for job in jobs:
        for operation in job.operations:
            for use in operation.consumes:
                demands[use.material].append(amount_of(use, job.quantity))
            for use in operation.produces:
                supplies[use.material].append(amount_of(use, job.quantity))
    for index, material in enumerate(materials):
        supply = math.fsum(supplies[material.id])
        demand = math.fsum(demands[material.id])
        if demand - supply > QUANTITY_NOISE + NOISE_OF_TOTAL * demand:
            problem = (
                f"it falls short by {rounded(demand - supply)}, since the jobs consume {rounded(demand)}, and stock, "
                f"receipts and production come to {rounded(supply)}: add stock or a receipt, or leave out a job"
            )
            raise fault("material_shortage", rules.message, (*path, index), problem)


def starved_operations(materials: list[Material], jobs: list[Job]) -> list[tuple[int, int, str]]:
    """Those that can never run for want of a material: the job's place, the operation's, and that material."""
    return _Trial(materials, jobs).first_stuck()


class _Step(NamedTuple):
    """An operation as the trial sees it. `needs` has how much of each material must have come in before it starts."""

    job: int
    place: int
    needs: dict[str, float]
    gives: list[tuple[str, float]]
    may_take_no_time: bool


class _Wait(NamedTuple):
    node: int
    material: str


class _Trial:
    """Runs all that could run if no operation took material away from any but its successors. The rest can never run.

    The nodes are the operations, and each job's start and end. Operations that take no time may feed each other, and
    themselves, at one moment. So these draw on a second pool of each material, which has all their output at once.
    """

    def __init__(self, materials: list[Material], jobs: list[Job]) -> None:
        self.steps: dict[int, _Step] = {}
        self._predecessors: list[list[int]] = []
        self._add_jobs(jobs)
        self.pools = {(one.id, at_once): math.fsum(_bought(one)) for one in materials for at_once in (False, True)}
        for step in self.steps.values():
            for material, amount in step.gives if step.may_take_no_time else ():
                self.pools[material, True] += amount
        self._unmet = [len(before) for before in self._predecessors]  # predecessors and needs; 0 once it can run
        self._queues: dict[tuple[str, bool], list[tuple[float, int]]] = defaultdict(list)
        for node, step in self.steps.items():
            for material, amount in step.needs.items():
                if not self._has(material, step.may_take_no_time, amount):
                    heapq.heappush(self._queues[material, step.may_take_no_time], (amount, node))
                    self._unmet[node] += 1
        self._run()

    def ring(self) -> list[_Wait]:
        """Operations that each lack a material whose producer is held up by the next; or nothing, if all can run."""
        stuck = [node for node in self.steps if self._unmet[node]]
        if not stuck:
            return []
        # Each material's total suffices, so one that is lacking has a producer that cannot run.
        producers = {name: node for node in stuck for name, amount in self.steps[node].gives if amount}
        waits: list[_Wait] = []
        visited: dict[int, int] = {}  # how many waits came before each node
        node = stuck[0]
        while node not in visited:
            visited[node] = len(waits)
            before = next((other for other in self._predecessors[node] if self._unmet[other]), None)
            if before is None:
                waits.append(_Wait(node, self._lacking(self.steps[node])))
                before = producers[waits[-1].material]
            node = before
        return waits[visited[node] :]

    def first_stuck(self) -> list[tuple[int, int, str]]:
        return [
            (step.job, step.place, self._lacking(step))
            for node, step in self.steps.items()
            if self._unmet[node] and not any(self._unmet[other] for other in self._predecessors[node])
        ]

    def _add_jobs(self, jobs: list[Job]) -> None:
        ends = {job.id: number for number, job in enumerate(jobs)}
        self._predecessors += [[] for _ in jobs]
        for number, job in enumerate(jobs):
            start = len(self._predecessors)
            self._predecessors.append([ends[name] for name in job.waits_for])
            taken_before: dict[str, float] = {}
            in_order = is_chain(job.operations)
            for place, before in enumerate(predecessors_in(job.operations)):
                operation = job.operations[place]
                node = len(self._predecessors)
                awaited = [ends[name] for name in operation.waits_for]
                self._predecessors.append([start, *(start + 1 + other for other in before), *awaited])
                self._predecessors[number].append(node)
                self.steps[node] = _Step(
                    number,
                    place,
                    _needs(operation, job, taken_before if in_order else {}),
                    [(use.material, amount_of(use, job.quantity)) for use in operation.produces],
                    not all(duration_of(option, job.quantity) for option in operation.options),
                )

    def _run(self) -> None:
        successors: list[list[int]] = [[] for _ in self._predecessors]
        for node, before in enumerate(self._predecessors):
            for other in before:
                successors[other].append(node)
        ready = [node for node, unmet in enumerate(self._unmet) if not unmet]
        while ready:
            node = ready.pop()
            served = self._produce(self.steps[node]) if node in self.steps else []
            for other in (*successors[node], *served):
                self._unmet[other] -= 1
                if not self._unmet[other]:
                    ready.append(other)

    def _produce(self, step: _Step) -> list[int]:
        """Returns the node of each need that is now met."""
        served = []
        for material, amount in step.gives:
            for at_once in (False,) if step.may_take_no_time else (False, True):
                self.pools[material, at_once] += amount
                queue = self._queues[material, at_once]
                while queue and self._has(material, at_once, queue[0][0]):
                    served.append(heapq.heappop(queue)[1])
        return served

    def _has(self, material: str, at_once: bool, amount: float) -> bool:
        return amount - self.pools[material, at_once] <= 2 * QUANTITY_NOISE + NOISE_OF_RUNNING_TOTAL * amount

    def _lacking(self, step: _Step) -> str:
        return next(name for name, amount in step.needs.items() if not self._has(name, step.may_take_no_time, amount))


def _needs(operation: Operation, job: Job, taken_before: dict[str, float]) -> dict[str, float]:
    """What it consumes, on top of what operations before it have taken. Adds its own to that."""
    for use in operation.consumes:
        taken_before[use.material] = taken_before.get(use.material, 0) + amount_of(use, job.quantity)
    return {use.material: taken_before[use.material] for use in operation.consumes}


def _cycle_fault(rules: Rules, jobs: list[Job], jobs_path: Path, trial: _Trial, ring: list[_Wait]) -> InputError:
    node, material = ring[0]
    step = trial.steps[node]
    missing = step.needs[material] - trial.pools[material, step.may_take_no_time]
    walk = walk_of([wait.material for wait in (*ring, ring[0])], "is made only after work that consumes")
    problem = (
        f"it lacks {rounded(missing)} of material {quote(material)}, and this is a cycle: more of {walk}; "
        "add stock or a receipt of one of these"
    )
    uses = jobs[step.job].operations[step.place].consumes
    index = next(index for index, use in enumerate(uses) if use.material == material)
    return fault("cycle", rules.message, (*jobs_path, step.job, "operations", step.place, "consumes", index), problem)
