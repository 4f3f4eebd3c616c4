"""What one stretch of search minimises: a weighted sum of the objectives, plus penalties above caps."""

import math

import numpy as np

from paretoshop.jit.arrays import Floats, Table, table
from paretoshop.jit.decorators import inline
from paretoshop.model.shop import Shop
from paretoshop.model.tables import (
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    NEVER,
    TOTAL_EARLINESS,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    VALUES,
    JobRow,
    Tables,
)
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.slack import PROHIBITIVE, Prices

MAXIMA = (MAKESPAN, MAX_WORKLOAD, MAX_TARDINESS)
TIE_BREAK = 0.01  # how much an objective counts that the goal leaves out


class Term:
    weight: float
    cap: float
    penalty: float


CostFunction = Table[Term]


def new_cost_function() -> CostFunction:
    cost_function = table(Term, VALUES)
    cost_function["cap"] = math.inf
    return cost_function


@inline
def excess(term: Term, value: float) -> float:
    return term.penalty * max(0.0, value - term.cap)


@inline
def slope(term: Term, value: float) -> float:
    return term.weight + (term.penalty if value >= term.cap else 0.0)


@inline
def change(term: Term, old: float, new: float) -> float:
    """Differences come first, so that huge times cost no precision."""
    return term.weight * (new - old) + excess(term, new) - excess(term, old)


@inline
def job_excess(cost_function: CostFunction, job: JobRow, end: int) -> float:
    """Every job above the cap on a maximum counts, so that easing one of several shows as a gain."""
    return excess(cost_function[MAKESPAN], end) + excess(cost_function[MAX_TARDINESS], max(0.0, end - job.due))


@inline
def load_cost(graph: Graph, cost_function: CostFunction) -> float:
    """Every machine above the cap counts, so that easing one of several shows as a gain."""
    heaviest, cost = 0, 0.0
    for machine in range(len(graph.loads)):
        heaviest = max(heaviest, graph.loads[machine])
        cost += excess(cost_function[MAX_WORKLOAD], graph.loads[machine])
    return cost + cost_function[MAX_WORKLOAD].weight * heaviest


@inline
def whole_cost(tables: Tables, graph: Graph, cost_function: CostFunction) -> float:
    cost = load_cost(graph, cost_function)
    for value in range(VALUES):
        if value != MAX_WORKLOAD:
            cost += cost_function[value].weight * graph.values[value]
        if value not in MAXIMA:
            cost += excess(cost_function[value], graph.values[value])
    for job in range(len(tables.jobs)):
        cost += job_excess(cost_function, tables.jobs[job], graph.nodes[tables.jobs[job].last].end)
    return cost


@inline
def prices_of(graph: Graph, cost_function: CostFunction, trades: bool) -> Prices:
    """For putting work off. Unless it `trades`, no job gets later than its due date for the sake of early ones."""
    terms, values = cost_function, graph.values
    earliness = slope(terms[TOTAL_EARLINESS], values[TOTAL_EARLINESS])
    trades &= (
        slope(terms[LATE_JOBS], values[LATE_JOBS]) + slope(terms[MAX_TARDINESS], values[MAX_TARDINESS]) < earliness
    )
    tardiness = slope(terms[TOTAL_TARDINESS], values[TOTAL_TARDINESS]) if trades else PROHIBITIVE
    latest_end = float(NEVER)
    if terms[MAKESPAN].weight + terms[MAKESPAN].penalty > earliness:
        latest_end = max(values[MAKESPAN], min(latest_end, terms[MAKESPAN].cap) * (terms[MAKESPAN].weight < earliness))
    return Prices(earliness, tardiness, slope(terms[TOTAL_FLOW_TIME], values[TOTAL_FLOW_TIME]), int(latest_end))


def with_slopes(cost_function: CostFunction, shop: Shop, values: Floats) -> CostFunction:
    """The cost function with a slope where it would be flat, for a search that stands at these values.

    Most moves leave a maximum as it is, so all that come near it are charged. Objectives that it leaves out break ties.
    """
    sloped = cost_function.copy()
    maxima = [value for value in MAXIMA if cost_function["weight"][value] and not cost_function["penalty"][value]]
    sloped["penalty"][maxima] = cost_function["weight"][maxima] / 2
    sloped["cap"][maxima] = values[maxima] - math.ceil(shop.typical_duration / 2)
    sloped["weight"] = np.maximum(cost_function["weight"], TIE_BREAK * shop.natural_weights * shop.tables.wanted)
    return sloped
