"""What a tabu search remembers from step to step."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Indices, Ints, Table, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Gene, Genes
from paretoshop.search.generator import Generator, below

ARC_SLOTS = 1 << 13
ALLOWED, BANNED = 0, 1


class State:
    step: int
    improved_at: int
    work: int  # see `Workspace.work`
    cost: float
    best_cost: float
    workload_penalty: float  # what a step of added machine time adds to a move's price
    look_back: int  # how long before its start an operation may be put on another machine
    minds_loads: bool  # whether the cost function counts workloads


class Move:
    price: float
    operation: int
    option: int
    after: int
    ties: int


@bundle
class Tabu(NamedTuple):
    state: Table[State]
    moves: Table[Move]  # the cheapest ALLOWED move of this step, and the cheapest BANNED one in case there is none
    path: Indices
    cursors: Indices  # for each machine, where the last look at its queue began
    rests_until: Ints  # the step before which an operation keeps its machine
    option_banned_until: Ints
    arc_banned_until: Ints  # by `arc`
    best: Genes


def new_tabu(tables: Tables) -> Tabu:
    size, machines = len(tables.operations) - 1, len(tables.machines)
    return Tabu(
        state=table(State, 1),
        moves=table(Move, 2),
        path=np.zeros(size, np.uint32),
        cursors=np.zeros(machines, np.uint32),
        rests_until=np.zeros(size, np.int64),
        option_banned_until=np.zeros(len(tables.options), np.int64),
        arc_banned_until=np.zeros(ARC_SLOTS, np.int64),
        best=table(Gene, size),
    )


@inline
def arc(first: int, second: int) -> int:
    """A hash of "first runs before second". A rare clash only bans one more move."""
    return ((first * 2654435761 + second * 40503) >> 7) & (ARC_SLOTS - 1)


@inline
def consider(
    tabu: Tabu,
    generator: Generator,
    change: float,
    guidance: float,
    banned: bool,
    operation: int,
    option: int,
    after: int,
) -> None:
    """Keeps the cheapest move, drawing among ties. A ban is lifted for a `change` in cost that beats the best."""
    state, price = tabu.state[0], change + guidance
    move = tabu.moves[BANNED if banned and state.cost + change >= state.best_cost else ALLOWED]
    if price <= move.price:
        move.ties = move.ties + 1 if price == move.price else 1
        if move.ties == 1 or below(generator, move.ties) == 0:
            move.price, move.operation, move.option, move.after = price, operation, option, after
