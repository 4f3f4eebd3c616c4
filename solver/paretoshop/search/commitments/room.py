"""Whether there could be room for a commitment at all, in the best case."""

from paretoshop.jit.arrays import Flags, Table, signed
from paretoshop.jit.decorators import kernel, routine
from paretoshop.model.commitments import ANY_OPTION, CommitmentRow
from paretoshop.model.tables import FAR, NEVER, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timing import ready_at
from paretoshop.search.reinsertion.gaps import first_gap
from paretoshop.search.reinsertion.kernel import unbook_all
from paretoshop.search.reinsertion.plan import Plan
from paretoshop.search.reinsertion.recreate import latest_end, put_at


@routine
def _time_alone(tables: Tables, graph: Graph, plan: Plan, operation: int) -> None:
    """Gives an operation that is not booked the earliest times that any of its options could have."""
    row, ready = tables.operations[operation], min(FAR, ready_at(tables, graph, operation))
    end, transfer_at = FAR, FAR
    for option in range(signed(row.first_option), signed(row.end_option)):
        gap = first_gap(tables, graph, plan.cursors, operation, option, ready, tables.horizon)
        end = min(end, gap.end)
        transfer_at = min(transfer_at, gap.start + tables.options[option].transfer)
    graph.nodes[operation].end, graph.timings[operation].transfer_at = end, transfer_at


@kernel
def find_room(
    tables: Tables, graph: Graph, plan: Plan, is_held: Flags, commitments: Table[CommitmentRow], has_room: Flags
) -> None:
    """Whether each commitment could be kept, if only the held operations were in the way of it and its predecessors."""
    unbook_all(tables, graph, plan)
    for operation in range(len(is_held)):
        row = tables.operations[operation]
        if is_held[operation] and row.end_option == row.first_option + 1:
            put_at(tables, graph, plan, operation, row.first_option, row.job_gap, 0, 0)
    for operation in range(len(is_held)):
        if not plan.items[operation].is_booked:
            _time_alone(tables, graph, plan, operation)
    for number in range(len(commitments)):
        one = commitments[number]
        row, ready = tables.operations[one.operation], max(one.earliest, ready_at(tables, graph, one.operation))
        has_room[number] = False
        for option in range(signed(row.first_option), signed(row.end_option)):
            if (one.option == ANY_OPTION or one.option <= option < one.option + one.option_count) and ready < FAR:
                end = latest_end(tables, graph, plan, one.operation)
                gap = first_gap(tables, graph, plan.cursors, one.operation, option, ready, end)
                has_room[number] |= gap.end < NEVER and gap.start <= min(one.latest, row.latest_start)
