"""The random changes to a schedule's priorities. Each returns how many operations at its start stay as they are."""

import math
from typing import NamedTuple

from paretoshop.jit.arrays import Floats, Table, signed
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import DISRUPTION, TOTAL_EARLINESS, Tables
from paretoshop.schedule.decoder import UNASSIGNED
from paretoshop.schedule.graph import Genes, option_on
from paretoshop.search.dispatching.state import Task
from paretoshop.search.generator import Generator, below, uniform

MOST_NOISE = 6.0  # on a job's priority by the rule, in typical durations
JOB_SHARE, SWAP_SHARE, DECISION_SHARE = 0.35, 0.2, 0.2  # of the shifts; the others are of one operation
REBATCH_SHARE, MOST_LOOKS = 0.6, 30  # of the shifts of a lot for an oven, and how far they look for another batch


class Step:
    """An operation in the present schedule, and what the dispatching rule makes of it."""

    start: int
    option: int
    priority: float
    urgent_from: float
    not_before: int
    is_moved: bool  # by the move that is being tried


@bundle
class Walk(NamedTuple):
    genes: Genes  # the present schedule
    steps: Table[Step]
    mean_rise: Floats  # one number: by how much a move that does harm raises the cost
    gains: Floats  # by kind of move: how much the recent ones have lowered the cost
    typical_duration: float


@inline
def _leave_open(task: Task) -> None:
    task.option = UNASSIGNED
    task.not_before = task.picks = task.batch = 0
    task.squeezed = False


@routine
def resample(tables: Tables, tasks: Table[Task], walk: Walk, generator: Generator) -> int:
    """From some point on, all work goes by the dispatching rule, with each job a little more or less urgent."""
    noise = MOST_NOISE * walk.typical_duration * uniform(generator)
    scale = 2 ** (2 * uniform(generator) - 1)
    is_rationed = len(tables.flows) > 0 and below(generator, 4) > 0
    for job in range(len(tables.jobs)):
        offset = noise * (uniform(generator) + uniform(generator) - 1)
        for operation in range(signed(tables.jobs[job].first), signed(tables.jobs[job].last) + 1):
            tasks[operation].priority = scale * walk.steps[operation].priority + offset
            tasks[operation].urgent_from = walk.steps[operation].urgent_from
            _leave_open(tasks[operation])
            tasks[operation].not_before = walk.steps[operation].not_before * is_rationed
    return signed(len(tasks) * uniform(generator) ** 1.6)


@inline
def _as_they_are(
    tables: Tables, tasks: Table[Task], walk: Walk, keeps_decisions: bool, keeps_picks: bool, keeps_waits: bool
) -> float:
    """Each operation's priority becomes its start. Returns the time from the first of those to the last."""
    earliest, latest = math.inf, 0.0
    for position in range(len(walk.genes)):
        gene = walk.genes[position]
        task, step = tasks[gene.operation], walk.steps[gene.operation]
        task.priority, task.urgent_from, step.is_moved = step.start, 0, False
        earliest, latest = min(earliest, task.priority), max(latest, task.priority)
        _leave_open(task)
        if keeps_decisions:
            task.option, task.not_before, task.squeezed = gene.option, gene.not_before, gene.squeezed
            task.picks = gene.picks * keeps_picks
        if tables.options[gene.option].is_oven:
            task.batch = 1 + step.start
        # Such a wait follows from the rest of the schedule, and is found anew.
        if task.batch or (tables.wanted[TOTAL_EARLINESS] and not keeps_waits):
            task.not_before *= task.not_before == tables.operations[gene.operation].baseline_start
    return latest - earliest


@inline
def _give(tasks: Table[Task], walk: Walk, operation: int, priority: float) -> None:
    tasks[operation].priority = priority
    walk.steps[operation].is_moved = True
    _leave_open(tasks[operation])


@routine
def _shift_job(tables: Tables, tasks: Table[Task], walk: Walk, generator: Generator, job: int, by: float) -> None:
    """The job also gets more compact."""
    last, stretch = signed(tables.jobs[job].last), 1 - uniform(generator) / 2
    for operation in range(signed(tables.jobs[job].first), last + 1):
        before_end = walk.steps[last].start - walk.steps[operation].start
        _give(tasks, walk, operation, walk.steps[last].start + by - stretch * before_end)


