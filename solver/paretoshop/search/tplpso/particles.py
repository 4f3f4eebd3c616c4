"""The particle moves of Wu, Kong, Tian and Ji (2015). Equation numbers are the paper's."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretoshop.jit.arrays import Floats, Ints, Table, signed
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.tables import OVERRUN, TOTAL_EARLINESS, VALUES, ArcRow, Tables
from paretoshop.pareto.archive import SIZE, Archive, is_full, offer
from paretoshop.schedule.decoder import load
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.schedule.postponing import MOST_PASSES, put_off
from paretoshop.schedule.slack import NEVER_LATER_THAN_DUE
from paretoshop.search.generator import Generator, below, uniform

LEARNING_FACTOR = 2.0
STAGNATION_LIMIT = 5
JOBS, MACHINES = 0, 1

Positions = NDArray[np.float32]


class Turn:
    particle: int  # whose turn it is
    failures: int  # moves in a row that did not improve on the teacher
    needs_peer: bool


@bundle
class Swarm(NamedTuple):
    """Positions are [particle, JOBS or MACHINES, place]. After the particles come the teacher and its mutant."""

    positions: Positions
    velocities: Positions
    bests: Positions
    values: Floats
    best_values: Floats
    turn: Table[Turn]
    moved: Floats  # scratch: a position before it is made a schedule again
    ranks: Ints  # scratch, two rows
    arcs: Table[ArcRow]  # between blocks
    genes: Genes  # scratch
    turns: Floats  # scratch, by operation
    options: Ints  # scratch, by operation
    next_step: Ints  # scratch, by job
    shares: Floats  # scratch, by particle


@inline
def _dominates(tables: Tables, first: Floats, second: Floats) -> bool:
    if first[OVERRUN] != second[OVERRUN]:
        return bool(first[OVERRUN] < second[OVERRUN])
    better, worse = False, False
    for value in range(OVERRUN):
        if tables.wanted[value]:
            better, worse = better or first[value] < second[value], worse or first[value] > second[value]
    return better and not worse


@routine
def _copy(swarm: Swarm, source: int, positions: Positions, values: Floats, target: int) -> None:
    for vector in range(2):
        for place in range(positions.shape[2]):
            positions[target, vector, place] = swarm.positions[source, vector, place]
    for value in range(VALUES):
        values[target, value] = swarm.values[source, value]


@routine
def _sort_places(keys: Floats, ranks: Ints) -> int:
    """A stable merge sort of places by key, between the two rows of `ranks`. Returns the row that has the result."""
    size, source, width = len(keys), 0, 1
    for place in range(size):
        ranks[0, place] = place
    while width < size:
        for low in range(0, size, 2 * width):
            middle, high = min(low + width, size), min(low + 2 * width, size)
            left, right = low, middle
            for place in range(low, high):
                if left < middle and (right == high or keys[ranks[source, left]] <= keys[ranks[source, right]]):
                    ranks[1 - source, place], left = ranks[source, left], left + 1
                else:
                    ranks[1 - source, place], right = ranks[source, right], right + 1
        source, width = 1 - source, 2 * width
    return source


@inline
def _write_genes(tables: Tables, swarm: Swarm) -> None:
    """A particle keeps only the order within each job. An operation also waits for other jobs, and joins its block."""
    turns, arcs = swarm.turns, swarm.arcs
    for arc in range(len(arcs)):
        turns[arcs[arc].target] = max(turns[arcs[arc].target], turns[arcs[arc].source])
    for operation in range(len(turns)):
        turns[operation] = turns[tables.operations[operation].block_first]
    order = swarm.ranks[_sort_places(turns, swarm.ranks)]
    for place in range(len(order)):
        swarm.genes[place].operation, swarm.genes[place].option = order[place], swarm.options[order[place]]


@inline
def _is_quicker_there(tables: Tables, option: int, other: int) -> bool:
    """A particle names only a machine, which an operation may list with several crews."""
    row, other_row = tables.options[option], tables.options[other]
    return row.machine == other_row.machine and row.duration < other_row.duration


@routine
def _evaluate(tables: Tables, graph: Graph, swarm: Swarm, archive: Archive, row: int) -> None:
    """Section 2.3.2. Each place takes the eligible machine nearest to its machine number."""
    position = swarm.positions[row]
    for job in range(len(tables.jobs)):
        swarm.next_step[job] = tables.jobs[job].first
    for place in range(position.shape[1]):
        job = signed(position[JOBS, place])
        operation = swarm.next_step[job]
        swarm.next_step[job] += 1
        chosen, nearest = 0, math.inf
        for option in range(
            signed(tables.operations[operation].first_option), signed(tables.operations[operation].end_option)
        ):
            distance = abs(tables.options[option].machine - position[MACHINES, place])
            if distance < nearest or (distance == nearest and _is_quicker_there(tables, option, chosen)):
                chosen, nearest = option, distance
        position[MACHINES, place] = tables.options[chosen].machine
        swarm.turns[operation], swarm.options[operation] = place, chosen
    _write_genes(tables, swarm)
    load(tables, graph, swarm.genes, 0.0)
    if tables.wanted[TOTAL_EARLINESS]:
        put_off(tables, graph, NEVER_LATER_THAN_DUE, MOST_PASSES)
    offer(tables, archive, graph)
    for value in range(VALUES):
        swarm.values[row, value] = graph.values[value]


@routine
def _land(swarm: Swarm, row: int) -> None:
    """Section 2.3.3: sorts the moved job vector, and permutes the old one and the moved machines the same way."""
    position, moved = swarm.positions[row], swarm.moved
    order = swarm.ranks[_sort_places(moved[JOBS], swarm.ranks)]
    for place in range(len(order)):
        moved[JOBS, place] = position[JOBS, place]
    for place in range(len(order)):
        position[JOBS, place], position[MACHINES, place] = moved[JOBS, order[place]], moved[MACHINES, order[place]]


@inline
def _extent(tables: Tables, vector: int) -> float:
    return (len(tables.jobs) if vector == JOBS else len(tables.machines)) - 1.0


@routine
def _fly(
    tables: Tables,
    swarm: Swarm,
    generator: Generator,
    row: int,
    inertia: float,
    own: float,
    model: Positions,
    pull: float,
) -> None:
    """Equations 7, 8, 11 and 12. No velocity exceeds the extent of its vector."""
    for vector in range(2):
        limit = _extent(tables, vector)
        for place in range(swarm.positions.shape[2]):
            here = swarm.positions[row, vector, place]
            velocity = inertia * swarm.velocities[row, vector, place]
            velocity += own * uniform(generator) * (swarm.bests[row, vector, place] - here)
            velocity += pull * uniform(generator) * (model[vector, place] - here)
            swarm.velocities[row, vector, place] = velocity = min(limit, max(-limit, velocity))
            swarm.moved[vector, place] = here + velocity


@inline
def _perturb_teacher(tables: Tables, swarm: Swarm, generator: Generator, spread: float) -> None:
    """Equation 13. The normal draw is symmetric, so it carries the sign too."""
    teacher = len(swarm.bests)
    _copy(swarm, teacher, swarm.positions, swarm.values, teacher + 1)
    for vector in range(2):
        for place in range(swarm.positions.shape[2]):
            normal = math.sqrt(-2 * math.log(uniform(generator))) * math.cos(2 * math.pi * uniform(generator))
            swarm.moved[vector, place] = swarm.positions[teacher, vector, place] + spread * normal * _extent(
                tables, vector
            )


@inline
def _draw_teacher(tables: Tables, swarm: Swarm, archive: Archive, generator: Generator) -> None:
    """A random archive member; while every particle breaks a pin, the one that breaks them least."""
    teacher, size = len(swarm.bests), swarm.positions.shape[2]
    if archive.counters[SIZE] == 0:
        best = 0
        for row in range(teacher):
            best = row if swarm.values[row, OVERRUN] < swarm.values[best, OVERRUN] else best
        _copy(swarm, best, swarm.positions, swarm.values, teacher)
        return
    member = below(generator, archive.counters[SIZE])
    for place in range(size):
        gene = archive.genes[archive.slots[member] * size + place]
        swarm.positions[teacher, JOBS, place] = tables.operations[gene.operation].job
        swarm.positions[teacher, MACHINES, place] = tables.options[gene.option].machine
    for value in range(VALUES):
        swarm.values[teacher, value] = archive.points[member, value]


@inline
def _weigh_peers(tables: Tables, swarm: Swarm) -> None:
    """A particle's share of the wheel is how far its best is from the worst, summed over the scaled objectives."""
    for row in range(len(swarm.shares)):
        swarm.shares[row] = 1e-9
    for value in range(VALUES):
        if tables.wanted[value] or value == OVERRUN:
            low, high = math.inf, -math.inf
            for row in range(len(swarm.shares)):
                low, high = min(low, swarm.best_values[row, value]), max(high, swarm.best_values[row, value])
            for row in range(len(swarm.shares)):
                swarm.shares[row] += (high - swarm.best_values[row, value]) / (high - low) if high > low else 0.0


