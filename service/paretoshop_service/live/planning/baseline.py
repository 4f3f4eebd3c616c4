"""The schedule that a replan begins from, as it would run on the floor of now."""

from msgspec.structs import replace

from paretoshop.model.model import Model
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import new_graph
from paretoshop.search.construct.baseline import baseline_genes
from paretoshop_schemas import Baseline, InputError
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.planning.objectives import keeping_the_baseline
from paretoshop_service.live.planning.request import Replanning
from paretoshop_service.live.planning.rows import Name


def following_the_choice(state: ShopState, replanning: Replanning) -> Replanning:
    """A schedule that somebody has chosen is published as it is, later by at most the time that has passed.

    If it no longer holds, an ordinary replan begins from it, since the fewest moves may cost any lateness.
    """
    request, timeline = replanning.request, replanning.floor.times.timeline
    chosen_from = state.adopted.schedule if state.adopted else state.plan
    if not state.has_choice or chosen_from is None or request.baseline is None:
        return replanning
    slip = max(0, replanning.floor.now - chosen_from.now)
    if slip:
        slip += timeline.per_thousandth  # A request's numbers have only three decimals.
    if not state.adopted:  # The ends of an adopted schedule were promised.
        slip = max(slip, timeline.span(replanning.goals.tolerance))
    if not _holds(replanning, slip):
        return replanning
    goals = keeping_the_baseline(replanning.goals)
    baseline = Baseline(request.baseline.operations, timeline.number(slip))
    request = replace(request, objectives=goals.objectives, preference=goals.preference, baseline=baseline)
    return replanning._replace(request=request, goals=goals)


def soonest_starts(replanning: Replanning) -> dict[Name, int]:
    """If all work kept its machine and its turn, and did not wait for its planned start."""
    return _starts(replanning, waits_for_plan=False)


def _holds(replanning: Replanning, slip: int) -> bool:
    try:
        starts = _starts(replanning, waits_for_plan=True)
    except InputError:  # The replan finds the same fault, and leaves out the orders that have it.
        return False
    return all(starts[name] <= place.start + slip for name, place in replanning.baseline.items() if name in starts)


def _starts(replanning: Replanning, waits_for_plan: bool) -> dict[Name, int]:
    if not replanning.request.instance.jobs:
        return {}
    model = Model(replanning.request, ["disruption"], replanning.situation)
    genes, graph = baseline_genes(model), new_graph(model.tables)
    if not waits_for_plan:
        genes["not_before"] = 0
    decode(model.tables, graph, genes, 1.0)
    starts, zero = graph.timings["start"].tolist(), replanning.floor.times.zero
    return {name: zero + starts[number] * model.grid for name, number in model.numbering.numbers.items()}
