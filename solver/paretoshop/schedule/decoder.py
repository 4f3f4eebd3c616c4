"""Genes to times and objectives. Each operation starts as early as its job and its machine allow."""

import math

from paretoshop.jit.decorators import Flags, inline, kernel, routine, signed
from paretoshop.model.tables import (
    DISRUPTION,
    MAKESPAN,
    MAX_WORKLOAD,
    NO_BASELINE,
    OVERRUN,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    Tables,
    initial_option,
    setup_time,
)
from paretoshop.schedule.graph import Genes, Graph, link, ready_at, ring, store
from paretoshop.schedule.timing import pin_shortfall, pinned_end, place

UNASSIGNED = 2**32 - 1


@inline
def retime(tables: Tables, graph: Graph, operation: int) -> None:
    """Times one operation from its two predecessors, and updates the sums that it is part of."""
    node, timing, row = graph.nodes[operation], graph.timings[operation], tables.operations[operation]
    ready = ready_at(graph, operation)
    if node.machine_prev != len(graph.order):
        before = graph.nodes[node.machine_prev]
        ready = max(ready, timing.not_before)
        start, end, setup, overrun, timing.window = place(
            tables, node.option, row.resumable, ready, before.end, before.option, timing.squeezed, timing.window
        )
    elif row.pinned:
        start, end, setup, overrun = row.pin_start, pinned_end(tables, operation), 0, max(0, ready - row.pin_start)
    else:
        start = max(ready, timing.not_before)
        end, setup, overrun = start, 0, 0
    disrupted = row.baseline_option != NO_BASELINE and (
        row.baseline_option != node.option or not 0 <= start - row.baseline_start <= tables.tolerance
    )
    if setup != timing.setup or overrun != timing.overrun or disrupted != timing.disrupted:
        graph.values[TOTAL_SETUP] += setup - timing.setup
        graph.values[OVERRUN] += overrun - timing.overrun
        graph.values[DISRUPTION] += signed(disrupted) - signed(timing.disrupted)
        timing.setup, timing.overrun, timing.disrupted = setup, overrun, disrupted
    timing.start, node.end = start, end


@inline
def measure(tables: Tables, graph: Graph) -> None:
    """Sets the values that are not kept as running sums."""
    makespan, tardiness, heaviest = 0, 0.0, 0
    for job in range(len(tables.jobs)):
        makespan = max(makespan, graph.nodes[tables.jobs[job].last].end)
    if tables.wanted[TOTAL_TARDINESS]:
        for job in range(len(tables.jobs)):
            row = tables.jobs[job]
            tardiness += row.weight * max(0.0, graph.nodes[row.last].end - row.due)
    for machine in range(len(graph.loads)):
        heaviest = max(heaviest, graph.loads[machine])
    graph.values[MAKESPAN], graph.values[TOTAL_TARDINESS], graph.values[MAX_WORKLOAD] = makespan, tardiness, heaviest


@routine
def clear(tables: Tables, graph: Graph) -> None:
    """Empties every queue. What the pins cost among themselves stays."""
    for value in range(len(graph.values)):
        graph.values[value] = 0
    for machine in range(len(tables.machines)):
        closing = ring(graph, machine)
        graph.nodes[closing].machine_prev = graph.nodes[closing].machine_next = closing
        graph.loads[machine] = 0
        free, before = 0, initial_option(tables, machine)
        for pin in range(tables.machines[machine].first_pin, tables.machines[machine].end_pin):
            graph.values[TOTAL_SETUP] += setup_time(tables, before, tables.pins[pin].option)
            graph.values[OVERRUN] += pin_shortfall(tables, free, before, pin)
            free, before = tables.pins[pin].end, tables.pins[pin].option


@inline
def append(tables: Tables, graph: Graph, operation: int, option: int, position: int) -> None:
    """Puts an operation at the end of its machine's queue, and times it."""
    row, timing = tables.options[option], graph.timings[operation]
    last = graph.nodes[ring(graph, row.machine)].machine_prev if row.queues else len(graph.order)
    link(tables, graph, operation, option, last)
    graph.order[position], graph.nodes[operation].position = operation, position
    timing.setup, timing.overrun, timing.disrupted = 0, 0, False
    retime(tables, graph, operation)


@inline
def try_append(tables: Tables, graph: Graph, operation: int, option: int) -> tuple[int, int, int]:
    """The start, end and setup that `append` would give."""
    row = tables.options[option]
    ready = ready_at(graph, operation)
    if not row.queues:
        return ready, ready + row.duration, 0
    closing = ring(graph, row.machine)
    last = graph.nodes[graph.nodes[closing].machine_prev]
    resumable = tables.operations[operation].resumable
    start, end, setup, _, graph.timings[closing].window = place(
        tables, option, resumable, ready, last.end, last.option, False, graph.timings[closing].window
    )
    return start, end, setup


@inline
def best_option(tables: Tables, graph: Graph, operation: int, workload_penalty: float) -> int:
    """The option that ends first, where each step of machine time that it uses counts as `thrift` steps later."""
    row = tables.operations[operation]
    best, least = signed(row.first_option), math.inf
    if row.end_option - row.first_option > 1:
        for option in range(best, signed(row.end_option)):
            _, end, setup = try_append(tables, graph, operation, option)
            price = end + workload_penalty * (tables.options[option].duration + setup)
            if price < least:
                best, least = option, price
    return best


@kernel
def decode(tables: Tables, graph: Graph, genes: Genes, workload_penalty: float) -> None:
    """Loads genes into the graph. Those whose option is UNASSIGNED get `best_option`."""
    clear(tables, graph)
    for position in range(len(genes)):
        gene = genes[position]
        operation = signed(gene.operation)
        if gene.option == UNASSIGNED:
            gene.option = best_option(tables, graph, operation, workload_penalty)
        graph.timings[operation].not_before, graph.timings[operation].squeezed = gene.not_before, gene.squeezed
        append(tables, graph, operation, gene.option, position)
    measure(tables, graph)


@kernel
def defer_displaced(tables: Tables, graph: Graph, genes: Genes, may_wait: Flags, deferred: Flags) -> None:
    """Marks the operations that cannot keep their baseline slot once those marked before them make way."""
    clear(tables, graph)
    for position in range(len(genes)):
        gene = genes[position]
        operation, row = signed(gene.operation), tables.operations[gene.operation]
        if may_wait[operation]:
            deferred[operation] = (
                row.baseline_option < 0
                or deferred[row.job_prev]
                or (try_append(tables, graph, operation, gene.option)[0] > row.baseline_start + tables.tolerance)
            )
        if not deferred[operation]:
            option = best_option(tables, graph, operation, 1.0) if gene.option == UNASSIGNED else gene.option
            graph.timings[operation].not_before, graph.timings[operation].squeezed = gene.not_before, gene.squeezed
            append(tables, graph, operation, option, position)


@kernel
def encode(graph: Graph, genes: Genes) -> None:
    store(graph, genes)
