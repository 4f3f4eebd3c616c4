"""A simulated factory in minutes: orders arrive, operations overrun and machines break down, alike for all policies."""

import heapq
import itertools
import random
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from paretoshop_schemas import Machine, Operation, Option, Setup
from paretoshop_schemas.messages import event as events

DAY = 24 * 60
FAMILIES = [f"F{number}" for number in range(5)]
CENTRES = [[f"C{centre}-{letter}" for letter in "abcd"] for centre in range(5)]
OPEN_OPERATIONS = 1000
LOAD = 0.8
MINUTES_BETWEEN_BREAKDOWNS = 4 * DAY  # of one machine


@dataclass
class Work:
    """An order on the floor. `overruns` are the factors by which its operations really take longer or shorter."""

    order: events.Order
    steps: list[Operation]
    overruns: list[float]
    done: int = 0
    is_running: bool = False

    @property
    def step(self) -> Operation:
        return self.steps[self.done]

    def duration_on(self, machine: str) -> int | None:
        options = (option for option in self.step.options if option.machine == machine)
        return next((o.duration + o.duration_per_unit * self.order.quantity for o in options), None)


@dataclass
class Station:
    setups: dict[tuple[str | None, str], int]
    family: str | None = None
    is_up: bool = True
    work: Work | None = None
    run: int = 0  # counts what it has begun, so that the end of work that was broken off is ignored


class Policy(Protocol):
    def hear(self, event: events.Event) -> None: ...
    def think(self, now: int) -> None: ...
    def pick(self, machine: str, ready: list[Work]) -> Work | None: ...