@inline
def _spin_wheel(swarm: Swarm, generator: Generator, student: int) -> int:
    total, peer = 0.0, student
    for row in range(len(swarm.shares)):
        total += swarm.shares[row] * (row != student)
    left = uniform(generator) * total
    for row in range(len(swarm.shares)):
        if row != student and left > 0:
            left, peer = left - swarm.shares[row], row
    return peer


@kernel
def teach(
    tables: Tables,
    graph: Graph,
    swarm: Swarm,
    archive: Archive,
    generator: Generator,
    inertia: float,
    spread: float,
    steps: int,
) -> int:
    """Steps 3 to 10 of section 2.3.6, for up to `steps` evaluations. Returns how many were made."""
    turn, teacher = swarm.turn[0], len(swarm.bests)
    for taken in range(steps):
        if is_full(archive):
            return taken
        stagnant, row = turn.failures >= STAGNATION_LIMIT, turn.particle
        if stagnant:
            row = teacher + 1
            _perturb_teacher(tables, swarm, generator, spread)
        elif turn.needs_peer:
            peer = _spin_wheel(swarm, generator, row)
            pull = LEARNING_FACTOR if swarm.shares[peer] >= swarm.shares[row] else -LEARNING_FACTOR
            _fly(tables, swarm, generator, row, inertia, 0.0, swarm.bests[peer], pull)
        else:
            if row == 0:
                _draw_teacher(tables, swarm, archive, generator)
                _weigh_peers(tables, swarm)
            _fly(tables, swarm, generator, row, inertia, LEARNING_FACTOR, swarm.positions[teacher], LEARNING_FACTOR)
        _land(swarm, row)
        _evaluate(tables, graph, swarm, archive, row)

        turn.failures = 0 if stagnant else turn.failures + 1
        if _dominates(tables, swarm.values[row], swarm.values[teacher]):
            _copy(swarm, row, swarm.positions, swarm.values, teacher)
            turn.failures = 0
        if not stagnant:
            improved = _dominates(tables, swarm.values[row], swarm.best_values[row])
            if improved or (not _dominates(tables, swarm.best_values[row], swarm.values[row]) and below(generator, 2)):
                _copy(swarm, row, swarm.bests, swarm.best_values, row)
            turn.needs_peer = not improved and not turn.needs_peer
            turn.particle = row if turn.needs_peer else (row + 1) % teacher
    return steps
