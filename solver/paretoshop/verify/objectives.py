"""The objectives of a whole schedule, measured from its rows and the durations as stated."""

from collections.abc import Mapping, Sequence

from paretoshop.verify.reading import Reading, Run
from paretoshop_schemas import Job
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import tidy

LATE_MARGIN = 0.0005  # Rows have three decimals.


def measure(
    reading: Reading, jobs: Sequence[Sequence[Run]], loads: Mapping[str, float], setups: Mapping[str, float]
) -> dict[str, Number]:
    number, running = reading.timeline.number, reading.situation.job_ends
    ends = [
        number(max([running.get(job.id, 0), *(run.end for run in runs)]))
        for job, runs in zip(reading.jobs, jobs, strict=True)
    ]
    late = []
    earliness = 0.0
    for job, end in zip(reading.jobs, ends, strict=True):
        if (due := reading.due(job)) is None:
            continue
        if end > due:
            late.append((job.weight, end - due))
        else:
            earliness += job.earliness_weight * (due - end)
    limited = (load for name, load in loads.items() if not reading.stations[name].machine.unlimited)
    return {
        "makespan": max([number(reading.situation.busy_until), *ends]),
        "max_workload": tidy(max(limited, default=0)),
        "total_workload": tidy(sum(loads.values())),
        "total_tardiness": tidy(sum(weight * late_by for weight, late_by in late)),
        "total_setup": tidy(sum(setups.values())),
        "late_jobs": tidy(sum(weight for weight, late_by in late if late_by > LATE_MARGIN)),
        "max_tardiness": tidy(max((late_by for _, late_by in late), default=0)),
        "total_flow_time": tidy(
            sum(job.weight * (end - _released(reading, job)) for job, end in zip(reading.jobs, ends, strict=True))
        ),
        "total_earliness": tidy(earliness),
        "disruption": sum(_has_moved(reading, run) for runs in jobs for run in runs) if reading.baseline else 0,
    }


def _released(reading: Reading, job: Job) -> float:
    return max(
        0,
        reading.timeline.point(job.release) / reading.timeline.per_unit
        if isinstance(job.release, str)
        else job.release,
    )


def _has_moved(reading: Reading, run: Run) -> bool:
    machine, start = reading.baseline.get((run.job.id, run.operation.id), (run.row.machine, run.start))
    is_on_time = -reading.slack / 2 <= run.start - start <= reading.tolerance + reading.slack / 2
    return machine != run.row.machine or not is_on_time
