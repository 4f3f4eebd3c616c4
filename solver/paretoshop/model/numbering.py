"""Gives machines and operations their numbers, and leads from those back to the sender's ids."""

import numpy as np

from paretoshop.jit.arrays import ranges_of
from paretoshop_schemas import Instance
from paretoshop_schemas.errors import quote


class Numbering:
    def __init__(self, instance: Instance) -> None:
        self.machines, self.jobs = instance.machines, instance.jobs
        self.machine_numbers = {machine.id: number for number, machine in enumerate(self.machines)}
        self.operations = [operation for job in self.jobs for operation in job.operations]
        lengths = np.array([len(job.operations) for job in self.jobs], np.int64)
        self.job_of = np.repeat(np.arange(len(lengths)), lengths)
        self.firsts, self.ends = ranges_of(lengths)

    def job_name(self, operation: int) -> str:
        return f"job {quote(self.jobs[self.job_of[operation]].id)}"

    def operation_name(self, operation: int) -> str:
        return f"{self.job_name(operation)}, operation {quote(self.operations[operation].id)}"

    def path(self, operation: int) -> str:
        """Where the operation stands in the request."""
        job = self.job_of[operation]
        return f"instance.jobs[{job}].operations[{operation - self.firsts[job]}]"