@inline
def _swap_jobs(tables: Tables, tasks: Table[Task], walk: Walk, generator: Generator, job: int) -> None:
    """With the nearest of three others."""
    other, by = job, 0.0
    for _ in range(3):
        rival = below(generator, len(tables.jobs))
        distance = float(walk.steps[tables.jobs[rival].last].start - walk.steps[tables.jobs[job].last].start)
        if by == 0 or 0 < abs(distance) < abs(by):
            other, by = rival, distance
    _shift_job(tables, tasks, walk, generator, job, by)
    _shift_job(tables, tasks, walk, generator, other, -by)


@inline
def _decide(tables: Tables, tasks: Table[Task], walk: Walk, generator: Generator, operation: int) -> None:
    """Decides what the dispatcher would not: a return to the baseline, a wait, a machine, people, or a pin's side."""
    row, task = tables.operations[operation], tasks[operation]
    if tables.wanted[DISRUPTION] and below(generator, 2):
        job = tables.jobs[row.job]
        first, last = (operation, operation) if below(generator, 2) else (signed(job.first), signed(job.last))
        for member in range(first, last + 1):
            planned = tables.operations[member]
            if planned.baseline_option >= 0 and not planned.pinned:
                _give(tasks, walk, member, float(planned.baseline_start))
                tasks[member].option, tasks[member].not_before = planned.baseline_option, max(0, planned.baseline_start)
        return
    if tables.wanted[TOTAL_EARLINESS] and below(generator, 2):
        job = tables.jobs[row.job]
        early_by = min(job.due, tables.horizon) - walk.steps[job.last].start - tasks[job.last].shortest
        if job.earliness_weight and early_by > 0:
            delay = math.ceil(early_by * min(1.0, 2 * uniform(generator)))
            task.priority = task.not_before = walk.steps[operation].start + delay
    task.option = row.first_option + below(generator, signed(row.end_option) - row.first_option)
    task.picks = below(generator, 2) * below(generator, 2**30) if len(tables.holds) else 0
    machine = tables.machines[tables.options[task.option].machine]
    if machine.first_pin < machine.end_pin and below(generator, 2):
        task.squeezed = tables.has_setups and below(generator, 2) > 0
        if not task.squeezed:
            pin = tables.pins[machine.first_pin + below(generator, signed(machine.end_pin) - machine.first_pin)]
            task.priority = task.not_before = pin.end


@inline
def _may_be_baked(tables: Tables, operation: int) -> bool:
    row, has_oven = tables.operations[operation], False
    for option in range(signed(row.first_option), signed(row.end_option)):
        has_oven |= tables.options[option].is_oven
    return has_oven


@inline
def _move_batch(tables: Tables, tasks: Table[Task], walk: Walk, operation: int, by: float) -> None:
    own = walk.steps[operation]
    for other in range(len(tasks)):
        step = walk.steps[other]
        if step.start == own.start and tables.options[step.option].machine == tables.options[own.option].machine:
            _give(tasks, walk, other, own.start + by)
            tasks[other].batch = -1


@inline
def _put_into_batch(tables: Tables, tasks: Table[Task], walk: Walk, operation: int, member: int) -> None:
    """It comes just before the members, so that one of those is left out if there is too little room."""
    step = walk.steps[member]
    option = option_on(tables, operation, tables.options[step.option].machine)
    if option >= 0:
        _give(tasks, walk, operation, step.start - 0.5)
        tasks[operation].option, tasks[operation].batch = option, 1 + step.start


@routine
def _rebatch(tables: Tables, tasks: Table[Task], walk: Walk, generator: Generator, operation: int, by: float) -> None:
    """Moves a lot into a batch of its family that is near in time, at times in exchange; or else moves its batch."""
    own, member, nearest = walk.steps[operation], operation, math.inf
    for _ in range(MOST_LOOKS if below(generator, 3) else 0):
        other = below(generator, len(tasks))
        row, distance = tables.options[walk.steps[other].option], abs(walk.steps[other].start - own.start)
        score = (distance + walk.typical_duration) * uniform(generator)
        if row.is_oven and score < nearest and (distance or row.machine != tables.options[own.option].machine):
            option = option_on(tables, operation, row.machine)
            if option >= 0 and tables.options[option].family == row.family:
                member, nearest = other, score
    if member == operation:
        _move_batch(tables, tasks, walk, operation, by)
        return
    _put_into_batch(tables, tasks, walk, operation, member)
    if below(generator, 3) == 0 and not tables.operations[member].pinned:
        _put_into_batch(tables, tasks, walk, member, operation)


