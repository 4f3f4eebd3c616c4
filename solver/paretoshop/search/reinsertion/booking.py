"""Builds a schedule in one pass, in which each operation takes a wished place or else a gap that the others leave."""

import numpy as np

from paretoshop.jit.arrays import Flags, Ints
from paretoshop.jit.decorators import kernel
from paretoshop.model.model import Model
from paretoshop.model.precedence import longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import FAR, Tables
from paretoshop.schedule.decoder import UNASSIGNED, genes_by
from paretoshop.schedule.graph import Genes, Graph, new_graph
from paretoshop.schedule.timetable import (
    Placements,
    baseline_placements,
    hold_to,
    order_in_time,
    timetable_in,
    turns_of,
    wish_changeovers,
)
from paretoshop.search.construct.baseline import with_whole_blocks
from paretoshop.search.generator import Generator
from paretoshop.search.reinsertion.gaps import book
from paretoshop.search.reinsertion.kernel import unbook_all
from paretoshop.search.reinsertion.plan import Plan, new_plan
from paretoshop.search.reinsertion.recreate import leave_out, put_at, put_back
from paretoshop.search.workspace import Workspace

THRIFT = 1.0  # see `put_back`


def book_in_order(
    shop: Shop, generator: Generator, wishes: Placements, slips: Ints, order: Ints
) -> tuple[Placements, Flags]:
    """Returns the placements, and the operations that found no room."""
    graph, plan = new_graph(shop.tables), new_plan(shop)
    rows, pinned = shop.tables.operations[:-1], shop.is_pinned
    plan.items["start"], plan.items["end"], plan.items["picks"] = rows["pin_start"], rows["pin_end"], pinned
    wish_changeovers(graph, wishes)
    _book(shop.tables, graph, plan, generator, wishes, slips, order)
    return timetable_in(graph).placements, ~plan.items["is_booked"]


def schedule_around_places(space: Workspace, model: Model, other: Genes) -> None:
    """Offers a schedule that keeps the situation's places, and as much of the baseline as fits around them.

    `other` is any schedule. It gives the turns of the work that has neither.
    """
    wishes, is_placed = _situation_wishes(model)
    options = np.where(wishes["option"] >= 0, wishes["option"], UNASSIGNED)
    space.evaluate(other, space.graph, workload_penalty=1.0)
    has_wish = is_placed | (model.tables.operations["baseline_option"][:-1] >= 0)
    wishes["start"] = np.where(has_wish, wishes["start"], space.graph.timings["start"][: model.size])
    turns = turns_of(model, wishes)
    slips = np.where(has_wish, model.tables.tolerance, FAR) * ~is_placed
    order = np.lexsort((turns, ~is_placed, ~model.is_pinned))
    placements, has_no_room = book_in_order(model, space.generator, wishes, slips, order)

    is_late = longest_paths_forward(model.arcs, 0, with_whole_blocks(model, has_no_room).astype(np.int64)) > 0
    space.evaluate(_genes(model, placements, ~is_late, options, turns), space.graph, workload_penalty=1.0)
    if not len(space.points):
        space.evaluate(_genes(model, wishes, is_placed, options, turns), space.graph, workload_penalty=1.0)


def _situation_wishes(model: Model) -> tuple[Placements, Flags]:
    """Also returns the operations whose start the situation gives."""
    wishes, is_placed = baseline_placements(model), np.zeros(model.size, np.bool_)
    for name, place in model.situation.places.items():
        number = model.numbering.numbers[name]
        wishes["option"][number] = option = model.holds.option_for(number, place.machine, place.option, place.resources)
        assert option is not None
        wishes["picks"][number] = model.holds.picks_of(option, place.resources, place.handovers)
        wishes["setters"][number] = model.holds.setter_picks(option, place.setters) if place.setters else 0
        wishes["changeover_start"][number] = place.changeover_start // model.grid
        if place.start is not None:
            wishes["start"][number], is_placed[number] = place.start // model.grid, True
    return wishes, is_placed


def _genes(shop: Shop, placements: Placements, is_timed: Flags, options: Ints, turns: Ints) -> Genes:
    """The timed work waits for its start. The rest follows, block by block, so that nothing breaks a longest wait."""
    timed_turns = order_in_time(shop, placements)
    last = timed_turns[is_timed].max(initial=0)
    places = np.argsort(np.argsort(turns, kind="stable")).astype(float)
    keys = np.where(is_timed, timed_turns, last + 1 + shop.in_blocks(places))
    genes = genes_by(shop.in_precedence_order(keys), np.where(is_timed, placements["option"], options))
    hold_to(genes, placements, is_timed)
    genes["squeezed"] = is_timed[genes["operation"]]
    return genes


@kernel
def _book(
    tables: Tables, graph: Graph, plan: Plan, generator: Generator, wishes: Placements, slips: Ints, order: Ints
) -> None:
    """Each gets its wish or a start up to its slip later, or else the best gap, or else none."""
    unbook_all(tables, graph, plan)
    for operation in range(len(wishes)):
        if not plan.items[operation].is_booked:
            leave_out(tables, graph, plan, operation)
    for operation in order:
        wish, slip = wishes[operation], slips[operation]
        if plan.items[operation].is_booked:
            book(tables, graph, plan.cursors, operation)
        elif wish.option >= 0 and put_at(tables, graph, plan, operation, wish.option, wish.start, slip, wish.picks):
            continue
        elif not put_back(tables, graph, plan, generator, operation, THRIFT):
            leave_out(tables, graph, plan, operation)
