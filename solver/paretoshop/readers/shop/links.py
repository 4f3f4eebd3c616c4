"""Predecessors: the operations and jobs that an operation follows."""

from collections.abc import Sequence
from typing import NamedTuple

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.routes import Route, Step
from paretoshop.readers.options import Unlisted
from paretoshop.readers.shop.orders import Orders
from paretoshop.readers.shop.resources import listed
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Entry, Record
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas.errors import did_you_mean, quote


class Links(NamedTuple):
    after: list[str] | None
    waits_for: list[str]


class Predecessors:
    """An empty cell means the operation before, unless the table has no "-" and the route spells its links out."""

    def __init__(self, orders: Orders, unlisted: Unlisted | None, account: Account) -> None:
        self._jobs = {order.name for order in orders.open}
        self._finished = orders.finished
        self._unlisted = unlisted
        self._account = account
        self._has_unlisted = False
        routes = list(dict.fromkeys(order.route for order in orders.open))
        cells = [(route, entry) for route in routes for step in route.steps for entry in _cells(step)]
        self._linked = {route for route, _ in cells}
        marks_none = any(not _names(entry) for _, entry in cells)
        self._spelled_out = {route for route in self._linked if not marks_none and _is_spelled_out(route)}
        self._last_steps = {route.steps[-1].name: route.name for route in routes} if cells else {}
        names = [step.name for route in routes for step in route.steps] if cells else []
        self._are_ids_unique = len(set(names)) == len(names)

    def of(self, route: Route, place: int) -> Links:
        step = route.steps[place]
        after, waits_for = list[str](), self.jobs_in(step.rows, "waits_for")
        if route not in self._linked:
            return Links(None, waits_for)
        follows_the_past = False
        for entry, name in [(cell, name) for cell in _cells(step) for name in _names(cell)]:
            if found := _step(route, name):
                after.append(found.name)
            elif name in self._jobs or (self._are_ids_unique and name in self._last_steps):
                waits_for.append(name if name in self._jobs else self._last_steps[name])
            else:
                hint = did_you_mean(name, (other.name for other in route.steps))
                self._check_is_finished(
                    entry, name, f"{quote(name)} is neither an operation of this job nor a job{hint}"
                )
                follows_the_past |= name not in self._finished
        usual, says_none = [route.steps[place - 1].name] if place else [], any(not _names(one) for one in _cells(step))
        if place and not _cells(step) and route in self._spelled_out:
            self._account.warn(f"in {quote(route.name)}, an operation with an empty cell for its predecessors has none")
        elif not (after or says_none or follows_the_past):
            after = usual
        after = list(dict.fromkeys(after))
        return Links(None if after == usual else after, list(dict.fromkeys(waits_for)))

    def jobs_in(self, rows: Sequence[Record], use: str) -> list[str]:
        names = {name: row[use] for row in rows if use in row for name in _names(row[use])}
        for name, entry in names.items():
            if name not in self._jobs:
                self._check_is_finished(entry, name, f"there is no job {quote(name)}{did_you_mean(name, self._jobs)}")
        return [name for name in names if name in self._jobs]

    def _check_is_finished(self, entry: Entry, name: str, problem: str) -> None:
        """An export of open work no longer lists what is done, but a name may also be misspelt."""
        if name in self._finished:
            return
        if self._unlisted != "finished":
            raise entry.error(f"{problem}; if the file leaves out what is done, pass --unlisted finished")
        if not self._has_unlisted:
            self._account.warn(f"took the predecessors that the file does not list, such as {quote(name)}, as finished")
        self._has_unlisted = True


def _is_spelled_out(route: Route) -> bool:
    """Whether most of its operations name their predecessors, or all but one are named."""
    named = [[_step(route, name) for entry in _cells(step) for name in _names(entry)] for step in route.steps]
    followed = {step for steps in named for step in steps if step}
    return len(followed) >= len(route.steps) - 1 or 2 * sum(map(any, named)) > len(route.steps) - 1


def _cells(step: Step) -> list[Entry]:
    return [row["after"] for row in step.rows if "after" in row]


def _names(entry: Entry) -> list[str]:
    if is_blank(entry.cell) or cell_means(entry.text) == "none" or entry.text == "0":
        return []
    return [part for name in listed(entry) for part in name.split("|")]


def _step(route: Route, name: str) -> Step | None:
    """By its name, its number or its machine."""
    by_name = (step for step in route.steps if step.name == name)
    by_number = (step for step in route.steps if name.lstrip("0") in (step.name.lstrip("0"), step.sequence.lstrip("0")))
    return next(by_name, None) or next(by_number, None) or _step_on(route, name)


def _step_on(route: Route, machine: str) -> Step | None:
    """The only one on that machine."""
    steps = [step for step in route.steps if any(way.machine.text == machine for way in step.ways)]
    return steps[0] if len(steps) == 1 else None
