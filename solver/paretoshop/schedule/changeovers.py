"""Changeovers that hold resources, such as a setter. Each is a phase of its own, with the holds of its machine."""

from paretoshop.jit.decorators import inline, routine
from paretoshop.model.setups import initial_option
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.handovers import list_stints
from paretoshop.schedule.holding import book_stints, fit_with_holds
from paretoshop.schedule.hours import Phase


@inline
def changeover_phase(tables: Tables, option: int, work: int) -> Phase:
    return Phase(initial_option(tables, tables.options[option].machine), work, True)


@routine
def fit_changeover(tables: Tables, graph: Graph, operation: int, option: int, free: int, work: int, ready: int) -> int:
    """Returns the end of the changeover before an operation that could start at `ready`, and notes it as the outcome.

    It is done as wished if that is soon enough, and else as soon as it can be.
    """
    wish, outcome, phase = graph.changeovers[operation], graph.outcome[0], changeover_phase(tables, option, work)
    start, end = 0, ready + 1
    if wish.wished_picks and free <= wish.wished_start < ready:
        start, end = fit_with_holds(tables, graph, phase, wish.wished_picks, False, wish.wished_start, 0)
    if end > ready:
        start, end = fit_with_holds(tables, graph, phase, 0, False, free, 0)
    outcome.changeover_start = start
    outcome.changeover_end = end
    outcome.setters = outcome.picked
    return end


@routine
def book_changeover(tables: Tables, graph: Graph, operation: int, sign: int) -> None:
    """Books what the changeover before an operation holds, if there is one; with a sign of -1, takes that back."""
    own = graph.changeovers[operation]
    if own.work:
        option = changeover_phase(tables, graph.nodes[operation].option, own.work).option
        count = list_stints(tables, graph, option, own.picked, own.start, own.end, 0)
        book_stints(graph, 0, count, len(graph.order), sign)


@routine
def take_changeover(tables: Tables, graph: Graph, operation: int, work: int) -> None:
    """Books the changeover that was fitted last."""
    own, outcome = graph.changeovers[operation], graph.outcome[0]
    own.start = outcome.changeover_start
    own.end = outcome.changeover_end
    own.picked = outcome.setters
    own.work = work
    book_changeover(tables, graph, operation, 1)


@inline
def drop_changeover(tables: Tables, graph: Graph, operation: int) -> None:
    book_changeover(tables, graph, operation, -1)
    graph.changeovers[operation].work = 0
