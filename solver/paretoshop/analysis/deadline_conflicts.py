"""Refuses deadlines that provably cannot hold: for one job by itself, or for several that need one machine."""

import numpy as np

from paretoshop.analysis.alone import earliest_times
from paretoshop.analysis.pin_conflicts import when
from paretoshop.jit.arrays import Ints
from paretoshop.model.machine_kinds import least_loads
from paretoshop.model.model import Model
from paretoshop.model.precedence import longest_paths_backward
from paretoshop.model.tables import FAR, NEVER
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

MOST_NAMED = 5
MOST_BEGINNINGS = 50  # of the stretches of time that are looked at on one machine


def check_deadlines(model: Model) -> None:
    rows = model.tables.operations[:-1]
    deadlines = np.where(rows["is_milestone"], rows["latest_start"], NEVER)
    if (deadlines == NEVER).all():
        return
    ready, ends = earliest_times(model)
    for number in np.flatnonzero(ends > deadlines).tolist():
        problem = f"even with the shop to itself, it cannot end before {when(model, int(ends[number]) * model.grid)}"
        advice = "move the deadline, or make it a due date, which may be missed"
        raise _refusal(model, number, f"{problem if ends[number] < FAR else 'it can never end'}: {advice}")
    _check_loads(model, ready, deadlines)


def _check_loads(model: Model, ready: Ints, deadlines: Ints) -> None:
    """The work that only one machine can do, and that must lie within a stretch of time, must fit into that."""
    arcs, options = model.arcs, model.tables.options[model.first_options]
    lengths = arcs["lag"] + model.shortest[arcs["target"]] * ~arcs["overlaps"]
    latest_ends, loads = -longest_paths_backward(arcs, lengths, -deadlines), least_loads(options)
    bound = np.flatnonzero((latest_ends < FAR) & (model.option_counts == 1) & (loads > 0))
    bound = bound[np.argsort(latest_ends[bound], kind="stable")]
    for machine in np.unique(options["machine"][bound]).tolist():
        own, clock = bound[options["machine"][bound] == machine], model.calendars[machine].working_clock
        for begin in np.unique(ready[own])[:MOST_BEGINNINGS]:
            later = own[ready[own] >= begin]
            hours = clock(latest_ends[later] * model.grid) - clock(np.array([begin * model.grid]))
            work = loads[later].cumsum() * model.grid
            for last in np.flatnonzero(work > hours).tolist():
                raise _overload(model, machine, later[: last + 1], int(work[last]), int(hours[last]), deadlines)


def _overload(model: Model, machine: int, operations: Ints, work: int, hours: int, deadlines: Ints) -> InputError:
    numbering, number = model.numbering, model.timeline.number
    names = [quote(numbering.jobs[job].id) for job in dict.fromkeys(model.job_of[operations[::-1]].tolist())]
    problem = (
        f"jobs {', '.join(names[:MOST_NAMED])}{', ...' * (len(names) > MOST_NAMED)} need {number(work)} on machine "
        f"{quote(numbering.machines[machine].id)}, which works only {number(hours)} before the deadlines"
    )
    return _refusal(
        model, _firm_end_after(model, int(operations[-1]), deadlines), f"{problem}: move one of them, or add capacity"
    )


def _firm_end_after(model: Model, operation: int, deadlines: Ints) -> int:
    """The milestone with the first deadline of all that wait for the operation."""
    by_deadline = np.argsort(deadlines, kind="stable")
    return int(by_deadline[-longest_paths_backward(model.arcs, 0, -np.argsort(by_deadline))[operation]])


def _refusal(model: Model, milestone: int, problem: str) -> InputError:
    deadline = when(model, int(model.tables.operations["latest_start"][milestone]) * model.grid)
    message = f"{model.numbering.job_name(milestone)}: its deadline of {deadline} cannot hold: {problem}"
    return InputError("impossible_deadline", message, model.numbering.path(milestone))
