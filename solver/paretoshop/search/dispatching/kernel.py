"""Simulated annealing by dispatching, under every constraint of the shop.

A move changes priorities, keeps the schedule up to the first moment that this can affect, and dispatches the rest anew.
The dispatcher closes the holes that the move tears, so that even a large move gives a dense schedule.
"""

import math

from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.tables import OVERRUN, TOTAL_EARLINESS, Tables
from paretoshop.pareto.archive import Archive, is_full, offer
from paretoshop.schedule.appending import take_back
from paretoshop.schedule.decoder import clear, measure
from paretoshop.schedule.graph import Graph, adopt_decisions, store
from paretoshop.schedule.longest_waits import append_within_waits
from paretoshop.schedule.postponing import put_off
from paretoshop.search.cost import CostFunction, prices_of, whole_cost
from paretoshop.search.dispatching.dispatcher import complete, timing_work
from paretoshop.search.dispatching.moves import Walk, resample, shift
from paretoshop.search.dispatching.state import Dispatcher, Rule
from paretoshop.search.generator import Generator, below, uniform

RESAMPLE, SHIFT, GENTLE_SHIFT = range(3)
EAGERNESS_SPREAD = (3.0, 3.0, 1000.0)  # by kind of move: how many times less eager than the rule it may be
LEAST_SHARE = 0.1  # of the moves, for each kind
GAIN_MEMORY, RISE_MEMORY = 0.998, 0.98
POSTPONING_PASSES = 2
PACKING = 0.1  # the cost of all operations' ending a typical duration later, which breaks ties


@routine
def _keep(graph: Graph, dispatcher: Dispatcher, walk: Walk) -> None:
    store(graph, walk.genes)
    for operation in range(len(walk.steps)):
        walk.steps[operation].start = graph.timings[operation].start
        walk.steps[operation].option = graph.nodes[operation].option
        dispatcher.pending[graph.nodes[operation].position] = operation


@routine
def _return_to(tables: Tables, graph: Graph, dispatcher: Dispatcher, walk: Walk, agreeing: int, length: int) -> None:
    """Leaves the present schedule's first `length` operations in the graph, which has its first `agreeing` already."""
    if tables.most_pushes or tables.wanted[TOTAL_EARLINESS]:  # Later operations may have moved any of them.
        clear(tables, graph)
        agreeing = 0
    else:
        agreeing = min(agreeing, length)
        for position in range(len(graph.order) - 1, agreeing - 1, -1):
            take_back(tables, graph, graph.order[position])
    for position in range(agreeing, length):
        gene = walk.genes[position]
        adopt_decisions(graph, gene)
        dispatcher.work[0] += timing_work(tables) * append_within_waits(
            tables, graph, gene.operation, gene.option, position
        )


@routine
def _cost(tables: Tables, graph: Graph, walk: Walk, cost_function: CostFunction) -> float:
    ends = 0.0
    for operation in range(len(graph.order)):
        ends += graph.nodes[operation].end
    return whole_cost(tables, graph, cost_function) + PACKING * ends / (len(graph.order) * walk.typical_duration)


@inline
def _draw_kind(walk: Walk, generator: Generator) -> int:
    """Mostly by what each kind has gained."""
    total = walk.gains[RESAMPLE] + walk.gains[SHIFT] + walk.gains[GENTLE_SHIFT]
    if total <= 0 or uniform(generator) < 3 * LEAST_SHARE:
        return below(generator, 3)
    draw = total * uniform(generator)
    return (
        RESAMPLE if draw < walk.gains[RESAMPLE] else SHIFT if draw < total - walk.gains[GENTLE_SHIFT] else GENTLE_SHIFT
    )


@inline
def _varied(rule: Rule, kind: int, generator: Generator) -> Rule:
    eagerness = 1.5 * rule.eagerness / EAGERNESS_SPREAD[kind] ** uniform(generator)
    hurry_within = rule.hurry_within * 4 ** (uniform(generator) - 0.5)
    keeps_blocks_whole = rule.keeps_blocks_whole != (below(generator, 4) == 0)
    patience = rule.patience * 2 * uniform(generator) * (kind == RESAMPLE or below(generator, 4) == 0)
    is_punctual = rule.is_punctual or kind != RESAMPLE
    return Rule(eagerness, rule.setup, rule.slowness, hurry_within, keeps_blocks_whole, patience, is_punctual)


@inline
def _note_rise(walk: Walk, rise: float) -> None:
    mean = walk.mean_rise[0] if walk.mean_rise[0] else rise
    walk.mean_rise[0] = RISE_MEMORY * mean + (1 - RISE_MEMORY) * min(rise, 4 * mean)


@kernel
def anneal_priorities(
    tables: Tables,
    graph: Graph,
    dispatcher: Dispatcher,
    walk: Walk,
    cost_function: CostFunction,
    archive: Archive,
    generator: Generator,
    rule: Rule,
    temperature: float,
    most_moves: int,
    work: int,
) -> int:
    """Changes the graph's schedule, and returns how many moves it tried. `temperature` is a share of the mean rise."""
    size, until, moves = len(graph.order), dispatcher.work[0] + work, 0
    cost, overrun, agreeing = _cost(tables, graph, walk, cost_function), graph.values[OVERRUN], size
    _keep(graph, dispatcher, walk)
    while moves < most_moves and dispatcher.work[0] < until and not is_full(archive):
        kind = _draw_kind(walk, generator)
        if kind == RESAMPLE:
            unaffected = resample(tables, dispatcher.tasks, walk, generator)
        else:
            unaffected = shift(tables, dispatcher.tasks, walk, generator, kind == GENTLE_SHIFT)
        _return_to(tables, graph, dispatcher, walk, agreeing, unaffected)
        complete(tables, graph, dispatcher, _varied(rule, kind, generator), unaffected, size)
        if tables.wanted[TOTAL_EARLINESS]:
            is_estimate_exact = len(graph.profiles) == 0 and len(tables.windows) == len(tables.calendars)
            prices = prices_of(graph, cost_function, is_estimate_exact or below(generator, 2) > 0)
            put_off(tables, graph, prices, POSTPONING_PASSES)
            dispatcher.work[0] += (1 + 2 * POSTPONING_PASSES) * timing_work(tables) * size
        offer(tables, archive, graph)
        moves += 1
        dispatcher.work[0] += 100 + 6 * size
        rise = _cost(tables, graph, walk, cost_function) - cost
        if rise > 0 and graph.values[OVERRUN] <= overrun:
            _note_rise(walk, rise)
        walk.gains[kind] = GAIN_MEMORY * walk.gains[kind] + max(0.0, -rise)
        agreeing = unaffected
        if rise <= -temperature * walk.mean_rise[0] * math.log(uniform(generator)):
            cost, overrun, agreeing = cost + rise, graph.values[OVERRUN], size
            _keep(graph, dispatcher, walk)
    _return_to(tables, graph, dispatcher, walk, agreeing, size)
    measure(tables, graph)
    return moves
