"""Some operations of a schedule as a shop of their own, in which the rest of that schedule is held still.

That shop needs no new terms. A held neighbour of a free operation is pinned, and other held work that may be in the
way blocks its machine as a pin does, and its resources as running work does. What held work takes and adds of
a material is a receipt.
"""

import numpy as np

from paretoshop.jit.arrays import Flags, Ints, Table, all_in_ranges, joined, ranges_of, table
from paretoshop.model.materials import flows_of, in_order_of_time, receipts_of
from paretoshop.model.precedence import block_leaders, link_arcs, most_pushes
from paretoshop.model.shop import Shop
from paretoshop.model.tables import (
    FAR,
    NEVER,
    NO_BASELINE,
    ArcRow,
    BookingRow,
    FlowRow,
    JobRow,
    OperationRow,
    OptionRow,
    PinRow,
    ReceiptRow,
    Tables,
)
from paretoshop.schedule.bookings import bookings_of
from paretoshop.schedule.timetable import Placements


class Part:
    """The `free` operations may run within the `window`, and the others keep their `placements`.

    `members` are the operations of the whole shop that `shop` has: the free ones and their held neighbours.
    """

    def __init__(self, whole: Shop, placements: Placements, free: Flags, window: tuple[int, int] = (0, FAR)) -> None:
        self._whole, self._placements, self._free, self._held = whole, placements, free, ~free
        self._begin, self._end = window
        arcs = whole.arcs[free[whole.arcs["source"]] | free[whole.arcs["target"]]]
        self._is_member = free.copy()
        self._is_member[arcs["source"]] = self._is_member[arcs["target"]] = True
        self.members = np.flatnonzero(self._is_member)
        for side in ("source", "target"):
            arcs[side] = np.searchsorted(self.members, arcs[side])
        self._option_counts = np.where(free, whole.option_counts, 1)[self.members]
        firsts = np.where(free, whole.first_options, placements["option"])[self.members]
        self._whole_options = all_in_ranges(firsts, self._option_counts)
        self._option_shifts = firsts - ranges_of(self._option_counts)[0]
        self.shop = Shop(self._tables(arcs), arcs, whole.objectives)
        self.shop.natural_weights = whole.natural_weights

    def placements(self) -> Placements:
        """The schedule that it was cut from, as one of its own shop."""
        own = self._placements[self.members]
        own["option"] -= self._option_shifts
        return own

    def spliced(self, own: Placements, into: Placements) -> Placements:
        """A schedule of the whole shop, with the free operations where a schedule of the part has them."""
        is_free, whole = self._free[self.members], into.copy()
        whole[self.members[is_free]] = own[is_free]
        whole["option"][self.members[is_free]] += self._option_shifts[is_free]
        return whole

    def _tables(self, arcs: Table[ArcRow]) -> Tables:
        tables, size, is_free = self._whole.tables, len(self.members), self._free[self.members]
        operations = self._operations()
        rows = operations[:-1]
        releases = np.where(rows["job_prev"] == self._whole.size, rows["job_gap"], 0)
        jobs, leaders = self._jobs(rows), block_leaders(arcs, size)
        operations["block_first"] = np.append(leaders, size)
        arcs_in, arcs_out = link_arcs(operations, arcs, np.maximum(releases, self._begin) * is_free)

        options = tables.options[self._whole_options]
        options["queues"] &= np.repeat(is_free, self._option_counts)
        pins = self._pins(options["machine"][options["queues"] & ~options["is_unlimited"]])
        blockers = tables.options[pins["option"]]
        blockers["first_setup"][pins["end"] <= self._begin] = 0  # What went before it is left out.
        pins["operation"], pins["option"] = size, len(options) + np.arange(len(pins))
        machines, count = tables.machines.copy(), len(tables.machines)
        machines["first_pin"], machines["end_pin"] = ranges_of(np.bincount(blockers["machine"], minlength=count))
        others = self._placements["option"][~self._is_member & ~self._placements["is_idle"]]
        loads = np.bincount(tables.options["machine"][others], tables.options["duration"][others], count)
        machines["load"] += loads.astype(np.int64)
        flows, receipts = self._materials(operations)
        return tables._replace(
            operations=operations,
            arcs_in=arcs_in,
            arcs_out=arcs_out,
            options=joined(options, blockers, tables.options[-count - 1 :]),
            jobs=jobs,
            machines=machines,
            bookings=self._bookings(options),
            flows=flows,
            receipts=receipts,
            pins=pins,
            movable=np.flatnonzero(is_free).astype(np.uint32),
            horizon=min(tables.horizon, self._end),
            most_pushes=most_pushes(leaders, has_obstacles=True),
        )

    def _operations(self) -> Table[OperationRow]:
        operations = self._whole.tables.operations[np.append(self.members, self._whole.size)]
        rows, is_held, own = operations[:-1], self._held[self.members], self._placements[self.members]
        rows["first_option"], rows["end_option"] = ranges_of(self._option_counts)
        rows["baseline_option"] -= self._option_shifts * ((rows["baseline_option"] >= 0) & ~is_held)
        rows["baseline_option"][is_held] = NO_BASELINE
        rows["pinned"], rows["pin_start"], rows["pin_end"] = is_held, own["start"], own["end"]
        rows["given_picks"][is_held] = own["picks"][is_held]
        rows["latest_start"][is_held], rows["earliest_end"][is_held] = NEVER, 0
        return operations

    def _jobs(self, rows: Table[OperationRow]) -> Table[JobRow]:
        """Numbers the members' jobs anew. A job whose end is not free costs the same whatever happens, or nothing."""
        numbers, firsts, rows["job"] = np.unique(rows["job"], return_index=True, return_inverse=True)
        jobs = self._whole.tables.jobs[numbers]
        is_settled = ~self._free[jobs["last"]]
        jobs["due"][is_settled] = np.inf
        jobs["weight"][is_settled] = jobs["earliness_weight"][is_settled] = 0
        jobs["first"], jobs["last"] = firsts, np.append(firsts[1:], len(rows)) - 1
        rows["ends_job"][jobs["last"]] = True
        return jobs

    def _pins(self, machines: Ints) -> Table[PinRow]:
        """What blocks these machines within the window, and for the sake of changeovers the next on either side."""
        tables, placements = self._whole.tables, self._placements
        is_used = np.zeros(len(tables.machines), np.bool_)
        is_used[machines] = True
        blocks = is_used[tables.options["machine"]]
        held = placements[self._held & (blocks & tables.options["queues"])[placements["option"]]]
        pins = table(PinRow, len(held))
        pins["start"], pins["end"], pins["option"] = held["start"], held["end"], held["option"]
        pins["changeover_start"], pins["changeover_work"] = held["changeover_start"], held["changeover_work"]
        pins = joined(pins, tables.pins[blocks[tables.pins["option"]]])
        machine_of = tables.options["machine"][pins["option"]]
        order = np.lexsort((-pins["changeover_work"], pins["start"], machine_of))
        is_mate = np.zeros(len(pins), np.bool_)
        is_mate[1:] = (np.diff(machine_of[order]) == 0) & (np.diff(pins["start"][order]) == 0)
        pins = pins[order[~is_mate]]
        has_next = np.diff(tables.options["machine"][pins["option"]]) == 0
        is_far = np.zeros(len(pins), np.bool_)
        is_far[:-1] |= has_next & (pins["end"][1:] <= self._begin)
        is_far[1:] |= has_next & (pins["start"][:-1] >= self._end)
        return pins[~is_far]

    def _bookings(self, options: Table[OptionRow]) -> Table[BookingRow]:
        """What is held within the window, of the resources that these options may need."""
        tables, placements = self._whole.tables, self._placements
        begins = np.where(placements["changeover_work"] > 0, placements["changeover_start"], placements["start"])
        is_near = (placements["end"] > self._begin) & (begins < self._end)
        held = np.flatnonzero(is_near & self._held & ~self._whole.is_pinned)
        bookings = joined(tables.bookings, bookings_of(self._whole, placements, held))
        options = joined(options, tables.options[-len(tables.machines) :][np.unique(options["machine"])])
        holds = tables.holds[all_in_ranges(options["first_hold"], options["end_hold"] - options["first_hold"])]
        choices = all_in_ranges(holds["first_choice"], holds["end_choice"] - holds["first_choice"])
        is_needed = np.bincount(tables.choices[choices], minlength=len(tables.resources)) > 0
        is_near = (bookings["end"] > self._begin) & (bookings["start"] < self._end)
        bookings = bookings[is_near & is_needed[bookings["resource"]]]
        bookings["operation"] = len(self.members)
        by_start: Table[BookingRow] = bookings[np.argsort(bookings["start"])]
        return by_start

    def _materials(self, operations: Table[OperationRow]) -> tuple[Table[FlowRow], Table[ReceiptRow]]:
        """Held work may need what free work adds. A receipt stands in for that, from when held work next takes any."""
        tables, placements = self._whole.tables, self._placements
        flows = flows_of(tables.flows[self._free[tables.flows["operation"]]], self.members, operations)
        held = tables.flows[self._held[tables.flows["operation"]]]
        changes = joined(
            tables.receipts,
            receipts_of(held, placements["end"][held["operation"]], held["added"]),
            receipts_of(held, placements["start"][held["operation"]], -held["taken"]),
        )
        receipts = [changes[:0]]
        for material in np.unique(flows["material"]).tolist():
            own = in_order_of_time(changes[changes["material"] == material])
            adding = np.flatnonzero((flows["material"] == material) & (flows["added"] > 0))
            takings = np.append(own["at"][own["amount"] < 0], NEVER)
            needed = takings[np.searchsorted(takings, placements["end"][self.members[flows["operation"][adding]]])]
            adding, needed = adding[needed < NEVER], np.minimum(self._end, needed[needed < NEVER])
            flows["counted_from"][adding] = needed
            receipts += [self._within_window(own), receipts_of(flows[adding], needed, flows["added"][adding])]
        return flows, in_order_of_time(joined(*receipts))

    def _within_window(self, changes: Table[ReceiptRow]) -> Table[ReceiptRow]:
        """Of one material. The changes before the window count as one, and those after it by the most they take."""
        is_before, is_after = changes["at"] < self._begin, changes["at"] > self._end
        outside = table(ReceiptRow, 2)
        outside["material"] = changes["material"].max(initial=0)
        outside["at"] = 0, self._end
        outside["amount"] = changes["amount"][is_before].sum(), changes["amount"][is_after].cumsum().min(initial=0)
        return joined(outside, changes[~is_before & ~is_after])
