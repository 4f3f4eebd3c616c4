"""The variables that all parts of the oracle's model share."""

from typing import NamedTuple

from ortools.sat.python import cp_model


class Model(cp_model.CpModel):
    """A CP-SAT model whose times are whole numbers up to a horizon."""

    def __init__(self, horizon):
        super().__init__()
        self.horizon = horizon
        self._reached = {}

    def time(self):
        return self.new_int_var(0, self.horizon, "")

    def flag(self):
        return self.new_bool_var("")

    def largest(self, values):
        """Of these and 0."""
        largest = self.new_int_var(0, 2 * self.horizon, "")
        self.add_max_equality(largest, [0, *values])
        return largest

    def all_of(self, *flags):
        result = self.flag()
        self.add_bool_and(flags).only_enforce_if(result)
        self.add_bool_or([result, *(~flag for flag in flags)])
        return result

    def is_reached(self, time, hour):
        """Whether the variable `time` is at most `hour`."""
        if (time.index, hour) not in self._reached:
            flag = self._reached[time.index, hour] = self.flag()
            self.add(time <= hour).only_enforce_if(flag)
            self.add(time > hour).only_enforce_if(~flag)
        return self._reached[time.index, hour]

    def covers(self, present, start, end, hour):
        return self.all_of(present, self.is_reached(start, hour), ~self.is_reached(end, hour))


class Step(NamedTuple):
    job: dict
    fields: dict
    start: cp_model.IntVar
    end: cp_model.IntVar
    sent: cp_model.IntVar  # when its successors in the job may start, but for the lag
    uses: dict  # by machine


class Visit(NamedTuple):
    """An operation or a batch that may be on a machine, where it takes at least `shortest` and adds `load`."""

    step: Step
    used: cp_model.IntVar
    start: cp_model.IntVar  # This and the end are on the machine's clock of working time, where a changeover is a gap.
    end: cp_model.IntVar
    shortest: int
    load: cp_model.LinearExpr
