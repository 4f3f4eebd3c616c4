"""Some operations as a shop of their own, in which the others do not exist and some commitments are hard limits."""

import numpy as np

from paretoshop.jit.arrays import Flags, Table, all_in_ranges, joined, ranges_of
from paretoshop.model.commitments import CommitmentRow
from paretoshop.model.materials import flows_of
from paretoshop.model.precedence import block_leaders, link_arcs, most_pushes
from paretoshop.model.shop import Shop
from paretoshop.model.tables import DISRUPTION, NO_BASELINE, VALUES, JobRow, OperationRow
from paretoshop.schedule.timetable import Placements


class Excerpt:
    """Of a shop with no pins. `members` must include all that one of them waits for, or takes the output of.

    The only objective of `shop` is to stay near the `wishes`, which are its baseline.
    """

    def __init__(self, whole: Shop, is_member: Flags, commitments: Table[CommitmentRow], wishes: Placements) -> None:
        tables = whole.tables
        self.members = np.flatnonzero(is_member)
        size = len(self.members)
        operations = tables.operations[np.append(self.members, whole.size)]
        rows = operations[:-1]

        places = np.searchsorted(self.members, commitments["operation"])
        starts = np.where(rows["job_prev"] == whole.size, rows["job_gap"], 0)
        np.maximum.at(starts, places, commitments["earliest"])
        np.minimum.at(rows["latest_start"], places, commitments["latest"])
        firsts, counts = whole.first_options[self.members], whole.option_counts[self.members]
        names_machine = commitments["option"] >= 0
        firsts[places[names_machine]] = commitments["option"][names_machine]
        counts[places[names_machine]] = commitments["option_count"][names_machine]
        rows["first_option"], rows["end_option"] = ranges_of(counts)
        self._option_shifts = firsts - rows["first_option"]

        own = wishes[self.members]
        is_possible = (own["option"] >= firsts) & (own["option"] < firsts + counts)
        rows["baseline_option"] = np.where(is_possible, own["option"] - self._option_shifts, NO_BASELINE)
        rows["baseline_start"], rows["given_picks"] = own["start"], own["picks"] * is_possible
        rows["baseline_changeover"], rows["baseline_setters"] = own["changeover_start"], own["setters"] * is_possible
        flows = flows_of(tables.flows[is_member[tables.flows["operation"]]], self.members, operations)

        arcs = whole.arcs[is_member[whole.arcs["target"]]]
        for side in ("source", "target"):
            arcs[side] = np.searchsorted(self.members, arcs[side])
        jobs, leaders = _jobs_of(rows, tables.jobs), block_leaders(arcs, size)
        operations["block_first"] = np.append(leaders, size)
        arcs_in, arcs_out = link_arcs(operations, arcs, starts)
        bookings = tables.bookings.copy()
        bookings["operation"] = size
        own_tables = tables._replace(
            operations=operations,
            arcs_in=arcs_in,
            arcs_out=arcs_out,
            options=joined(tables.options[all_in_ranges(firsts, counts)], tables.options[-len(tables.machines) - 1 :]),
            jobs=jobs,
            bookings=bookings,
            flows=flows,
            movable=np.arange(size, dtype=np.uint32),
            wanted=np.arange(VALUES) == DISRUPTION,
            most_pushes=most_pushes(leaders, has_obstacles=True),
            minds_job_ends=False,
        )
        self.shop = Shop(own_tables, arcs, [DISRUPTION])

    def own_commitments(self, commitments: Table[CommitmentRow]) -> Table[CommitmentRow]:
        """With the numbers that their operations and options have here."""
        own = commitments.copy()
        own["operation"] = np.searchsorted(self.members, commitments["operation"])
        own["option"] -= self._option_shifts[own["operation"]] * (own["option"] >= 0)
        return own

    def spliced(self, own: Placements, into: Placements) -> Placements:
        """Placements of the whole shop, with the members where a schedule of the excerpt has them."""
        whole = into.copy()
        whole[self.members] = own
        whole["option"][self.members] += self._option_shifts
        return whole


def _jobs_of(rows: Table[OperationRow], all_jobs: Table[JobRow]) -> Table[JobRow]:
    """Numbers the rows' jobs anew. None has a due date, since its end may be missing."""
    numbers, firsts, rows["job"] = np.unique(rows["job"], return_index=True, return_inverse=True)
    jobs = all_jobs[numbers]
    jobs["due"] = np.inf
    jobs["earliness_weight"] = 0
    jobs["first"], jobs["last"] = firsts, np.append(firsts[1:], len(rows)) - 1
    rows["ends_job"][jobs["last"]] = True
    return jobs
