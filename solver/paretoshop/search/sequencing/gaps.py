"""How soon one item can end after another, given when each needs which machine."""

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.jit.decorators import kernel
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import Tables

ABSENT = -1


@kernel
def raise_gaps(tables: Tables, leaving: Ints, left_at: Floats, arriving: Ints, arrive_at: Floats, gaps: Floats) -> None:
    """Raises each gap to what the machines need that both items use.

    By item and machine, `leaving` is the last option of the earlier item and `arriving` the first of the later one.
    Their times count from the end of their own item.
    """
    for before in range(len(leaving)):
        for after in range(len(arriving)):
            gap = gaps[before, after]
            for machine in range(leaving.shape[1]):
                last, first = leaving[before, machine], arriving[after, machine]
                if last != ABSENT and first != ABSENT:
                    free = left_at[before, machine] + setup_time(tables, last, first)
                    gap = max(gap, free - arrive_at[after, machine])
            gaps[before, after] = gap
