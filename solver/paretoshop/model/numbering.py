"""Gives machines, resources and operations their numbers, and leads from those back to the sender's ids."""

import functools

import numpy as np

from paretoshop.jit.arrays import ranges_of
from paretoshop.situation import Situation
from paretoshop_schemas import Instance, Job, Operation, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.routes import awaited_by, fits_into, in_topological_order, is_chain, predecessors_in

MILESTONE = -1


class Numbering:
    """Jobs, and the operations in each, are numbered so that each comes after all that it waits for.

    A job whose end is not simply that of its last operation, or has a deadline, gets a *milestone*: one more, which
    takes no time.
    `places` has each operation's place in its job's list, or MILESTONE. `listed` has the numbers of the operations
    that the request lists, in its order. `options` are those that can be taken, operation by operation, and those on
    one machine stand together.
    """

    def __init__(self, instance: Instance, situation: Situation) -> None:
        self.machines, self.resources, self.materials = instance.machines, instance.resources, instance.materials
        self.machine_numbers = {machine.id: number for number, machine in enumerate(self.machines)}
        self.resource_numbers = {resource.id: number for number, resource in enumerate(self.resources)}
        self.has_awaited_jobs = any(job.waits_for for job in instance.jobs) or any(
            True for job in instance.jobs for step in job.operations if step.waits_for
        )
        self.job_places = np.array(
            _order_of(instance.jobs) if self.has_awaited_jobs else range(len(instance.jobs)), np.int64
        )
        self.jobs = [instance.jobs[place] for place in self.job_places.tolist()]
        milestone = Operation("", [Option(self.machines[0].id, 0)])
        self.chains = [is_chain(job.operations) for job in self.jobs]
        limited = {*situation.deadlines, *(one.job for one in situation.commitments if one.operation is None)}
        routes = [
            _route_of(job, chain, situation, job.id in limited or job.deadline is not None)
            for job, chain in zip(self.jobs, self.chains, strict=True)
        ]
        self.operations = [
            milestone if place == MILESTONE else job.operations[place]
            for job, route in zip(self.jobs, routes, strict=True)
            for place in route
        ]
        self.places = np.array([place for route in routes for place in route], np.int64)
        lengths = np.array([len(route) for route in routes], np.int64)
        self.job_of = np.repeat(np.arange(len(lengths)), lengths)
        self.firsts, self.ends = ranges_of(lengths)
        in_request_order = np.lexsort((self.places, self.job_places[self.job_of]))
        self.listed = in_request_order[self.places[in_request_order] != MILESTONE]
        self._has_ovens = any(machine.batch_capacity for machine in self.machines)
        usable = list(map(self.usable_options, range(len(self.operations))))
        self.options = [option for own in usable for option in own]
        self.option_owners = np.repeat(np.arange(len(usable)), list(map(len, usable)))

    def usable_options(self, operation: int) -> list[Option]:
        """Without those that a pin rules out, and the ovens that are too small."""
        step = self.operations[operation]
        options = step.options
        if step.pinned:
            options = [option for option in options if option.machine == step.pinned.machine]
        if self._has_ovens:
            quantity, machines = self.jobs[self.job_of[operation]].quantity, self.machines
            options = [
                one for one in options if fits_into(machines[self.machine_numbers[one.machine]], step, one, quantity)
            ]
        if self.resources and len({option.machine for option in options}) < len(options):
            options = sorted(options, key=lambda option: self.machine_numbers[option.machine])
        return options

    def stated_place(self, option: int) -> int | None:
        """Its index in its operation's list, if that has its machine more than once."""
        own, stated = self.options[option], self.operations[self.option_owners[option]].options
        is_repeated = len(stated) > 1 and sum(other.machine == own.machine for other in stated) > 1
        return next(place for place, other in enumerate(stated) if other is own) if is_repeated else None

    @functools.cached_property
    def repeating(self) -> list[int]:
        """The operations that list a machine more than once, which takes needs to tell the options apart."""
        steps = enumerate(self.operations if self.resources else ())
        return [at for at, step in steps if len({option.machine for option in step.options}) < len(step.options)]

    def options_on(self, operation: int, machine: str) -> range:
        """The numbers of the operation's options on that machine, if it has any."""
        own = range(*self._option_ranges[operation : operation + 2])
        found = [option for option in own if self.options[option].machine == machine]
        return range(found[0], found[-1] + 1) if found else range(0)

    @functools.cached_property
    def _option_ranges(self) -> list[int]:
        return [0, *np.cumsum(np.bincount(self.option_owners)).tolist()]

    @functools.cached_property
    def numbers(self) -> dict[tuple[str, str], int]:
        """By the ids of job and operation."""
        jobs = self.job_of.tolist()
        return {(self.jobs[jobs[at]].id, self.operations[at].id): at for at in self.listed.tolist()}

    @functools.cached_property
    def lasts(self) -> dict[str, int]:
        """By the id of its job, the operation with which that ends."""
        return dict(zip((job.id for job in self.jobs), (self.ends - 1).tolist(), strict=True))

    def job_name(self, operation: int) -> str:
        return f"job {quote(self.jobs[self.job_of[operation]].id)}"

    def operation_name(self, operation: int) -> str:
        if self.places[operation] == MILESTONE:
            return self.job_name(operation)
        return f"{self.job_name(operation)}, operation {quote(self.operations[operation].id)}"

    def name_beside(self, operation: int, other: int) -> str:
        """Without its job, if that is the other's too."""
        if self.job_of[operation] == self.job_of[other]:
            return f"operation {quote(self.operations[operation].id)}"
        return self.operation_name(operation)

    def path(self, operation: int) -> str:
        """Where the operation stands in the request. A milestone can be at fault only by its deadline."""
        field = "deadline" if self.places[operation] == MILESTONE else f"operations[{self.places[operation]}]"
        return f"instance.jobs[{self.job_places[self.job_of[operation]]}].{field}"


def _order_of(jobs: list[Job]) -> list[int]:
    places = {job.id: place for place, job in enumerate(jobs)}
    return in_topological_order([[places[name] for name in awaited_by(job)] for job in jobs])


def _route_of(job: Job, chain: bool, situation: Situation, has_deadline: bool) -> list[int]:
    route, last_operations = list(range(len(job.operations))), 1
    if not chain:
        predecessors = predecessors_in(job.operations)
        route, last_operations = in_topological_order(predecessors), len(set(route).difference(*predecessors))
    may_run_longer = job.id in situation.job_ends and all(
        situation.ready.get((job.id, step.id), 0) < situation.job_ends[job.id] for step in job.operations
    )
    return [*route, MILESTONE] if last_operations > 1 or may_run_longer or has_deadline else route
