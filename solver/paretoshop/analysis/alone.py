"""How early each operation could run if it had the shop to itself, but for downtime and pins."""

import numpy as np

from paretoshop.jit.arrays import Ints, signed
from paretoshop.jit.decorators import kernel
from paretoshop.model.calendars import Calendar, calendar_rows
from paretoshop.model.materials import with_all_produced
from paretoshop.model.model import Model
from paretoshop.model.shop import Shop
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.appending import try_append
from paretoshop.schedule.decoder import clear
from paretoshop.schedule.graph import Graph, new_graph
from paretoshop.schedule.timing import ready_at


def earliest_times(shop: Shop) -> tuple[Ints, Ints]:
    """Lower bounds on when each operation is ready, and on when it ends."""
    ready, _, ends = _times(shop, relaxed(shop.tables), keeps_order=True)
    return ready, ends


def earliest_starts(shop: Shop) -> Ints:
    """Lower bounds too. Unlike the time when an operation is ready, they count its hours and its materials."""
    return _times(shop, relaxed(shop.tables), keeps_order=True)[1]


def ends_with_and_without_closures(model: Model) -> tuple[Ints, Ints]:
    """About when each operation would end by itself: in its calendars' open hours, and if they never closed."""
    tables = model.regular_tables
    always_open = calendar_rows([Calendar([])] * len(tables.calendars))
    with_closures = _times(model, tables, keeps_order=True)[2]
    return with_closures, _times(model, tables._replace(calendars=always_open[0], windows=always_open[1]), True)[2]


def relaxed(tables: Tables) -> Tables:
    """A shop in which the timing rule gives lower bounds, since it has nothing that the rule decides greedily.

    It has no choice of people, no changeovers and only the least travel. Its ovens are unlimited and hold nothing.
    """
    holds, options = tables.holds.copy(), tables.options.copy()
    has_choice = holds["end_choice"] > holds["first_choice"] + 1
    holds["end_choice"][has_choice] = holds["first_choice"][has_choice]
    options["end_hold"] = np.where(options["is_oven"], options["first_hold"], options["end_hold"])
    options["is_unlimited"] |= options["is_oven"]
    options["is_oven"] = options["hands_over"] = options["needs_setter"] = False
    return with_all_produced(tables)._replace(
        holds=holds,
        options=options,
        has_setups=False,
        has_travel=False,
        has_end_limits=tables.has_end_limits and not tables.has_ovens,  # In a long batch, work ends late enough anyway.
    )


def first_chances(shop: Shop) -> tuple[Ints, Ints]:
    """When each operation could start, and could end, if it had no predecessors either."""
    operations, arcs = shop.tables.operations.copy(), shop.tables.arcs_in.copy()
    operations["job_gap"][operations["job_prev"] < shop.size] = arcs["lag"] = 0
    return _times(shop, shop.tables._replace(operations=operations, arcs_in=arcs), keeps_order=False)[1:]


def _times(shop: Shop, tables: Tables, keeps_order: bool) -> tuple[Ints, Ints, Ints]:
    ready, starts, ends = (np.zeros(shop.size, np.int64) for _ in range(3))
    tables = with_all_produced(tables)._replace(has_setups=False, has_travel=False)
    _time_alone(tables, new_graph(tables), keeps_order, ready, starts, ends)
    return ready, starts, ends


@kernel
def _time_alone(tables: Tables, graph: Graph, keeps_order: bool, ready: Ints, starts: Ints, ends: Ints) -> None:
    """Every queue stays empty, so that no operation waits for another's machine."""
    clear(tables, graph)
    for operation in range(len(ready)):
        row, start, end, transfer_at = tables.operations[operation], NEVER, NEVER, NEVER
        for option in range(signed(row.first_option), signed(row.end_option)):
            slot = try_append(tables, graph, operation, option, 0)
            start, end = min(start, slot.start), min(end, slot.end)
            transfer_at = min(transfer_at, slot.start + tables.options[option].transfer)
        ready[operation], starts[operation], ends[operation] = ready_at(tables, graph, operation), start, end
        if keeps_order:
            graph.nodes[operation].end, graph.timings[operation].transfer_at = end, transfer_at
