"""Which operation waits for which: the arcs of a shop, and longest paths along them."""

import numpy as np

from paretoshop.jit.arrays import Flags, Ints, Table, ranges_of, signed, table
from paretoshop.jit.decorators import kernel, routine
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import ArcRow, OperationRow, Tables
from paretoshop.model.ticks import Ticks


def arc_rows(numbering: Numbering, ticks: Ticks) -> Table[ArcRow]:
    """Every arc, by target."""
    lags = ticks.spans([step.lag_after for step in numbering.operations], numbering.job_name)
    sources = np.flatnonzero(np.diff(numbering.job_of) == 0)
    arcs = table(ArcRow, len(sources))
    arcs["source"], arcs["target"], arcs["lag"] = (
        sources,
        sources + 1,
        lags[sources] * (numbering.places[sources + 1] >= 0),
    )
    return arcs


def link_arcs(
    operations: Table[OperationRow], arcs: Table[ArcRow], earliest_starts: Ints
) -> tuple[Table[ArcRow], Table[ArcRow]]:
    """Puts the arcs between neighbours of a job into their rows. Returns the others, by target and by source."""
    none, sources, targets = len(operations) - 1, arcs["source"], arcs["target"]
    chained = (targets == sources + 1) & (operations["job"][sources] == operations["job"][targets])
    chained &= earliest_starts[targets] <= earliest_starts[sources]  # A row has room for a lag or a start, not both.
    operations["job_prev"] = operations["job_next"] = none
    operations["job_gap"][:none] = earliest_starts
    operations["job_prev"][targets[chained]] = sources[chained]
    operations["job_next"][sources[chained]] = targets[chained]
    operations["job_gap"][targets[chained]] = arcs["lag"][chained]

    others = arcs[~chained]
    for side, first, end in (("target", "first_arc_in", "end_arc_in"), ("source", "first_arc_out", "end_arc_out")):
        operations[first], operations[end] = ranges_of(np.bincount(others[side], minlength=len(operations)))
    return others, others[np.argsort(others["source"], kind="stable")]


def longest_paths_forward(arcs: Table[ArcRow], lengths: Ints | int, values: Ints) -> Ints:
    """The values, each raised to that of every predecessor plus the length of the arc from it."""
    return _raised(values, arcs["source"], arcs["target"], np.broadcast_to(lengths, len(arcs)))


def longest_paths_backward(arcs: Table[ArcRow], lengths: Ints | int, values: Ints) -> Ints:
    """The values, each raised to that of every successor plus the length of the arc to it."""
    return _raised(values, arcs["target"][::-1], arcs["source"][::-1], np.broadcast_to(lengths, len(arcs))[::-1])


def _raised(*columns: Ints) -> Ints:
    values, origins, ends, lengths = (np.array(column, np.int64) for column in columns)
    _relax(values, origins, ends, lengths)
    return values


@kernel
def _relax(values: Ints, origins: Ints, ends: Ints, lengths: Ints) -> None:
    """Every arc into a node comes before any arc out of it."""
    for arc in range(len(origins)):
        values[ends[arc]] = max(values[ends[arc]], values[origins[arc]] + lengths[arc])


@routine
def has_marked_fork(tables: Tables, operation: int, marks: Flags, looks_back: bool) -> bool:
    """Whether a predecessor, or else a successor, is marked, apart from the one in the operation's own row."""
    row, found = tables.operations[operation], False
    if looks_back:
        for arc in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            found |= marks[tables.arcs_in[arc].source]
    else:
        for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            found |= marks[tables.arcs_out[arc].target]
    return found
