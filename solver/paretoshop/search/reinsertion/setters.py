"""Keeps the setters' bookings true while work comes and goes in a machine's queue, and undoes that with a move."""

from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import Tables
from paretoshop.schedule.batches import are_mates
from paretoshop.schedule.changeovers import book_changeover, drop_changeover, fit_changeover, take_changeover
from paretoshop.schedule.graph import Graph
from paretoshop.search.reinsertion.plan import REFITTED, Plan


@routine
def release_changeover(tables: Tables, graph: Graph, plan: Plan, operation: int) -> None:
    """That before a node of a queue, which is remembered as it was before the move."""
    if operation >= len(plan.items):
        return
    if not plan.items[operation].is_refitted:
        plan.items[operation].is_refitted = True
        plan.changeovers[operation] = graph.changeovers[operation]
        plan.refitted[plan.counts[REFITTED]] = operation
        plan.counts[REFITTED] += 1
    drop_changeover(tables, graph, operation)


@routine
def refit_changeover(tables: Tables, graph: Graph, plan: Plan, operation: int) -> None:
    """For a node that has a new one before it. The changeover is booked even if it ends too late."""
    release_changeover(tables, graph, plan, operation)
    node = graph.nodes[operation]
    if operation < len(plan.items) and node.machine_gap and not are_mates(graph, operation, node.machine_prev):
        free, start = graph.nodes[node.machine_prev].end, graph.timings[operation].start
        fit_changeover(tables, graph, operation, node.option, free, node.machine_gap, start)
        take_changeover(tables, graph, operation, node.machine_gap)


@inline
def added_late_changeovers(graph: Graph, plan: Plan) -> int:
    """How many more than before the move end after their operation's start."""
    count = 0
    for operation in plan.refitted[: plan.counts[REFITTED]]:
        item, start = plan.items[operation], graph.timings[operation].start
        own, former = graph.changeovers[operation], plan.changeovers[operation]
        count += own.work > 0 and own.end > start
        count -= former.work > 0 and former.end > (item.start if item.is_removed else start)
    return count


@routine
def restore_changeovers(tables: Tables, graph: Graph, plan: Plan) -> None:
    """Once the queues are as before the move."""
    for operation in plan.refitted[: plan.counts[REFITTED]]:
        drop_changeover(tables, graph, operation)
        graph.changeovers[operation] = plan.changeovers[operation]
        book_changeover(tables, graph, operation, 1)


@inline
def forget_changeovers(plan: Plan) -> None:
    for operation in plan.refitted[: plan.counts[REFITTED]]:
        plan.items[operation].is_refitted = False
    plan.counts[REFITTED] = 0
