"""What a release promises its users, and the three ways in which later code can break that."""

import json
from dataclasses import dataclass, field


@dataclass
class Promises:
    facts: set = field(default_factory=set)  # Sentences that must stay true.
    orders: dict = field(default_factory=dict)  # Lists that may grow only at their end.
    required: dict = field(default_factory=dict)  # What a caller must give, which may only shrink.

    def broken_by(self, later):
        faults = [f"no longer true: {fact}" for fact in sorted(self.facts - later.facts)]
        for name, items in self.orders.items():
            if (now := later.orders.get(name, []))[: len(items)] != items:
                faults.append(f"{name} must begin with {items}, but are {now}")
        for name, items in self.required.items():
            faults += [f"{name} now requires {item}" for item in later.required.get(name, []) if item not in items]
        return faults

    def to_json(self):
        return json.dumps(vars(self) | {"facts": sorted(self.facts)}, indent=1, sort_keys=True) + "\n"

    @classmethod
    def from_json(cls, text):
        stored = json.loads(text)
        return cls(set(stored["facts"]), stored["orders"], stored["required"])
