"""Genes to times and objectives. Each operation starts as early as its job and its machine allow."""

import math

import numpy as np

from paretoshop.jit.arrays import Floats, Ints, signed, table
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.precedence import has_marked_fork
from paretoshop.model.setups import initial_option, setup_time
from paretoshop.model.tables import (
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    OVERRUN,
    TOTAL_EARLINESS,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    Tables,
)
from paretoshop.schedule.appending import append, try_append
from paretoshop.schedule.graph import Gene, Genes, Graph, adopt_decisions, ring, store
from paretoshop.schedule.longest_waits import push_ahead, push_predecessors
from paretoshop.schedule.profiles import clear_profiles
from paretoshop.schedule.stock import lacks_material
from paretoshop.schedule.timing import pin_shortfall, ready_at, ready_on

UNASSIGNED = 2**32 - 1


def genes_by(keys: Floats | Ints, options: Ints | None = None) -> Genes:
    """Operations in the order of their keys, which must not fall along an arc. The decoder picks missing options."""
    genes = table(Gene, len(keys))
    genes["operation"] = order = np.argsort(keys, kind="stable")
    genes["option"] = UNASSIGNED if options is None else options[order]
    return genes


@routine
def _measure_job_ends(tables: Tables, graph: Graph) -> None:
    tardiness, late, latest, flow = 0.0, 0.0, 0.0, 0.0
    for job in range(len(tables.jobs)):
        row = tables.jobs[job]
        end = graph.nodes[row.last].end
        tardiness += row.weight * max(0.0, end - row.due)
        late += row.weight * (end - row.due > tables.late_margin)
        latest, flow = max(latest, end - row.due), flow + row.weight * (end - row.flows_from)
    values = graph.values
    values[TOTAL_TARDINESS], values[LATE_JOBS], values[MAX_TARDINESS], values[TOTAL_FLOW_TIME] = (
        tardiness,
        late,
        latest,
        flow,
    )
    if tables.wanted[TOTAL_EARLINESS]:
        values[TOTAL_EARLINESS] = 0
        for job in range(len(tables.jobs)):
            row = tables.jobs[job]
            if row.earliness_weight:
                values[TOTAL_EARLINESS] += row.earliness_weight * max(0.0, row.due - graph.nodes[row.last].end)


@inline
def measure(tables: Tables, graph: Graph) -> None:
    """Sets the values that are not kept as running sums."""
    makespan, heaviest = tables.busy_until, 0
    for job in range(len(tables.jobs)):
        makespan = max(makespan, graph.nodes[tables.jobs[job].last].end)
    for machine in range(len(graph.loads)):
        heaviest = max(heaviest, graph.loads[machine])
    graph.values[MAKESPAN], graph.values[MAX_WORKLOAD] = makespan, heaviest
    if tables.minds_job_ends:
        _measure_job_ends(tables, graph)


@routine
def clear(tables: Tables, graph: Graph) -> None:
    """Empties every queue. What the pins cost among themselves stays."""
    for value in range(len(graph.values)):
        graph.values[value] = 0
    clear_profiles(tables, graph)
    for operation in range(len(graph.order) if tables.most_pushes else 0):
        graph.timings[operation].pushed_to = graph.timings[operation].pushes = 0
    for operation in range(len(graph.changeovers)):
        graph.changeovers[operation].work = 0
    for machine in range(len(tables.machines)):
        closing = ring(graph, machine)
        graph.nodes[closing].machine_prev = graph.nodes[closing].machine_next = closing
        graph.loads[machine] = 0 if tables.machines[machine].is_unlimited else tables.machines[machine].load
        graph.values[TOTAL_WORKLOAD] += tables.machines[machine].load
        free, before = tables.machines[machine].free_at, initial_option(tables, machine)
        for pin in range(tables.machines[machine].first_pin, tables.machines[machine].end_pin):
            graph.values[TOTAL_SETUP] += setup_time(tables, before, tables.pins[pin].option)
            graph.values[OVERRUN] += pin_shortfall(tables, free, before, pin)
            free, before = tables.pins[pin].end, tables.pins[pin].option


