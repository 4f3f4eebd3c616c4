"""The one move: the runs at positions [first, middle) and [middle, last) change places.

It turns no run around, so it changes only three setups. A move of one item is the case in which a run has length 1.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.search.sequencing.sequence import Sequence, end_after, retime

LEAST_GAIN = 1e-7  # Below this a gain may be a rounding error, and the descent could go in circles.


@inline
def _bound_of_run(sequence: Sequence, before: int, end: float, first: int, stop: int) -> tuple[float, float, float]:
    """If a run followed `before`: lower bounds on its shift, on the change in its cost, and on its end.

    Costs are convex, so their slopes bound them. A shift reaches as far as the next item that waits for its release.
    """
    places, head = sequence.places, sequence.places[first]
    shift, reach = end_after(sequence, before, end, head.item) - head.end, min(stop, signed(head.next_release))
    slopes = places[reach].slopes_before - head.slopes_before
    return shift, shift * slopes, places[stop - 1].end + shift * (reach == stop)


@inline
def _add_crossings(sequence: Sequence, first: int, stop: int, shift: float, change: float) -> tuple[float, int]:
    """Adds what the slopes miss, for items that a shift takes across their due dates, until no gain is left."""
    position = stop
    while position > first and change < 0:
        position -= 1
        place = sequence.places[position]
        item = sequence.items[place.item]
        lateness = place.end - item.due
        change += item.weight * max(0.0, -(lateness + shift) if lateness > 0 else lateness + shift)
    return change, stop - position


@routine
def _change_with_releases(sequence: Sequence, first: int, middle: int, last: int) -> tuple[float, int]:
    """The change in the items' costs, and how many it took to tell."""
    places, change, position = sequence.places, 0.0, middle
    before, end, visited = signed(places[first - 1].item), places[first - 1].end, 0
    while position < len(sequence.items):
        place = places[position]
        item, end = sequence.items[place.item], end_after(sequence, before, end, place.item)
        if position >= last and (end == place.end or (end > place.end and change > 0 == sequence.setup_weight)):
            break
        change += item.weight * (max(end, item.due) - max(place.end, item.due)) + item.flow_weight * (end - place.end)
        before, visited, position = signed(place.item), visited + 1, position + 1
        position = first if position == last else last if position == middle else position
    return change, visited


@inline
def improves(sequence: Sequence, first: int, middle: int, last: int, added_setup: float) -> tuple[bool, int]:
    """Whether the exchange lowers the cost, and how many items it took to tell. Most fail by the bound, at once."""
    places, length, toll = sequence.places, len(sequence.items), sequence.setup_weight * added_setup + LEAST_GAIN
    advance, ahead, end = _bound_of_run(sequence, places[first - 1].item, places[first - 1].end, middle, last)
    delay, behind, end = _bound_of_run(sequence, places[last - 1].item, end, first, middle)
    shift, rest, _ = _bound_of_run(sequence, places[middle - 1].item, end, last, length)
    change = toll + ahead + behind + rest
    if change >= 0:
        return False, 0
    if sequence.has_releases:
        change, visited = _change_with_releases(sequence, first, middle, last)
        return toll + change < 0, 2 * visited
    change, delayed = _add_crossings(sequence, first, middle, delay, change)
    change, advanced = _add_crossings(sequence, middle, last, advance, change)
    change, shifted = _add_crossings(sequence, last, length, shift, change)
    return change < 0, delayed + advanced + shifted


@inline
def _reverse(sequence: Sequence, first: int, stop: int) -> None:
    for step in range((stop - first) // 2):
        left, right = sequence.places[first + step], sequence.places[stop - 1 - step]
        left.item, right.item = right.item, left.item


@routine
def exchange(sequence: Sequence, first: int, middle: int, last: int) -> None:
    _reverse(sequence, first, middle)
    _reverse(sequence, middle, last)
    _reverse(sequence, first, last)
    retime(sequence, first)
