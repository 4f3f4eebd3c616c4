"""Finds the parts of a schedule: work that is near in time, and that competes for the same machines."""

import numpy as np

from paretoshop.jit.arrays import Flags, Ints
from paretoshop.model.shop import Shop
from paretoshop.schedule.timetable import Placements

ROUNDS, LEAST_NEARNESS = 3, 0.5
SIZE_SPREAD = 1.4  # how many times larger or smaller than asked for a part may be


def related_work(shop: Shop, placements: Placements, operation: int) -> Flags:
    """The jobs that mostly use the same machines as this operation's, directly or through other jobs.

    Nearness spreads from jobs to their machines and back. In a plant of halls or lines it stays within one.
    """
    machine_of = shop.tables.options["machine"][placements["option"]].astype(np.int64)
    on_machine, in_job = np.maximum(1, np.bincount(machine_of)), np.bincount(shop.job_of)
    nearness = (shop.job_of == shop.job_of[operation]).astype(float)
    for _ in range(ROUNDS):
        of_machine = np.bincount(machine_of, nearness) / on_machine
        nearness = (np.bincount(shop.job_of, of_machine[machine_of]) / in_job)[shop.job_of]
    return np.asarray(nearness >= LEAST_NEARNESS * nearness[operation])


def stretch_around(shop: Shop, placements: Placements, operation: int, size: int, rng: np.random.Generator) -> Flags:
    """About `size` related operations that start one after the other, with the rest of their jobs and blocks.

    It begins and ends at the longest pauses nearby, such as weekends, since little work reaches across those.
    """
    starts, related = placements["start"], related_work(shop, placements, operation) & ~shop.is_pinned
    related[operation] = True
    moments = np.sort(starts[related])
    place = int(np.searchsorted(moments, starts[operation]))
    first = _longest_pause(moments, place - size * 3 // 4, place, rng)
    shortest, longest = (max(place + 1, first + round(size * SIZE_SPREAD**power)) for power in (-1, 1))
    last = _longest_pause(moments, shortest, longest, rng) - 1
    related &= starts >= moments[first]
    is_begun = np.bincount(shop.job_of, related & (starts <= moments[last])) > 0
    is_in_block = np.bincount(shop.leaders, related & is_begun[shop.job_of]) > 0
    return np.asarray(is_in_block[shop.leaders] & ~shop.is_pinned)


def _longest_pause(moments: Ints, low: int, high: int, rng: np.random.Generator) -> int:
    """The place from `low` to `high` with about the longest pause before it. Those at the two ends are endless."""
    low, high = np.clip([low, high], 0, len(moments)).tolist()
    pauses = np.diff(moments.astype(float), prepend=-np.inf, append=np.inf)[low : high + 1]
    return int(low + (pauses * rng.uniform(0.7, 1, len(pauses))).argmax())


def window_of(shop: Shop, placements: Placements, free: Flags) -> tuple[int, int]:
    """The time that these operations take, and as much again on either side."""
    begin, end = int(placements["start"][free].min()), int(placements["end"][free].max())
    margin = end - begin + int(3 * shop.typical_duration)
    return max(0, begin - margin), end + margin
