"""Beam search. A *draft* is the beginning of a schedule; each level adds one operation to the most promising drafts.

A draft's promise is what its finished jobs cost, plus the price of the machine time that has passed, plus the outlook
of its other jobs. Jobs that must still wait are taken a little later than now, so that passing one over has a cost.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Index, Indices, Ints, Table, signed, table, unsigned
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.calendars import Calendar, working_clock_in
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import Tables, WindowRow
from paretoshop.schedule.graph import Genes, Graph, option_on
from paretoshop.schedule.timing import fit_on_machine
from paretoshop.search.beam.outlook import Outlook, end_cost, value_at

BRANCHES = 3  # for each draft
SEEN_SLOTS = 1 << 14


class Settings(NamedTuple):
    """Times are in buckets."""

    look_ahead: float  # how much later than now a waiting job is taken
    slack: float  # and one that is not ready, than when it is
    reach: float  # how long a machine may wait for an operation
    setup_share: float  # of its machine time, which a changeover pays once more


class Front:
    """How far a job or a machine has come."""

    time: int
    clock: float  # the same in buckets
    item: int  # a job's next operation, or "none"; a machine's last option


class Draft:
    promise: float
    spent: float
    key: int  # the same for drafts that have the same options
    parent: int
    operation: int
    option: int
    end: int
    clock: float


class Step:
    parent: Index
    operation: Index
    option: Index


@bundle
class Beam(NamedTuple):
    """`fronts` has two halves, for even and odd levels. Each holds the jobs and the machines of draft after draft."""

    fronts: Table[Front]
    drafts: Table[Draft]
    branches: Table[Draft]
    steps: Table[Step]  # by level and draft
    alive: Ints  # one number: how many drafts there are
    ranking: Indices
    seen: Ints
    wakes: Floats
    outlooks: Floats  # scratch, by job
    breaks: Table[WindowRow]  # which the clock of the buckets leaves out
    origin: int  # on that clock


def new_beam(tables: Tables, outlook: Outlook, width: int, breaks: Calendar, origin: int) -> Beam:
    size, jobs, machines = len(tables.operations) - 1, len(tables.jobs), len(tables.machines)
    fronts = table(Front, 2 * width * (jobs + machines))
    first = fronts[: jobs + machines]
    first["time"] = np.append(tables.operations["job_gap"][tables.jobs["first"]], tables.machines["free_at"])
    first["clock"] = np.maximum(0, breaks.working_clock(first["time"]) - origin) * outlook.per_step
    first["item"] = np.append(tables.jobs["first"], len(tables.options) - machines + np.arange(machines))
    return Beam(
        fronts,
        table(Draft, width),
        table(Draft, BRANCHES * width),
        table(Step, size * width),
        np.ones(1, np.int64),
        np.zeros(BRANCHES * width, np.uint32),
        np.zeros(SEEN_SLOTS, np.int64),
        np.zeros(machines),
        np.zeros(jobs),
        breaks.windows,
        origin,
    )


@inline
def _fronts_of(tables: Tables, beam: Beam, level: int, draft: int) -> slice:
    length = len(tables.jobs) + len(tables.machines)
    first = ((level & 1) * len(beam.drafts) + draft) * length
    return slice(first, first + length)


@inline
def _next_machine(tables: Tables, beam: Beam, fronts: Table[Front]) -> tuple[int, float]:
    """The one that can start something first, and when."""
    wakes, jobs, machine, now = beam.wakes, len(tables.jobs), 0, math.inf
    for other in range(len(wakes)):
        wakes[other] = math.inf
    for job in range(jobs):
        row = tables.operations[unsigned(fronts[job].item)]
        for option in range(signed(row.first_option), signed(row.end_option)):
            other = tables.options[unsigned(option)].machine
            wakes[other] = min(wakes[other], fronts[job].clock)
    for other in range(len(wakes)):
        wake = max(wakes[other], fronts[jobs + other].clock)
        machine, now = other if wake < now else machine, min(now, wake)
    return machine, now


@inline
def _appraise(
    tables: Tables, outlook: Outlook, beam: Beam, fronts: Table[Front], now: float, settings: Settings
) -> tuple[float, float]:
    """The promise but for what is spent, and the time at which waiting jobs are taken."""
    jobs, promise, later = len(tables.jobs), 0.0, 0.0
    for machine in range(len(tables.machines)):
        free = max(now, fronts[jobs + machine].clock)
        promise, later = promise + value_at(outlook.bills, machine, free), later + free
    later = later / len(tables.machines) + settings.look_ahead
    for job in range(jobs):
        if fronts[job].item < len(outlook.costs):
            beam.outlooks[job] = value_at(
                outlook.costs, unsigned(fronts[job].item), max(later, fronts[job].clock + settings.slack)
            )
            promise += beam.outlooks[job]
    return promise, later


@inline
def _branch(
    tables: Tables, graph: Graph, outlook: Outlook, beam: Beam, level: int, draft: int, settings: Settings
) -> None:
    """Keeps the best few operations that the draft's next machine could take."""
    fronts, parent = beam.fronts[_fronts_of(tables, beam, level, draft)], beam.drafts[draft]
    machine, now = _next_machine(tables, beam, fronts)
    promise, later = _appraise(tables, outlook, beam, fronts, now, settings)
    queue, guess, bill = (
        fronts[len(tables.jobs) + machine],
        graph.timings[machine],
        value_at(outlook.bills, machine, now),
    )
    price, worst = (
        (value_at(outlook.bills, machine, now + 1) - bill) * outlook.per_step,
        beam.branches[BRANCHES * draft],
    )
    for place in range(BRANCHES * draft, BRANCHES * (draft + 1)):
        beam.branches[place].promise = math.inf
    for job in range(len(tables.jobs)):
        operation = fronts[job].item
        option = option_on(tables, operation, machine) if fronts[job].clock <= now + settings.reach else -1
        if option < 0:
            continue
        row, setup = tables.operations[operation], setup_time(tables, queue.item, option)
        end = fit_on_machine(tables, graph, operation, option, fronts[job].time, queue.time, setup, guess)[1]
        clock = (working_clock_in(beam.breaks, end) - beam.origin) * outlook.per_step
        spent, rest = parent.spent + settings.setup_share * price * setup, 0.0
        if row.ends_job:
            spent += end_cost(tables, outlook, job, float(end))
        else:
            ready = clock + tables.operations[row.job_next].job_gap * outlook.per_step
            rest = value_at(outlook.costs, row.job_next, max(later, ready + settings.slack))
        own = promise + spent + rest - beam.outlooks[job] + value_at(outlook.bills, machine, clock) - bill
        if own < worst.promise:
            worst.promise, worst.spent, worst.key = own, spent, parent.key + (option + 1) ** 3 * 0x2545F4914F6CDD1D
            worst.parent, worst.operation, worst.option, worst.end, worst.clock = draft, operation, option, end, clock
            for place in range(BRANCHES * draft, BRANCHES * (draft + 1)):
                worst = beam.branches[place] if beam.branches[place].promise > worst.promise else worst


