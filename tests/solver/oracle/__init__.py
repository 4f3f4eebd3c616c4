"""The optimum of a small whole-numbered request's first objective, by a CP-SAT model that shares no code with ours."""

from ortools.sat.python import cp_model

from tests.solver.oracle.objectives import objective_of
from tests.solver.oracle.plant import Plant

MOST_EFFORT = 60  # in CP-SAT's deterministic seconds
LONGEST_HORIZON = 500  # in hours; some work fits nowhere until the clocks change, and a year takes too long to model


class UndecidedError(Exception):
    """CP-SAT could prove nothing within its effort."""


def optimum(request, horizon=0, at_most=None):
    """None if no schedule exists, or none with a value of `at_most`, which only speeds up the proof.

    It looks at the schedules that end by `horizon`, or by a generous time of its own.
    """
    if horizon > LONGEST_HORIZON:
        raise UndecidedError
    plant = Plant(request["instance"], horizon)
    objective = objective_of(plant, request)
    plant.cp.minimize(objective)
    if at_most is not None:
        plant.cp.add(objective <= round(at_most))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_deterministic_time = MOST_EFFORT
    status = solver.solve(plant.cp)
    assert status != cp_model.MODEL_INVALID, plant.cp.validate()
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise UndecidedError
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None
