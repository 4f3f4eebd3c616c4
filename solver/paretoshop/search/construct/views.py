"""Views of a shop in which some work is scheduled alone, and the rest is then fitted around it."""

import numpy as np

from paretoshop.jit.arrays import Flags, joined
from paretoshop.model.model import Model
from paretoshop.model.pins import pin_bookings, pin_rows
from paretoshop.model.tables import Tables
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