@dataclass
class Factory:
    seed: int
    minutes: int
    waits_for_material: bool
    settings: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.rng = rng = random.Random(self.seed)
        self.products = [self._product(number) for number in range(30)]
        self.machines = []
        for centre in CENTRES:
            setups = [Setup(a, b, rng.randint(5, 20)) for a in FAMILIES for b in FAMILIES if a != b]
            self.machines += [Machine(name, setups=setups) for name in centre]
        self.stations = {m.id: Station({(s.from_, s.to): s.duration for s in m.setups}) for m in self.machines}
        self.open: dict[str, Work] = {}
        self.ends: list[tuple[events.Order, int]] = []
        self.open_counts: list[int] = []
        self._ids, self._agenda = itertools.count(), []
        for at, work in self._orders():
            self._at(at, self._arrive, work)
        for name in self.stations:
            at = 0
            while (at := at + round(rng.expovariate(1 / MINUTES_BETWEEN_BREAKDOWNS))) < self.minutes:
                repair = rng.randint(60, 360)
                self._at(at, self._break, name, at + repair)
                at += round(repair * rng.uniform(0.7, 1.3))
                self._at(at, self._mend, name)

    def run(self, policy: Policy) -> float:
        """Weighted tardiness, once every order is done. None arrives and nothing breaks after `minutes`."""
        self.policy, self.now = policy, 0
        self._tell(events.ShopDefined, machines=self.machines, products=self.products, **self.settings)
        while self.open or self._agenda:
            while self._agenda and self._agenda[0][0] <= self.now:
                _, _, action, arguments = heapq.heappop(self._agenda)
                action(*arguments)
            policy.think(self.now)
            for name, station in self.stations.items():
                if station.is_up and not station.work:
                    self._take_next(name, station)
            if self.now < self.minutes:
                self.open_counts.append(sum(len(work.steps) - work.done for work in self.open.values()))
            self.now += 1
        return sum(order.weight * max(0, end - order.due) for order, end in self.ends)

    def _product(self, number: int) -> events.Product:
        rng, steps, family = self.rng, [], FAMILIES[number % len(FAMILIES)]
        for place, centre in enumerate(rng.sample(CENTRES, len(CENTRES)) + rng.sample(CENTRES, rng.randint(0, 2))):
            fixed, each = rng.randint(10, 40), rng.randint(1, 6)
            eligible = rng.sample(centre, rng.randint(2, 4))
            options = [Option(name, round(fixed * rng.uniform(0.8, 1.3)), each) for name in eligible]
            steps.append(Operation(f"O{place}", options, family))
        return events.Product(f"P{number}", steps)

    def _orders(self) -> Iterator[tuple[int, Work]]:
        """The week begins with a full order book. One later order in twenty is a rush order."""
        rng, spacing = self.rng, self._minutes_between_orders()
        book = round(OPEN_OPERATIONS / statistics.mean(len(product.operations) for product in self.products))
        at = 0.0
        for number in itertools.count():
            at += rng.expovariate(1 / spacing) * (number >= book)
            if at >= self.minutes:
                return
            release, lead, weight = at, rng.uniform(0.4, 1.5) * book * spacing, rng.choice([1, 1, 2])
            if self.waits_for_material:
                release += number * spacing if number < book else rng.uniform(0.4, 1.2) * book * spacing
                lead = rng.uniform(0.4, 1) * DAY
            elif number < book:
                lead -= 0.3 * book * spacing
            if number >= book and rng.random() < 0.05:
                release, lead, weight = at, rng.uniform(0.3, 0.6) * DAY, 4
            product, quantity = rng.choice(self.products), rng.randint(2, 14)
            order = events.Order(
                f"J{number}", product.id, None, quantity, round(release), round(release + lead), weight
            )
            overruns = [
                rng.uniform(1.3, 2) if rng.random() < 0.1 else rng.uniform(0.9, 1.1) for _ in product.operations
            ]
            yield round(at), Work(order, product.operations, overruns)

    def _minutes_between_orders(self) -> float:
        """So that processing, before overruns, changeovers and repairs, loads the busiest centre by `LOAD`."""
        work = Counter[str]()
        for step in (step for product in self.products for step in product.operations):
            durations = [option.duration + 8 * option.duration_per_unit for option in step.options]
            work[step.options[0].machine.partition("-")[0]] += statistics.mean(durations) / len(self.products)
        return max(work.values()) / len(CENTRES[0]) / LOAD

    def _take_next(self, name: str, station: Station) -> None:
        """A changeover begins once the machine is free and the work is there."""
        released = (work for work in self.open.values() if work.order.release <= self.now)
        ready = [work for work in released if not work.is_running and work.duration_on(name)]
        if work := self.policy.pick(name, ready):
            station.work, work.is_running, station.run = work, True, station.run + 1
            setup = station.setups.get((station.family, work.step.family), 0)
            if setup:
                self._at(self.now + setup, self._start, name, station.run)
            else:
                self._start(name, station.run)

    def _start(self, name: str, run: int) -> None:
        station = self.stations[name]
        if station.run == run:
            work, station.family = station.work, station.work.step.family
            self._tell(events.OperationStarted, order_id=work.order.id, operation=work.step.id, machine=name)
            self._at(self.now + round(work.duration_on(name) * work.overruns[work.done]), self._complete, name, run)

    def _complete(self, name: str, run: int) -> None:
        station = self.stations[name]
        if station.run == run:
            work, station.work = station.work, None
            self._tell(events.OperationCompleted, order_id=work.order.id, operation=work.step.id, machine=name)
            work.done, work.is_running = work.done + 1, False
            if work.done == len(work.steps):
                self.ends.append((self.open.pop(work.order.id).order, self.now))

    def _arrive(self, work: Work) -> None:
        self.open[work.order.id] = work
        self._tell(events.OrderPlaced, order=work.order)

    def _break(self, name: str, expected_until: int) -> None:
        station = self.stations[name]
        if station.work:
            station.work.is_running = False
        station.work, station.is_up, station.run = None, False, station.run + 1
        self._tell(events.MachineDown, machine=name, until=expected_until)

    def _mend(self, name: str) -> None:
        self.stations[name].is_up = True
        self._tell(events.MachineUp, machine=name)

    def _at(self, time: int, action: Any, *arguments: Any) -> None:
        heapq.heappush(self._agenda, (time, next(self._ids), action, arguments))

    def _tell(self, kind: type[events.Event], **fields: Any) -> None:
        self.policy.hear(kind(event_id=str(next(self._ids)), shop_id="week", at=self.now, **fields))
