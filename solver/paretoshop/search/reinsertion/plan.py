"""What ruin and recreate keeps beside the graph."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Indices, Ints, Table, ranges_of, table
from paretoshop.jit.bundles import bundle
from paretoshop.model.shop import Shop
from paretoshop.schedule.graph import Changeover
from paretoshop.search.cost import CostFunction, new_cost_function


class Item:
    """An operation's part in the search."""

    is_booked: bool
    is_removed: bool  # by the move that is being tried
    was_booked: bool  # this and the next four: before that move
    option: int
    start: int
    end: int
    picks: int
    is_refitted: bool  # whether that move has changed its changeover
    shortest: int
    latest_start: int  # while it is not booked
    turn: float  # the order in which the removed operations go back
    penalty: float  # the cost of its not being booked
    least_penalty: float


@bundle
class Plan(NamedTuple):
    items: Table[Item]
    removed: Indices
    left_out: Indices  # the operations that are not booked
    refitted: Indices
    counts: Ints  # of those three, and of the work that is done
    changeovers: Table[Changeover]  # those of the refitted operations, before the move
    cursors: Indices  # by machine; see `last_begun_by`
    first_users: Ints  # for each resource, where the machines whose work may need it begin in `users`
    users: Ints
    terms: CostFunction
    typical_duration: float


REMOVED, LEFT_OUT, REFITTED, WORK = range(4)


def new_plan(shop: Shop) -> Plan:
    plan = Plan(
        table(Item, shop.size),
        np.zeros(shop.size, np.uint32),
        np.zeros(shop.size + 1, np.uint32),
        np.zeros(shop.size, np.uint32),
        np.zeros(4, np.int64),
        table(Changeover, shop.size * shop.tables.has_setters),
        np.zeros(len(shop.tables.machines), np.uint32),
        *_users_of_resources(shop),
        new_cost_function(),
        shop.typical_duration,
    )
    plan.items["shortest"], plan.items["option"] = shop.shortest, shop.first_options
    return plan


def _users_of_resources(shop: Shop) -> tuple[Ints, Ints]:
    """The machines whose work or changeovers may need each resource, and before that where those of each begin."""
    tables, options = shop.tables, shop.tables.options
    kinds = np.unique(
        np.stack([options["first_hold"], options["end_hold"], options["machine"]], axis=1), axis=0
    ).tolist()
    pairs = {
        (int(resource), machine)
        for first, end, machine in kinds
        for hold in range(first, end)
        for resource in tables.choices[tables.holds["first_choice"][hold] : tables.holds["end_choice"][hold]]
    }
    resources, machines = np.array(sorted(pairs), np.int64).reshape(-1, 2).T
    return np.append(0, ranges_of(np.bincount(resources, minlength=len(tables.resources)))[1]), machines.copy()