@inline
def _carry_along(tables: Tables, tasks: Table[Task], walk: Walk) -> None:
    """What a moved operation waits for comes before it, and what waits for it comes after it."""
    none = len(tasks)
    for operation in range(none - 1, -1, -1):
        row, priority = tables.operations[operation], tasks[operation].priority
        if priority < walk.steps[operation].start:
            for arc in range(signed(row.first_arc_in) - (row.job_prev < none), signed(row.end_arc_in)):
                source = signed(row.job_prev if arc < row.first_arc_in else tables.arcs_in[arc].source)
                if tasks[source].priority > priority - tasks[source].shortest:
                    _give(tasks, walk, source, priority - tasks[source].shortest)
    for operation in range(none):
        row, priority = tables.operations[operation], tasks[operation].priority
        if priority > walk.steps[operation].start:
            for arc in range(signed(row.first_arc_out) - (row.job_next < none), signed(row.end_arc_out)):
                target = signed(row.job_next if arc < row.first_arc_out else tables.arcs_out[arc].target)
                tasks[target].priority = max(tasks[target].priority, priority + tasks[operation].shortest)


@inline
def _keep_turns(tables: Tables, tasks: Table[Task], generator: Generator) -> None:
    """Work that may be waiting on purpose takes its turn when it is to start, not as soon as it could."""
    minds_stock = below(generator, 4) > 0
    for operation in range(len(tasks)):
        row, task = tables.operations[operation], tasks[operation]
        if task.batch or (minds_stock and row.end_flow > row.first_flow) or tables.wanted[TOTAL_EARLINESS]:
            task.urgent_from = task.priority


@inline
def _unaffected(tables: Tables, tasks: Table[Task], walk: Walk) -> int:
    time = math.inf
    for operation in range(len(tasks)):
        if walk.steps[operation].is_moved and not tables.operations[operation].pinned:
            time = min(time, walk.steps[operation].start, tasks[operation].priority)
    for position in range(len(walk.genes)):
        gene = walk.genes[position]
        step = walk.steps[gene.operation]
        if tables.options[gene.option].queues and step.start >= time - walk.typical_duration:
            return position
        if step.is_moved and not tables.operations[gene.operation].pinned:
            return position
    return 0


@routine
def shift(tables: Tables, tasks: Table[Task], walk: Walk, generator: Generator, is_gentle: bool) -> int:
    """Moves an operation or a job in time. If the move is gentle, all others keep their machines and their waits."""
    keeps_waits = tables.wanted[TOTAL_EARLINESS] and below(generator, 4) == 0
    span = _as_they_are(tables, tasks, walk, is_gentle, below(generator, 2) > 0, keeps_waits)
    length = max(2.0, span / walk.typical_duration)
    operation = signed(tables.movable[below(generator, len(tables.movable))])
    job, draw = signed(tables.operations[operation].job), uniform(generator)
    unit = walk.typical_duration * (1 if below(generator, 2) else -1)
    _give(tasks, walk, operation, float(walk.steps[operation].start))
    if tables.has_ovens and _may_be_baked(tables, operation) and uniform(generator) < REBATCH_SHARE:
        _rebatch(tables, tasks, walk, generator, operation, unit * length ** (0.7 * draw - 0.2))
    elif draw < JOB_SHARE:
        _shift_job(tables, tasks, walk, generator, job, unit * length ** (0.2 + 0.8 * uniform(generator)))
    elif draw < JOB_SHARE + SWAP_SHARE:
        _swap_jobs(tables, tasks, walk, generator, job)
    elif draw < JOB_SHARE + SWAP_SHARE + DECISION_SHARE:
        tasks[operation].priority += unit * uniform(generator) * below(generator, 2)
        _decide(tables, tasks, walk, generator, operation)
    else:
        tasks[operation].priority += unit * length ** (0.9 * uniform(generator) - 0.2)
    _carry_along(tables, tasks, walk)
    if tables.has_ovens or len(tables.flows) or tables.wanted[TOTAL_EARLINESS]:
        _keep_turns(tables, tasks, generator)
    return 0 if tables.wanted[TOTAL_EARLINESS] else _unaffected(tables, tasks, walk)
