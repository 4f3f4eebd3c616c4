"""The optimum of a small whole-numbered request's first objective, by a CP-SAT model that shares no code with ours."""

from itertools import accumulate, permutations

from ortools.sat.python import cp_model


def optimum(request):
    """None if no schedule exists."""
    model = _Model(request)
    model.cp.minimize(model.objective(request["objectives"][0]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    status = solver.solve(model.cp)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None


class _Model:
    def __init__(self, request):
        self.cp, self.request = cp_model.CpModel(), request
        instance = request["instance"]
        steps = [step for job in instance["jobs"] for step in job["operations"]]
        self.horizon = 80 + sum(max(o["duration"] for o in s["options"]) + s.get("lag_after", 0) + 7 for s in steps)
        self.machines = {machine["id"]: machine for machine in instance["machines"]}
        self.queues = {name: [] for name in self.machines}
        self.placed, self.job_ends, self.setups = {}, [], []
        for job in instance["jobs"]:
            ready = max(0, job.get("release", 0))
            for step in job["operations"]:
                start, end = self.add_step(job, step)
                self.cp.add(start >= ready)
                ready = end + step.get("lag_after", 0)
            self.job_ends.append((job, end))
        for name in self.machines:
            self.add_sequence(name)

    def time(self):
        return self.cp.new_int_var(0, self.horizon, "")

    def add_step(self, job, step):
        """Beside its start and end, a step has both again on its machine's clock of working time."""
        start, end, worked_before, uses = self.time(), self.time(), self.time(), {}
        for option in step["options"]:
            name, duration = option["machine"], option["duration"]
            uses[name] = used = self.cp.new_bool_var("")
            if duration == 0:
                self.cp.add(end == start).only_enforce_if(used)
                continue
            ways = []
            for (pause, downtime), starts in self.possible_starts(name, duration, step.get("resumable")).items():
                ways.append(way := self.cp.new_bool_var(""))
                self.cp.add_linear_expression_in_domain(start, cp_model.Domain.from_values(starts)).only_enforce_if(way)
                self.cp.add(end == start + duration + pause).only_enforce_if(way)
                self.cp.add(worked_before == start - downtime).only_enforce_if(way)
            self.cp.add(sum(ways) == used)
            self.queues[name].append((used, worked_before, duration, step.get("family")))
        self.cp.add_exactly_one(uses.values())
        if pin := step.get("pinned"):
            self.cp.add(uses[pin["machine"]] == 1)
            self.cp.add(start == pin["start"])
        self.placed[job["id"], step["id"]] = start, uses
        return start, end

    def possible_starts(self, name, duration, resumable):
        windows = self.machines[name].get("unavailable", [])
        is_open = [not any(w["start"] <= time < w["end"] for w in windows) for time in range(self.horizon)]
        worked, starts = [0, *accumulate(is_open)], {}
        for start in range(self.horizon - duration):
            if is_open[start] and worked[start] + duration <= worked[-1]:
                pause = worked.index(worked[start] + duration) - start - duration
                if resumable or not pause:
                    starts.setdefault((pause, start - worked[start]), []).append(start)
        return starts

    def add_sequence(self, name):
        queue, machine = self.queues[name], self.machines[name]
        setups = {(setup["from"], setup["to"]): setup["duration"] for setup in machine.get("setups", [])}
        self.cp.add_no_overlap(
            self.cp.new_optional_fixed_size_interval_var(begin, duration, used, "")
            for used, begin, duration, _ in queue
        )
        if not (setups and queue):
            return
        nodes = [(None, 0, 0, machine.get("initial_family")), *queue]
        arcs = [(0, 0, self.cp.new_bool_var("")), *((at, at, ~node[0]) for at, node in enumerate(queue, 1))]
        for first, second in permutations(range(len(nodes)), 2):
            arcs.append((first, second, follows := self.cp.new_bool_var("")))
            if second:
                setup = setups.get((nodes[first][3], nodes[second][3]), 0)
                self.cp.add(nodes[second][1] >= nodes[first][1] + nodes[first][2] + setup).only_enforce_if(follows)
                self.setups.append(setup * follows)
        self.cp.add_circuit(arcs)

    def largest(self, values):
        largest = self.cp.new_int_var(0, 2 * self.horizon, "")
        for value in values:
            self.cp.add(largest >= value)
        return largest

    def objective(self, name):
        loads = [sum(used * duration for used, _, duration, _ in queue) for queue in self.queues.values()]
        if name == "makespan":
            return self.largest(end for _, end in self.job_ends)
        if name == "max_workload":
            return self.largest(loads)
        if name == "total_workload":
            return sum(loads)
        if name == "total_tardiness":
            return sum(job["weight"] * self.largest([end - job["due"]]) for job, end in self.job_ends if "due" in job)
        if name == "total_setup":
            return sum(self.setups)
        baseline, moves = self.request["baseline"], []
        for row in baseline["operations"]:
            start, uses = self.placed[row["job"], row["operation"]]
            moves.append(moved := self.cp.new_bool_var(""))
            self.cp.add_bool_or([moved, uses.get(row["machine"], False)])
            low, high = row["start"], row["start"] + baseline["tolerance"]
            self.cp.add_linear_constraint(start, low, high).only_enforce_if(~moved)
        return sum(moves)
