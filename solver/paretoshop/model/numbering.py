"""Gives machines and operations their numbers, and leads from those back to the sender's ids."""

import functools

import numpy as np

from paretoshop.jit.arrays import ranges_of
from paretoshop.situation import Situation
from paretoshop_schemas import Instance, Job, Operation, Option
from paretoshop_schemas.errors import quote


class Numbering:
    """A job whose end is not simply that of its last operation gets a *milestone*: one more, which takes no time.

    `places` has each operation's place in its job's list, or -1 for a milestone. `listed` has the numbers of the
    others, in the order of the request.
    """

    def __init__(self, instance: Instance, situation: Situation) -> None:
        self.machines, self.jobs = instance.machines, instance.jobs
        self.machine_numbers = {machine.id: number for number, machine in enumerate(self.machines)}
        milestone = Operation("", [Option(self.machines[0].id, 0)])
        routes = [[*range(len(job.operations)), *[-1] * _needs_milestone(job, situation)] for job in self.jobs]
        self.operations = [
            job.operations[place] if place >= 0 else milestone
            for job, route in zip(self.jobs, routes, strict=True)
            for place in route
        ]
        self.places = np.array([place for route in routes for place in route], np.int64)
        lengths = np.array([len(route) for route in routes], np.int64)
        self.job_of = np.repeat(np.arange(len(lengths)), lengths)
        self.firsts, self.ends = ranges_of(lengths)
        self.listed = np.flatnonzero(self.places >= 0)

    @functools.cached_property
    def numbers(self) -> dict[tuple[str, str], int]:
        """By the ids of job and operation."""
        jobs = self.job_of.tolist()
        return {(self.jobs[jobs[at]].id, self.operations[at].id): at for at in self.listed.tolist()}

    def job_name(self, operation: int) -> str:
        return f"job {quote(self.jobs[self.job_of[operation]].id)}"

    def operation_name(self, operation: int) -> str:
        return f"{self.job_name(operation)}, operation {quote(self.operations[operation].id)}"

    def path(self, operation: int) -> str:
        """Where the operation stands in the request."""
        return f"instance.jobs[{self.job_of[operation]}].operations[{self.places[operation]}]"


def _needs_milestone(job: Job, situation: Situation) -> bool:
    """Whether its running work may end after all that waits."""
    if job.id not in situation.job_ends:
        return False
    return all(situation.ready.get((job.id, step.id), 0) < situation.job_ends[job.id] for step in job.operations)
