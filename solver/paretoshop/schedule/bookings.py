"""What the operations of a timetable hold, as tables for Python."""

import numpy as np

from paretoshop.jit.arrays import Ints, Table, table
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.resources import MOST_HANDOVERS
from paretoshop.model.setups import initial_option
from paretoshop.model.shop import Shop
from paretoshop.model.tables import NOBODY, BookingRow, Tables
from paretoshop.schedule.batches import list_member, merge_stints
from paretoshop.schedule.graph import Graph, Stint, new_graph
from paretoshop.schedule.handovers import list_stints
from paretoshop.schedule.timetable import Placements, batches_in


def stints_of(shop: Shop, placements: Placements, operations: Ints) -> tuple[Table[Stint], Table[Stint]]:
    """Those of these operations, and those of the changeovers before them.

    An operation's first holders come in the order of its needs, and then its reliefs in order of time.
    """
    return _stints(shop, placements, operations, np.arange(shop.size))


def bookings_of(shop: Shop, placements: Placements, operations: Ints) -> Table[BookingRow]:
    """What these operations hold, with each batch counted once. What their changeovers hold is booked by "none"."""
    batches = batches_in(shop, placements)
    own, of_changeovers = _stints(shop, placements, operations[np.argsort(batches[operations], kind="stable")], batches)
    of_changeovers["operation"] = shop.size
    rows = table(BookingRow, len(own) + len(of_changeovers))
    for name in ("resource", "operation", "start", "end", "amount"):
        rows[name] = np.append(own[name], of_changeovers[name])
    return rows


def _stints(shop: Shop, placements: Placements, operations: Ints, batches: Ints) -> tuple[Table[Stint], Table[Stint]]:
    tables = shop.tables
    operations = operations[: len(operations) if len(tables.holds) else 0]
    options = tables.options[placements["option"][operations]]
    most = options["end_hold"].astype(np.int64) - options["first_hold"] + MOST_HANDOVERS * options["hands_over"]
    own = table(Stint, int(most @ (1 + options["is_oven"])))
    changeovers = tables.options[-len(tables.machines) :][options["machine"]]
    of_changeovers = table(Stint, int((changeovers["end_hold"] - changeovers["first_hold"]).sum()))
    counts = _list_all(tables, new_graph(tables), placements, operations, batches, own, of_changeovers)
    return own[: counts[0]], of_changeovers[: counts[1]]


@inline
def _copy_out(graph: Graph, first: int, end: int, operation: int, found: Table[Stint], count: int) -> int:
    for number in range(first, end):
        if graph.stints[number].resource != NOBODY:
            found[count] = graph.stints[number]
            found[count].operation = operation
            count += 1
    return count


@kernel
def _list_all(
    tables: Tables,
    graph: Graph,
    placements: Placements,
    operations: Ints,
    batches: Ints,
    own: Table[Stint],
    of_changeovers: Table[Stint],
) -> tuple[int, int]:
    """The operations of a batch stand together. Returns how many rows it has written into each table."""
    own_count, changeover_count, listed = 0, 0, 0
    for place in range(len(operations)):
        operation = operations[place]
        one = placements[operation]
        listed = list_member(tables, graph, operation, one.option, one.picks, one.start, one.end, listed)
        if place + 1 == len(operations) or batches[operations[place + 1]] != batches[operation]:
            first, end = merge_stints(graph, listed)
            own_count = _copy_out(graph, first, end, operation, own, own_count)
            listed = 0
    for operation in operations:
        one = placements[operation]
        if one.changeover_work:
            option = initial_option(tables, tables.options[one.option].machine)
            end = list_stints(tables, graph, option, one.setters, one.changeover_start, one.changeover_end, 0)
            changeover_count = _copy_out(graph, 0, end, operation, of_changeovers, changeover_count)
    return own_count, changeover_count
