"""What a shop's machines have been doing, from signals that may come in any order."""

from itertools import pairwise

from msgspec.structs import replace

from paretoshop_service.live.state import Facts, MachineFacts, Signal, Start

# An end that far off is a sender's way of writing that there is none.
NEVER_MS = 100 * 365 * 86_400_000

Outage = tuple[int, int | None]


def signal(facts: Facts, name: str, new: Signal) -> Facts:
    """Of the earlier signals, only the outages that unfinished work has been through still matter."""
    machine = facts.machines.get(name, MachineFacts())
    if new.until is not None and facts.definition.clock and new.until > new.at + NEVER_MS:
        new = replace(new, until=None)
    signals = sorted([*machine.signals, new], key=lambda signal: (signal.at, signal.turn))
    starts = [start.at for order in facts.orders.values() for start in order.started.values() if start.machine == name]
    last_down = max((signal.at for signal in signals if signal.is_down), default=signals[-1].at)
    since = min([*starts, last_down])  # The last outage stays for a start that is reported late.
    kept = [
        signal
        for before, signal in pairwise([Signal(0, 0), *signals])
        if signal is signals[-1] or (signal.at >= since and (signal.is_down or before.is_down))
    ]
    return _with(facts, name, replace(machine, signals=kept))


def note_work(facts: Facts, name: str, family: str | None, at: int, is_start: bool) -> Facts:
    """The machine stays set up for the last family that it worked on. At one time, a start comes after an end."""
    machine = facts.machines.get(name, MachineFacts())
    if machine.worked_at is not None and (at < machine.worked_at or (at == machine.worked_at and not is_start)):
        return facts
    return _with(facts, name, replace(machine, family=family, worked_at=at))


def outages(facts: Facts, name: str, after: Start | None = None) -> list[Outage]:
    """The times that the machine was or will be down, or only those that struck after a start. None is no end."""
    signals = facts.machines.get(name, MachineFacts()).signals
    found = []
    for signal, following in zip(signals, [*signals[1:], None], strict=False):
        if signal.is_down and (after is None or (signal.at, signal.turn) > (after.at, after.turn)):
            ends = [end for end in (signal.until, following.at if following else None) if end is not None]
            found.append((signal.at, min(ends, default=None)))
    return found


def is_out(facts: Facts, name: str) -> bool:
    """Whether it is down with no end in sight."""
    return any(end is None for _, end in outages(facts, name))


def is_still_at(facts: Facts, start: Start) -> bool:
    """Whether nothing has been heard of the machine since this start."""
    machine = facts.machines.get(start.machine)
    return bool(
        machine and machine.signals and machine.signals[-1].turn == start.turn and machine.worked_at == start.at
    )


def _with(facts: Facts, name: str, machine: MachineFacts) -> Facts:
    return replace(facts, machines=facts.machines | {name: machine})