@inline
def _rank(beam: Beam, count: int) -> None:
    """Shell sort, as NumPy's would allocate."""
    ranking, stride = beam.ranking, count
    for place in range(count):
        ranking[place] = place
    while stride > 1:
        stride = (stride + 2) // 3 | 1 if stride > 3 else 1
        for place in range(stride, count):
            branch, hole = ranking[place], place
            while hole >= stride and beam.branches[ranking[hole - stride]].promise > beam.branches[branch].promise:
                ranking[hole], hole = ranking[hole - stride], hole - stride
            ranking[hole] = branch


@inline
def _grow(tables: Tables, outlook: Outlook, beam: Beam, level: int, draft: int, branch: Draft) -> None:
    old = beam.fronts[_fronts_of(tables, beam, level, branch.parent)]
    new = beam.fronts[_fronts_of(tables, beam, level + 1, draft)]
    for place in range(len(old)):
        new[place] = old[place]
    row, step = tables.operations[branch.operation], beam.steps[level * len(beam.drafts) + draft]
    job, queue = new[row.job], new[len(tables.jobs) + tables.options[branch.option].machine]
    lag = tables.operations[row.job_next].job_gap
    job.time, job.clock, job.item = branch.end + lag, branch.clock + lag * outlook.per_step, row.job_next
    queue.time, queue.clock, queue.item = branch.end, branch.clock, branch.option
    step.parent, step.operation, step.option = branch.parent, branch.operation, branch.option
    beam.drafts[draft] = branch


@kernel
def advance(
    tables: Tables, graph: Graph, outlook: Outlook, beam: Beam, settings: Settings, first: int, end: int, genes: Genes
) -> None:
    """Works off some levels. After the last, `genes` holds the best schedule."""
    for level in range(first, end):
        for draft in range(beam.alive[0]):
            _branch(tables, graph, outlook, beam, level, draft, settings)
        branches, count = BRANCHES * beam.alive[0], 0
        _rank(beam, branches)
        for place in range(branches):
            branch = beam.branches[beam.ranking[place]]
            slot = (branch.key >> 20) & (SEEN_SLOTS - 1)
            if count < len(beam.drafts) and branch.promise < math.inf and (beam.seen[slot] != branch.key or count == 0):
                beam.seen[slot] = branch.key
                _grow(tables, outlook, beam, level, count, branch)
                count += 1
        beam.alive[0] = count
    draft = 0
    for level in range(end - 1, -1 if end == len(genes) else end, -1):
        step = beam.steps[level * len(beam.drafts) + draft]
        genes[level].operation, genes[level].option, draft = step.operation, step.option, signed(step.parent)
