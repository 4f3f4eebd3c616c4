"""Matches supply with demand by urgency: which work serves which job, and which receipt serves which operation."""

import numpy as np

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.model.shop import Shop

MOST_LEVELS = 4  # of materials that are made from other produced materials


def pegged_dues(shop: Shop, dues: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """By operation. Each is as urgent as the most urgent that waits for it."""
    dues, weights = shop.least_downstream(dues), -shop.least_downstream(-weights)
    if not shop.tables.flows["added"].any():
        return dues, weights
    work_left = shop.shortest + shop.time_after()
    for _ in range(MOST_LEVELS):
        producers, consumers = _pegs(shop, dues - work_left)
        np.minimum.at(dues, producers, (dues - work_left)[consumers])
        np.maximum.at(weights, producers, weights[consumers])
        dues, weights = shop.least_downstream(dues), -shop.least_downstream(-weights)
    return dues, weights


def allotted_from(shop: Shop, needed_at: Floats) -> Ints:
    """When each operation's share of the bought materials arrives, if those who need them first get them first."""
    flows, receipts, times = shop.tables.flows, shop.tables.receipts, np.zeros(shop.size, np.int64)
    flows = flows[np.argsort(needed_at[flows["operation"]], kind="stable")]
    for material in np.setdiff1d(receipts["material"], flows["material"][flows["added"] > 0]).tolist():
        taking, arriving = flows[flows["material"] == material], receipts[receipts["material"] == material]
        covering = np.searchsorted(arriving["amount"].cumsum(), taking["taken"].cumsum())
        np.maximum.at(times, taking["operation"], np.append(arriving["at"], 0)[covering])
    return times


def _pegs(shop: Shop, needed_at: Floats) -> tuple[Ints, Ints]:
    """Each producer that is needed, with the first consumer for whom stock and the producers before it fall short."""
    flows, receipts, producers, consumers = shop.tables.flows, shop.tables.receipts, list[Ints](), list[Ints]()
    flows = flows[np.argsort(needed_at[flows["operation"]], kind="stable")]
    for material in np.unique(flows["material"][flows["added"] > 0]).tolist():
        own = flows[flows["material"] == material]
        adding, taking = own[own["added"] > own["taken"]], own[own["taken"] > own["added"]]
        supply = (
            receipts["amount"][receipts["material"] == material].sum() + np.append(0, adding["added"].cumsum())[:-1]
        )
        first_short = np.searchsorted(taking["taken"].cumsum(), supply, side="right")
        producers.append(adding["operation"][first_short < len(taking)])
        consumers.append(taking["operation"][first_short[first_short < len(taking)]])
    return np.concatenate(producers), np.concatenate(consumers)
