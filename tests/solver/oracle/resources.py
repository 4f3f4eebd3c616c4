"""What is held of each resource, over stretches of time or in single hours, and its capacity."""

from collections import defaultdict


def choices_of(need):
    return need.get("any_of") or [need["resource"]]


class Resources:
    def __init__(self, cp):
        self.cp = cp
        self.stretches = defaultdict(list)
        self.hours = defaultdict(lambda: defaultdict(list))

    def hold(self, name, taken, start, end, amount):
        self.stretches[name].append((taken, start, end, amount))

    def hold_for_an_hour(self, name, hour, amount):
        """`amount` is an expression."""
        self.hours[name][hour].append(amount)

    def limit(self, name, capacity):
        cp = self.cp
        stretches = self.stretches[name]
        intervals = [
            cp.new_optional_interval_var(start, cp.time(), end, taken, "") for taken, start, end, _ in stretches
        ]
        cp.add_cumulative(intervals, [amount for *_, amount in stretches], capacity)
        for hour, amounts in self.hours[name].items():
            others = [amount * cp.covers(taken, start, end, hour) for taken, start, end, amount in stretches]
            cp.add(sum(amounts) + sum(others) <= capacity)
