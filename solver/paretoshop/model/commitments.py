"""The limits on starts that a live shop keeps if it can. They bind no table until they are settled."""

from paretoshop.jit.arrays import Table, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import NEVER
from paretoshop.situation import Situation

ANY_OPTION, NO_SUCH_OPTION = -1, -2


class CommitmentRow:
    operation: int
    rank: int
    option: int  # the first on its machine
    option_count: int
    earliest: int
    latest: int  # NEVER if there is none


def commitment_rows(numbering: Numbering, situation: Situation) -> Table[CommitmentRow]:
    """In the situation's order, and in ticks."""
    found = []
    for one in situation.commitments:
        number = numbering.lasts[one.job] if one.operation is None else numbering.numbers[one.job, one.operation]
        option, count = ANY_OPTION, 0
        if one.machine is not None:
            own = numbering.options_on(number, one.machine)
            option, count = next(iter(own), NO_SUCH_OPTION), len(own)
        found.append((number, one.rank, option, count, one.earliest, NEVER if one.latest is None else one.latest))
    rows = table(CommitmentRow, len(found))
    rows[:] = found
    return rows
