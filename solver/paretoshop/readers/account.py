"""What a reader tells about a file, beside the request."""

from dataclasses import dataclass, field

from paretoshop_schemas import Instance
from paretoshop_schemas.messages.event import ListedProgress
from paretoshop_schemas.messages.request import Unit


@dataclass
class Account:
    """`summary` is a line or two on how the file was taken. `details` has a line for each sheet and column.

    The request has whole routes. `progress` says by job how far they have come, and `finished_jobs` are not in it.
    The other fields are for a sync. `stated` has the roles and purposes that the file has, `unstable_names` says if
    the names of "job" or "operation" only count places, and `damage` has signs that the file was not written in full.
    """

    warnings: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    unit: Unit | None = None
    progress: dict[str, list[ListedProgress]] = field(default_factory=dict)
    finished_jobs: set[str] = field(default_factory=set)
    machine_states: dict[str, str] = field(default_factory=dict)
    stated: set[str] = field(default_factory=set)
    unstable_names: set[str] = field(default_factory=set)
    damage: list[str] = field(default_factory=list)
    lacks_last_line_end: bool = False

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def counts_of(instance: Instance, unit: str | None) -> str:
    counts = [
        counted(len(instance.jobs), "job"),
        counted(sum(len(job.operations) for job in instance.jobs), "operation"),
    ]
    counts += [counted(len(instance.machines), "machine")]
    if instance.resources:
        counts.append(counted(len(instance.resources), "resource"))
    if instance.materials:
        counts.append(counted(len(instance.materials), "material"))
    return f"Read {', '.join(counts[:-1])} and {counts[-1]}, with times in {f'{unit}s' if unit else 'no stated unit'}."
