"""Iterated descent: kick the order, descend from the items whose successors changed, and keep the result or go back."""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Indices, Table, signed, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.search.generator import Generator, below, uniform
from paretoshop.search.sequencing.exchange import LEAST_GAIN, exchange, improves
from paretoshop.search.sequencing.sequence import Sequence, retime

WORK_PER_STEP = 2
MEMORY = 0.01  # how fast the mean loss follows the latest descents
MOST_KICKS, LONGEST_RUN, FARTHEST_JUMP = 2, 6, 60
URGENT_SHARE, JUMP_SHARE = 0.35, 0.15  # of the kicks; the rest exchange two short runs


class State:
    most_added_setup: float  # a move that adds more is not priced
    temperature: float  # in mean losses
    mean_loss: float  # of the descents that ended worse than the kept order
    kept_cost: float
    best_cost: float
    pending: int
    descents: int  # since the last restart


@bundle
class Descent(NamedTuple):
    state: Table[State]  # one row
    pending: Indices  # a stack of items
    kept: Indices  # the order that the next kick starts from
    best: Indices


def new_descent(sequence: Sequence) -> Descent:
    """Starts from the items in the order of their numbers."""
    order = np.arange(len(sequence.items), dtype=np.uint32)
    descent = Descent(table(State, 1), order.copy(), order.copy(), order.copy())
    descent.state["best_cost"] = math.inf
    restart(sequence, descent, order[1:-1])
    return descent


def restart(sequence: Sequence, descent: Descent, order: Indices) -> None:
    """The next descent looks at every item of this order, and its result is kept."""
    sequence.places["item"][1:-2], sequence.items["is_pending"][:-1] = order, True
    descent.pending[:] = np.arange(len(descent.pending))
    descent.state["kept_cost"], descent.state["pending"], descent.state["descents"] = math.inf, len(order) + 1, 0


@routine
def _move(sequence: Sequence, descent: Descent, first: int, middle: int, last: int) -> None:
    state = descent.state[0]
    for position in (first, middle, last):
        item = sequence.places[position - 1].item
        if not sequence.items[item].is_pending:
            sequence.items[item].is_pending, descent.pending[state.pending] = True, item
            state.pending += 1
    exchange(sequence, first, middle, last)


@inline
def _improve_after(sequence: Sequence, descent: Descent, item: int) -> int:
    """Makes the first exchange that gives the item another successor and lowers the cost. Returns the steps.

    As in Lin and Kernighan's search, each new successor leaves another item without one, and the lists of successors
    are left as soon as the setup added so far is too much.
    """
    places, items, setups, successors = sequence.places, sequence.items, sequence.setups, sequence.successors
    cut, limit, steps = signed(items[item].position) + 1, descent.state[0].most_added_setup, 5
    for rank in range(successors.shape[1]):
        second = signed(items[successors[item, rank]].position)
        added = setups[item, successors[item, rank]] - places[cut].setup
        if added > limit / 3:
            break
        other, added = places[second - 1].item, added - places[second].setup
        for other_rank in range(successors.shape[1] if second != cut else 0):
            third = signed(items[successors[other, other_rank]].position)
            total, steps = added + setups[other, successors[other, other_rank]], steps + 1
            if total > 2 * limit / 3:
                break
            total += setups[places[third - 1].item, places[cut].item] - places[third].setup
            if (total > limit) | (signed(cut < second) + signed(second < third) + signed(third < cut) != 2):
                continue
            first, last = min(cut, second, third), max(cut, second, third)
            middle = cut + second + third - first - last
            is_better, visited = improves(sequence, first, middle, last, total)
            steps += 4 + visited // 2
            if is_better:
                _move(sequence, descent, first, middle, last)
                return steps + len(items)
    return steps


@routine
def _keep_or_go_back(sequence: Sequence, descent: Descent, generator: Generator) -> None:
    """The Metropolis rule, at a temperature that follows the losses and so needs no unit."""
    state, places, length = descent.state[0], sequence.places, len(sequence.items)
    cost = places[length - 1].cost
    loss, is_best = cost - state.kept_cost, cost < state.best_cost - LEAST_GAIN
    state.descents += 1
    if loss > LEAST_GAIN:
        state.mean_loss += max(MEMORY, 1 / state.descents) * (loss - state.mean_loss)
    if loss > LEAST_GAIN - state.temperature * state.mean_loss * math.log(uniform(generator)):
        for position in range(length):
            places[position].item = descent.kept[position]
        retime(sequence, 1)
        return
    state.kept_cost, state.best_cost = cost, cost if is_best else state.best_cost
    for position in range(length):
        descent.kept[position] = places[position].item
        if is_best:
            descent.best[position] = places[position].item


@inline
def _urgent_position(sequence: Sequence, generator: Generator) -> int:
    """Drawn by the slope of its item's cost."""
    size, position = len(sequence.items) - 2, 2
    drawn = uniform(generator) * sequence.places[size + 1].slopes_before
    while position < size and sequence.places[position + 1].slopes_before < drawn:
        position += 1
    return position


@routine
def _kick(sequence: Sequence, descent: Descent, generator: Generator) -> None:
    """The descent skips moves that add much setup, so kicks also bring a late item forward, or take any item far."""
    size, draw = len(sequence.items) - 2, uniform(generator)
    if draw < URGENT_SHARE and sequence.places[size + 1].slopes_before > 0:
        position = _urgent_position(sequence, generator)
        first = position - 1 - below(generator, min(FARTHEST_JUMP, position - 1))
        _move(sequence, descent, first, position, position + 1)
        return
    if draw > 1 - JUMP_SHARE:
        passed = 1 + below(generator, min(FARTHEST_JUMP, size - 1))
        left, right = (1, passed) if below(generator, 2) else (passed, 1)
    else:
        longest = min(LONGEST_RUN, size // 2)
        left, right = 1 + below(generator, longest), 1 + below(generator, longest)
    first = 1 + below(generator, size - left - right + 1)
    _move(sequence, descent, first, first + left, first + left + right)


@kernel
def descend(sequence: Sequence, descent: Descent, generator: Generator, most_work: int) -> int:
    """Goes on where the last call stopped, and returns the work. There must be two items that can move."""
    state, steps = descent.state[0], 0
    retime(sequence, 1)
    while WORK_PER_STEP * steps < most_work:
        if state.pending:
            state.pending -= 1
            item = descent.pending[state.pending]
            sequence.items[item].is_pending = False
            steps += _improve_after(sequence, descent, item)
        else:
            _keep_or_go_back(sequence, descent, generator)
            for _ in range(1 + below(generator, MOST_KICKS)):
                _kick(sequence, descent, generator)
            steps += 3 * len(sequence.items)
    return WORK_PER_STEP * steps
