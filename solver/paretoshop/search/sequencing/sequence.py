"""The relaxation: items in one order. Each ends a gap after the one before it, and no sooner than its release allows.

With n items, item 0 stands for what went before, at time 0, and item n + 1 for the makespan. Those two never move.
"""

from typing import NamedTuple

from paretoshop.jit.arrays import Floats, Index, Indices, Table, signed
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, routine


class Item:
    earliest_end: float
    least_gap: float  # after any other item; the rest of a gap is called its setup
    due: float
    weight: float  # the cost of each step after `due`
    flow_weight: float  # and of each step at all
    position: Index
    is_pending: bool  # whether it waits for the descent to look at it


class Place:
    """A position in the order. One more follows the last, for its `slopes_before`."""

    item: Index
    next_release: Index  # the first later position whose item waits for its release, or the length
    setup: float
    end: float
    slopes_before: float  # the cost of all earlier items' ending one step later
    cost: float  # up to and including this one


@bundle
class Sequence(NamedTuple):
    items: Table[Item]
    places: Table[Place]
    setups: Floats  # by item and next item
    successors: Indices  # for each item, those that a move may put next, by rising setup
    setup_weight: float
    has_releases: bool


@inline
def cost_at(item: Item, end: float) -> float:
    return item.weight * max(0.0, end - item.due) + item.flow_weight * end


@inline
def end_after(sequence: Sequence, before: int, end: float, item: int) -> float:
    """When `item` ends if it follows `before`, which ends at `end`."""
    row = sequence.items[item]
    return max(row.earliest_end, end + (sequence.setups[before, item] + row.least_gap))


@routine
def retime(sequence: Sequence, first: int) -> None:
    """Brings the places up to date, whose items have changed from position `first` on."""
    places, length, last = sequence.places, len(sequence.items), sequence.places[first - 1]
    before, end, cost, slopes = signed(last.item), last.end, last.cost, places[first].slopes_before
    for position in range(first, length):
        place = places[position]
        item, setup = sequence.items[place.item], sequence.setups[before, place.item]
        end = max(item.earliest_end, end + (setup + item.least_gap))
        cost += cost_at(item, end) + sequence.setup_weight * setup
        item.position, place.setup, place.end, place.cost, place.slopes_before = position, setup, end, cost, slopes
        slopes += item.flow_weight + item.weight * (end > item.due)
        before = signed(place.item)
    places[length].slopes_before, next_release = slopes, length
    for position in range(length - 1 if sequence.has_releases else 0, 0, -1):
        place = places[position]
        place.next_release = next_release
        if place.end == sequence.items[place.item].earliest_end:
            next_release = position
