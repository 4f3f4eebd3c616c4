"""The limits on starts that a live shop keeps if it can. They bind no table until they are settled."""

import numpy as np

from paretoshop.jit.arrays import Table, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import NEVER, OperationRow, OptionRow
from paretoshop.situation import Situation

ANY_OPTION, NO_SUCH_OPTION = -1, -2


class CommitmentRow:
    operation: int
    rank: int
    option: int
    earliest: int
    latest: int  # NEVER if there is none


def commitment_rows(
    numbering: Numbering, situation: Situation, operations: Table[OperationRow], options: Table[OptionRow]
) -> Table[CommitmentRow]:
    """In the situation's order, and in ticks."""
    found = []
    for one in situation.commitments:
        number = numbering.lasts[one.job] if one.operation is None else numbering.numbers[one.job, one.operation]
        option = ANY_OPTION
        if one.machine is not None:
            own = np.arange(operations["first_option"][number], operations["end_option"][number])
            on_machine = own[options["machine"][own] == numbering.machine_numbers.get(one.machine, -1)]
            option = on_machine[0] if len(on_machine) else NO_SUCH_OPTION
        found.append((number, one.rank, option, one.earliest, NEVER if one.latest is None else one.latest))
    rows = table(CommitmentRow, len(found))
    rows[:] = found
    return rows