@inline
def option_price(tables: Tables, graph: Graph, operation: int, option: int, workload_penalty: float) -> float:
    """When it would end, where each step of machine time that it uses counts as `workload_penalty` steps later."""
    slot = try_append(tables, graph, operation, option, 0)
    return slot.end + workload_penalty * (tables.options[option].duration + slot.setup)


@routine
def best_option(tables: Tables, graph: Graph, operation: int, workload_penalty: float) -> int:
    row = tables.operations[operation]
    best, least = signed(row.first_option), math.inf
    if row.end_option - row.first_option > 1:
        for option in range(best, signed(row.end_option)):
            price = option_price(tables, graph, operation, option, workload_penalty)
            if price < least:
                best, least = option, price
    return best


@inline
def append_gene(tables: Tables, graph: Graph, gene: Gene, position: int, workload_penalty: float) -> None:
    """A gene whose option is UNASSIGNED gets the `best_option`."""
    operation, option = signed(gene.operation), signed(gene.option)
    adopt_decisions(graph, gene)
    if option == UNASSIGNED:
        option = best_option(tables, graph, operation, workload_penalty)
    append(tables, graph, operation, option, position)


@inline
def _option_or_first(tables: Tables, gene: Gene) -> int:
    return signed(tables.operations[gene.operation].first_option if gene.option == UNASSIGNED else gene.option)


@routine
def _bring_supplied_forward(tables: Tables, graph: Graph, genes: Genes, position: int) -> None:
    """If this gene needs what is still to be produced, the next that need not wait for that goes ahead of it."""
    found = position
    while found < len(genes):
        operation = signed(genes[found].operation)
        is_blocked = graph.marks[tables.operations[operation].job_prev]
        is_blocked |= found > position and has_marked_fork(tables, operation, graph.marks, True)
        if not (is_blocked or lacks_material(tables, graph, operation, _option_or_first(tables, genes[found]))):
            break
        graph.marks[operation] = True
        found += 1
    for passed in range(position, found):
        graph.marks[genes[passed].operation] = False
    for later in range(found if found < len(genes) else position, position, -1):
        graph.spare[0] = genes[later]
        genes[later] = genes[later - 1]
        genes[later - 1] = graph.spare[0]


@routine
def _wait_for_mates(tables: Tables, graph: Graph, genes: Genes, position: int) -> None:
    leader = genes[position]
    for place in range(position + 1, min(len(genes), position + 1 + signed(leader.mates))):
        mate = genes[place]
        ready = max(mate.not_before, ready_at(tables, graph, mate.operation))
        ready = ready_on(tables, graph, mate.operation, _option_or_first(tables, mate), ready)
        leader.not_before = max(leader.not_before, ready)
    leader.mates = 0


@routine
def load(tables: Tables, graph: Graph, genes: Genes, workload_penalty: float) -> None:
    """Makes the graph the genes' schedule, and writes back into them what it has decided."""
    clear(tables, graph)
    position = 0
    while position < len(genes):
        if len(tables.flows):
            _bring_supplied_forward(tables, graph, genes, position)
        gene = genes[position]
        if gene.mates:
            _wait_for_mates(tables, graph, genes, position)
        if tables.most_pushes and tables.operations[gene.operation + 1].block_first == gene.operation:
            push_ahead(tables, graph, genes, position)
        append_gene(tables, graph, gene, position, workload_penalty)
        gene.option = graph.nodes[gene.operation].option
        position = push_predecessors(tables, graph, gene.operation) if tables.most_pushes else position + 1
    measure(tables, graph)


@kernel
def decode(tables: Tables, graph: Graph, genes: Genes, workload_penalty: float) -> None:
    load(tables, graph, genes, workload_penalty)


@kernel
def encode(graph: Graph, genes: Genes) -> None:
    store(graph, genes)
