"""Views of a shop that pin more or hold less than the shop itself, and the ways between their schedules and its own."""

import numpy as np

from paretoshop.jit.arrays import Flags, joined
from paretoshop.model.model import Model
from paretoshop.model.pins import pin_bookings, pin_rows
from paretoshop.model.tables import DISRUPTION, Tables
from paretoshop.schedule.decoder import genes_by
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.search.workspace import Workspace


def without_other_work(model: Model) -> Tables:
    """Other operations keep their numbers, but take no time and no machine."""
    tables, options = model.tables, model.tables.options.copy()
    others = np.flatnonzero(np.repeat(~model.has_deadline & ~tables.operations["pinned"][:-1], model.option_counts))
    options["queues"][others], options["duration"][others] = False, 0
    options["transfer"][others], options["end_hold"][others] = 0, options["first_hold"][others]
    movable = np.flatnonzero(model.has_deadline).astype(np.uint32)
    return tables._replace(operations=tables.operations.copy(), options=options, movable=movable)


def with_pins(model: Model, graph: Graph, more: Flags) -> Tables:
    """The shop with these operations pinned too, where `graph` has them. Options keep their numbers."""
    tables, fixed = model.tables, np.flatnonzero(more)
    operations, options, machines = tables.operations.copy(), tables.options.copy(), tables.machines.copy()
    chosen = graph.nodes["option"][fixed]
    operations["pinned"][fixed], operations["pin_start"][fixed] = True, graph.timings["start"][fixed]
    operations["pin_end"][fixed] = graph.nodes["end"][fixed]
    operations["first_option"][fixed], operations["end_option"][fixed] = chosen, chosen + 1
    options["queues"][chosen] = False
    picks = operations["given_picks"][fixed] = graph.timings["picked"][fixed]
    pins, bookings = pin_rows(operations, options, machines), pin_bookings(model.holds, operations, fixed, picks)
    bookings = joined(tables.bookings, bookings)
    return tables._replace(operations=operations, options=options, machines=machines, pins=pins, bookings=bookings)


def unpinned(space: Workspace, graph: Graph, held: Flags | None = None) -> Genes:
    """A schedule of `with_pins` as one of the real shop. The `held` operations do not start sooner."""
    starts = graph.timings["start"][: space.model.size]
    genes = genes_by(space.model.in_precedence_order(starts.astype(float)), graph.nodes["option"][: len(starts)])
    genes["picks"] = graph.timings["picked"][genes["operation"]]
    if held is not None:
        genes["not_before"], genes["squeezed"] = (starts * held)[genes["operation"]], held[genes["operation"]]
    return genes


def with_queued_pins(tables: Tables) -> Tables:
    """Pins stand in their machines' queues. Work that does not fit before one overruns it, and cannot flow past."""
    options, machines, pinned = tables.options.copy(), tables.machines.copy(), tables.pins["option"]
    options["queues"][pinned] = True
    options["end_hold"][pinned] = options["first_hold"][pinned]  # What they hold is booked already.
    machines["first_pin"] = machines["end_pin"] = 0
    return tables._replace(options=options, machines=machines, pins=tables.pins[:0].copy())


def queued(model: Model, graph: Graph) -> Genes:
    """A schedule as one of `with_queued_pins`. Work that is too late for a pin goes where it would be in time."""
    size, timings = model.size, graph.timings
    keys = model.in_precedence_order(np.minimum(timings["start"][:size], model.latest_starts))
    genes = genes_by(keys, graph.nodes["option"][:size])
    genes["picks"] = timings["picks"][genes["operation"]]
    genes["not_before"] = timings["not_before"][genes["operation"]] * model.tables.wanted[DISRUPTION]
    return genes


def held_between_pins(tables: Tables, genes: Genes) -> Genes:
    """Genes of `with_queued_pins` as ones of the real shop, in which all work stays on its side of each pin."""
    held, options = genes.copy(), tables.options[genes["option"]]
    by_queue = np.flatnonzero(options["queues"])
    by_queue = by_queue[np.argsort(options["machine"][by_queue], kind="stable")]
    before, behind = by_queue[:-1], by_queue[1:]
    rows = tables.operations[genes["operation"][before]]
    waits = rows["pin_end"] * (rows["pinned"] & (options["machine"][before] == options["machine"][behind]))
    held["not_before"][behind], held["squeezed"] = np.maximum(held["not_before"][behind], waits), True
    return held
