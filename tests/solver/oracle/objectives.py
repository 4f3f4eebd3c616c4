"""A request's first objective, as an expression in the oracle's model."""


def objective_of(plant, request):
    cp = plant.cp
    name = request["objectives"][0]
    if name == "disruption":
        baseline = request["baseline"]
        return sum(_has_moved(plant, row, baseline["tolerance"]) for row in baseline["operations"])
    loads = {machine: sum(visit.load for visit in visits) for machine, visits in plant.visits.items()}
    limited = [load for machine, load in loads.items() if not plant.machines[machine].get("unlimited")]
    ends = [(job, cp.largest(step.end for step in plant.steps[job["id"]].values())) for job in plant.instance["jobs"]]
    late = [(job.get("weight", 1), cp.largest([end - job["due"]])) for job, end in ends if "due" in job]
    early = [(job.get("earliness_weight", 1), cp.largest([job["due"] - end])) for job, end in ends if "due" in job]
    return {
        "makespan": cp.largest(end for _, end in ends),
        "max_workload": cp.largest(limited),
        "total_workload": sum(loads.values()),
        "total_tardiness": sum(weight * by for weight, by in late),
        "total_earliness": sum(weight * by for weight, by in early),
        "total_setup": plant.setup_time,
        "late_jobs": sum(weight * (1 - cp.is_reached(by, 0)) for weight, by in late),
        "max_tardiness": cp.largest(by for _, by in late),
        "total_flow_time": sum(job.get("weight", 1) * (end - max(0, job.get("release", 0))) for job, end in ends),
    }[name]


def _has_moved(plant, row, tolerance):
    step = plant.steps[row["job"]][row["operation"]]
    moved = plant.cp.flag()
    plant.cp.add_bool_or([moved, step.uses.get(row["machine"], False)])
    plant.cp.add_linear_constraint(step.start, row["start"], row["start"] + tolerance).only_enforce_if(~moved)
    return moved
