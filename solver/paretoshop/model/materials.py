"""Materials: what arrives, and what each operation takes and adds. Each is counted in whole units of its own."""

import math
from collections import defaultdict

import numpy as np

from paretoshop.jit.arrays import Ints, Table, joined, ranges_of, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import NEVER, FlowRow, OperationRow, ReceiptRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Material
from paretoshop_schemas.routes import amount_of

FINEST_UNIT, LARGEST_SUM = 1e-9, 2**60
NOISE = 1e-15  # of a quantity, which sums and products of binary fractions may be off by


def material_rows(
    materials: list[Material], numbering: Numbering, ticks: Ticks, operations: Table[OperationRow]
) -> tuple[Table[FlowRow], Table[ReceiptRow]]:
    """Gives each operation its range of flows. Rounding never leaves a material short that is not."""
    if not materials:
        return table(FlowRow, 0), table(ReceiptRow, 0)
    amounts = _amounts(materials, numbering)
    keys = np.array(list(amounts), np.int64).reshape(-1, 2)
    taken, added = np.array(list(amounts.values()), float).reshape(-1, 2).T
    arrivals = [(number, 0, one.stock or 0) for number, one in enumerate(materials)]
    stated = [(number, one.at, one.quantity) for number, own in enumerate(materials) for one in own.receipts or ()]
    numbers, moments, quantities = zip(*arrivals, *stated, strict=True)

    sums = np.bincount(numbers, quantities) + np.bincount(keys[:, 1], taken + added, len(materials))
    scales = np.array([10.0 ** math.floor(math.log10(LARGEST_SUM / max(1, total))) for total in sums])
    scales = np.minimum(round(1 / FINEST_UNIT), scales)
    flows = table(FlowRow, len(keys))
    flows["operation"], flows["material"] = keys.T
    flows["taken"] = _rounded(taken * scales[keys[:, 1]], -1)
    flows["added"] = _rounded(added * scales[keys[:, 1]], 1)
    flows["counted_from"] = NEVER
    link_flows(operations, flows)
    receipts = table(ReceiptRow, len(numbers))
    receipts["material"] = numbers
    receipts["at"] = np.maximum(0, ticks.points(moments, lambda _: "a receipt"))
    receipts["amount"] = _rounded(quantities * scales[list(numbers)], 1)
    return flows, in_order_of_time(receipts)


def _amounts(materials: list[Material], numbering: Numbering) -> dict[tuple[int, int], list[float]]:
    """What is taken and what is added, by operation and material."""
    numbers = {material.id: number for number, material in enumerate(materials)}
    amounts = defaultdict[tuple[int, int], list[float]](lambda: [0, 0])
    for operation, step in enumerate(numbering.operations):
        for side, uses in enumerate((step.consumes, step.produces)):
            for use in uses:
                if amount := amount_of(use, numbering.jobs[numbering.job_of[operation]].quantity):
                    amounts[operation, numbers[use.material]][side] += amount
    return amounts


def _rounded(amounts: np.ndarray, direction: int) -> Ints:
    """To the nearest whole unit if it is that but for noise, and else in the direction. Large ones are all noise."""
    nearest, noise = np.rint(amounts), NOISE * amounts
    is_whole = np.abs(amounts - nearest) <= noise
    other = np.ceil(amounts) if direction > 0 else np.floor(amounts)
    return np.asarray(np.where(is_whole, nearest, other).astype(np.int64) + direction * noise.astype(np.int64))


def link_flows(operations: Table[OperationRow], flows: Table[FlowRow]) -> None:
    counts = np.bincount(flows["operation"], minlength=len(operations))
    operations["first_flow"], operations["end_flow"] = ranges_of(counts)


def flows_of(flows: Table[FlowRow], members: Ints, operations: Table[OperationRow]) -> Table[FlowRow]:
    """These flows in a shop that has only the members, whose rows are the operations."""
    own = flows.copy()
    own["operation"] = np.searchsorted(members, flows["operation"])
    link_flows(operations, own)
    return own


def in_order_of_time(receipts: Table[ReceiptRow]) -> Table[ReceiptRow]:
    """Without those of nothing."""
    receipts = receipts[receipts["amount"] != 0]
    in_order: Table[ReceiptRow] = receipts[np.argsort(receipts["at"], kind="stable")]
    return in_order


def receipts_of(flows: Table[FlowRow], times: Ints | int, amounts: Ints) -> Table[ReceiptRow]:
    rows = table(ReceiptRow, len(flows))
    rows["material"] = flows["material"]
    rows["at"] = times
    rows["amount"] = amounts
    return rows


def with_all_produced(tables: Tables) -> Tables:
    """As if all that operations produce were in stock from the start."""
    flows = tables.flows.copy()
    receipts = joined(receipts_of(flows, 0, flows["added"]), tables.receipts)
    flows["added"] = 0
    return tables._replace(flows=flows, receipts=in_order_of_time(receipts))
