"""Two views of a shop with lead-ins: they are scheduled first and alone, and other work is fitted around them."""

import numpy as np

from paretoshop.jit.decorators import Flags, table
from paretoshop.model.model import Model
from paretoshop.model.tables import PinRow, Tables
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.search.construct.initial import in_job_order
from paretoshop.search.workspace import Workspace


def without_other_work(model: Model) -> Tables:
    """Other operations keep their numbers, but take no time and no machine."""
    tables, options = model.tables, model.tables.options.copy()
    others = np.flatnonzero(np.repeat(~model.has_deadline & ~tables.operations["pinned"][:-1], model.option_counts))
    options["queues"][others], options["duration"][others] = False, 0
    return tables._replace(options=options, movable=np.flatnonzero(model.has_deadline).astype(np.uint32))


def with_deadline_work_pinned(model: Model, graph: Graph) -> Tables:
    """The shop with its lead-ins pinned where `graph` has them. Options keep their numbers."""
    tables, fixed = model.tables, np.flatnonzero(model.has_deadline)
    operations, options, machines = tables.operations.copy(), tables.options.copy(), tables.machines.copy()
    chosen = graph.nodes["option"][fixed]
    operations["pinned"][fixed], operations["pin_start"][fixed] = True, graph.timings["start"][fixed]
    operations["first_option"][fixed], operations["end_option"][fixed] = chosen, chosen + 1
    options["queues"][chosen] = False

    holding = np.flatnonzero(operations["pinned"] & (graph.nodes["duration"][: len(operations)] > 0))
    machine_of = options["machine"][operations["first_option"]]
    holding = holding[np.lexsort((operations["pin_start"][holding], machine_of[holding]))]
    pins = table(PinRow, len(holding))
    pins["start"], pins["end"] = operations["pin_start"][holding], graph.nodes["end"][holding]
    pins["option"] = operations["first_option"][holding]
    counts = np.bincount(machine_of[holding], minlength=len(machines))
    machines["first_pin"], machines["end_pin"] = np.cumsum(counts) - counts, np.cumsum(counts)
    return tables._replace(operations=operations, options=options, machines=machines, pins=pins)


def unpinned(space: Workspace, graph: Graph, held: Flags | None = None) -> Genes:
    """A schedule of `with_lead_ins_pinned` as one of the real shop. The `held` operations do not start sooner."""
    starts = graph.timings["start"][: space.model.size]
    genes = space.genes_by(in_job_order(space.model, starts.astype(float)), graph.nodes["option"][: len(starts)])
    if held is not None:
        genes["not_before"], genes["squeezed"] = (starts * held)[genes["operation"]], held[genes["operation"]]
    return genes
