"""The schedule that a live shop brings along, which keeps its pins and longest waits."""

import numpy as np

from paretoshop.model.model import Model
from paretoshop.schedule.decoder import UNASSIGNED, genes_by
from paretoshop.schedule.graph import Genes


def genes_of_places(model: Model, rest: Genes) -> Genes:
    """The work that has a start comes first, at that start. All else follows in the order of `rest`, block by block."""
    options, picks = np.full(model.size, UNASSIGNED), np.zeros(model.size, np.int64)
    starts = np.full(model.size, -1)
    machines = model.tables.options["machine"]
    for name, place in model.situation.places.items():
        number = model.numbering.numbers[name]
        own = model.first_options[number] + np.arange(model.option_counts[number])
        options[number] = own[machines[own] == model.numbering.machine_numbers[place.machine]][0]
        picks[number] = model.holds.picks_of(options[number], place.resources)
        starts[number] = -1 if place.start is None else place.start // model.grid
    later = starts.max() + 1 + model.in_blocks(np.argsort(rest["operation"]).astype(float))
    genes = genes_by(model.in_precedence_order(np.where(starts >= 0, starts, later)), options)
    order = genes["operation"]
    genes["not_before"], genes["squeezed"] = np.maximum(0, starts[order]), starts[order] >= 0
    genes["picks"] = picks[order]
    return genes
