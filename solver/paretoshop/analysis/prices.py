"""What an hour of each machine is worth, when the busiest machine decides."""

import math

import numpy as np

from paretoshop.jit.arrays import Floats, signed
from paretoshop.jit.decorators import kernel
from paretoshop.model.machine_kinds import least_loads
from paretoshop.model.model import Model
from paretoshop.model.tables import Tables

ROUNDS = 200
MOST_VISITS = 3_000_000


@kernel
def _ascend(tables: Tables, rounds: int, prices: Floats, loads: Floats, best: Floats) -> None:
    """Each operation takes its cheapest option; then overloaded machines get dearer, by ever smaller steps."""
    highest = 0.0
    for round_ in range(rounds):
        paid, worth = 0.0, 0.0
        for operation in range(len(tables.operations) - 1):
            row, least, cheapest = tables.operations[operation], math.inf, 0
            for option in range(signed(row.first_option), signed(row.end_option)):
                price = prices[tables.options[option].machine] * tables.options[option].duration
                if price < least:
                    least, cheapest = price, option
            loads[tables.options[cheapest].machine] += tables.options[cheapest].duration
            paid += least
        if paid == 0:
            return
        for machine in range(len(prices)):
            worth += prices[machine]
        bound, step = paid / worth, 0.7 * 0.002 ** (round_ / rounds)
        for machine in range(len(prices)):
            if bound > highest:
                best[machine] = prices[machine]
            prices[machine] *= math.exp(step * min(1.0, loads[machine] / bound - 1)) * len(prices) / worth
            loads[machine] = 0
        highest = max(highest, bound)


def machine_prices(model: Model) -> Floats:
    """The dual prices of the assignment that evens out the loads, scaled so that the busiest machines cost 1."""
    count = len(model.tables.machines)
    prices, rounds = np.ones(count), min(ROUNDS, max(10, MOST_VISITS // len(model.durations)))
    options = model.tables.options.copy()
    options["duration"] = least_loads(options)
    _ascend(model.tables._replace(options=options), rounds, np.ones(count), np.zeros(count), prices)
    return np.asarray(prices / prices.max())
