"""What a reader tells about a file, beside the request."""

from dataclasses import dataclass, field

from paretoshop_schemas import Instance


@dataclass
class Account:
    """`summary` is a line or two on how the file was taken. `details` has a line for each sheet and column."""

    warnings: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    unit: str | None = None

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
