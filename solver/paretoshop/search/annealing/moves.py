"""The random changes that annealing tries. Each returns false if it leads nowhere."""

import math

from paretoshop.jit.arrays import Floats, signed
from paretoshop.jit.decorators import inline
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.graph import Graph, option_on
from paretoshop.schedule.timing import place, ready_at
from paretoshop.search.annealing.pin_moves import culprit_for, eject, mind_pins
from paretoshop.search.annealing.places import any_option, machine_of, place_at, put, some_time
from paretoshop.search.annealing.trial import MOST_EDITS, Trial, edit
from paretoshop.search.generator import Generator, below, uniform

SHIFT, REASSIGN, EXCHANGE, REFIT_JOB, JOIN_BATCH, BASELINE, PIN, EJECT = range(8)
CULPRIT_SHARE = 0.65  # of the moves while a pin is broken, aimed at what holds it up
CRITICAL_SHARE = 0.85  # of the other moves, aimed at a critical operation
BATCH_REACH = 10
GAP_REACH = 200


@inline
def _shift(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    nodes, node, none = graph.nodes, graph.nodes[operation], len(graph.order)
    after, way = signed(node.machine_prev), below(generator, 8)
    if after == none:
        return False
    if way < 3:
        while after < none:
            after = signed(nodes[after].machine_prev)
            if below(generator, 2):
                break
    elif way < 5:
        after = operation
        while nodes[after].machine_next < none:
            after = signed(nodes[after].machine_next)
            if below(generator, 2):
                break
    else:
        after = place_at(tables, graph, operation, node.option, some_time(tables, graph, generator, operation))
    return after != node.machine_prev and edit(tables, graph, trial, operation, node.option, after, 0)


@inline
def _reassign(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int, exchange: bool) -> bool:
    """With `exchange`, an operation near the new place takes the old one."""
    nodes, node, none = graph.nodes, graph.nodes[operation], len(graph.order)
    option = any_option(tables, generator, operation)
    if option == node.option and not exchange:
        return False
    after = place_at(tables, graph, operation, option, some_time(tables, graph, generator, operation))
    while below(generator, 4) == 0:
        after = signed(nodes[after].machine_prev if below(generator, 2) else nodes[after].machine_next)
    if not exchange:
        return edit(tables, graph, trial, operation, option, after, 0)
    partner = after if below(generator, 2) else signed(nodes[after].machine_next)
    if partner >= none or partner == operation or tables.operations[partner].pinned:
        return False
    back, old_start = option_on(tables, partner, machine_of(tables, graph, operation)), graph.timings[operation].start
    old_prev = signed(node.machine_prev)
    if back < 0 or old_prev == partner or not edit(tables, graph, trial, operation, option, partner, 0):
        return False
    if old_prev == none or below(generator, 2):
        return put(tables, graph, trial, partner, back, max(old_start, ready_at(tables, graph, partner)), 0)
    return edit(tables, graph, trial, partner, back, old_prev, 0)


@inline
def _first_gap(tables: Tables, graph: Graph, operation: int, option: int, ready: int, push: int) -> tuple[int, int]:
    """The place and end of the first gap from `ready` on that delays the next in the queue by at most `push`."""
    nodes, none, row = graph.nodes, len(graph.order), tables.options[option]
    if not row.queues:
        return none, ready
    after = place_at(tables, graph, operation, option, ready)
    for _ in range(GAP_REACH):
        before, following = nodes[after], signed(nodes[after].machine_next)
        following = signed(nodes[operation].machine_next) if following == operation else following
        limit = graph.timings[following].start + push if following < none else NEVER
        if max(ready, before.end) + row.duration <= limit:
            end = place(tables, graph, operation, option, after, ready, False, graph.timings[after]).end
            if end + setup_time(tables, option, nodes[following].option) <= limit:
                return after, end
        after = following
    return none, NEVER


@inline
def _refit_job(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    """Fits the rest of a job into the first gaps that take it, and so moves little else."""
    nodes, job = graph.nodes, tables.jobs[tables.operations[operation].job]
    first = operation - below(generator, operation - job.first + 1) * below(generator, 2)
    ready, push = (
        ready_at(tables, graph, first),
        below(generator, 2) * signed(nodes[operation].duration * uniform(generator) ** 2),
    )
    for step in range(first, min(signed(job.last) + 1, first + MOST_EDITS)):
        row, node = tables.operations[step], nodes[step]
        best_option, best_place, best_end = -1, 0, node.end
        for option in range(signed(row.first_option), signed(row.first_option if row.pinned else row.end_option)):
            after, end = _first_gap(tables, graph, step, option, ready, push)
            if end < best_end:
                best_option, best_place, best_end = option, after, end
        if best_option >= 0 and not edit(tables, graph, trial, step, best_option, best_place, 0):
            return False
        if trial.counts[0].edits == 0 and step == operation:
            return False
        ready = best_end + nodes[node.job_next].job_gap
    return True


@inline
def _join_batch(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    """Moves an operation, at times with those of its family behind it, to a near place that adds little setup."""
    nodes, node, none = graph.nodes, graph.nodes[operation], len(graph.order)
    option = any_option(tables, generator, operation) if below(generator, 2) else signed(node.option)
    spot = place_at(tables, graph, operation, option, some_time(tables, graph, generator, operation))
    after, least, backward = none, math.inf, below(generator, 2)
    for _ in range(1 + below(generator, BATCH_REACH)):
        following = nodes[nodes[spot].machine_next]
        if spot != operation and spot != node.machine_prev:
            added = setup_time(tables, nodes[spot].option, option) + setup_time(tables, option, following.option)
            if added - following.machine_gap < least:
                after, least = spot, added - following.machine_gap
        if (spot if backward else nodes[spot].machine_next) > none:
            break
        spot = signed(nodes[spot].machine_prev if backward else nodes[spot].machine_next)
    if after == none:
        return False
    machine, family, whole = (
        tables.options[option].machine,
        tables.options[node.option].family,
        below(generator, 2),
    )
    while True:
        following_step = signed(nodes[operation].machine_next)
        if not edit(tables, graph, trial, operation, option, after, 0):
            return False
        if not whole or following_step >= none or not tables.options[option].queues:
            return True
        after, operation, option = operation, following_step, option_on(tables, following_step, machine)
        if (
            option < 0
            or tables.options[nodes[operation].option].family != family
            or tables.operations[operation].pinned
        ):
            return True


@inline
def _follow_baseline(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    """Sends an operation, at times with the rest of its job, back to its baseline; or lets it start earlier."""
    node, timing = graph.nodes[operation], graph.timings[operation]
    if timing.not_before > 0 and (not timing.disrupted or below(generator, 2)):
        return edit(tables, graph, trial, operation, node.option, node.machine_prev, 0)
    last = operation if below(generator, 2) else signed(tables.jobs[tables.operations[operation].job].last)
    for step in range(operation, last + 1):
        row = tables.operations[step]
        if row.baseline_option >= 0 and not row.pinned and (graph.timings[step].disrupted or step == operation):
            start = max(0, row.baseline_start)
            middle = start + signed(tables.tolerance * uniform(generator)) * below(generator, 2)
            if not put(tables, graph, trial, step, row.baseline_option, middle, start):
                return False
    return bool(trial.counts[0].edits > 0)


@inline
def _pick(tables: Tables, graph: Graph, trial: Trial, generator: Generator) -> int:
    """The operation to move."""
    counts = trial.counts[0]
    if counts.broken and uniform(generator) < CULPRIT_SHARE:
        culprit = culprit_for(tables, graph, generator, trial.broken[below(generator, counts.broken)])
        if culprit >= 0:
            return culprit
    if counts.critical and uniform(generator) < CRITICAL_SHARE:
        return signed(trial.critical[below(generator, counts.critical)])
    return signed(tables.movable[below(generator, len(tables.movable))])


@inline
def propose(tables: Tables, graph: Graph, trial: Trial, generator: Generator, shares: Floats) -> bool:
    """Makes one random change."""
    operation = _pick(tables, graph, trial, generator)
    draw, kind = uniform(generator), 0
    while draw > shares[kind]:
        kind += 1
    if kind == SHIFT:
        return _shift(tables, graph, trial, generator, operation)
    if kind in (REASSIGN, EXCHANGE):
        return _reassign(tables, graph, trial, generator, operation, kind == EXCHANGE)
    if kind == EJECT:
        return eject(tables, graph, trial, generator, operation)
    if kind == REFIT_JOB:
        return _refit_job(tables, graph, trial, generator, operation)
    if kind == JOIN_BATCH:
        return _join_batch(tables, graph, trial, generator, operation)
    if kind == BASELINE:
        return _follow_baseline(tables, graph, trial, generator, operation)
    return mind_pins(tables, graph, trial, generator, operation)
