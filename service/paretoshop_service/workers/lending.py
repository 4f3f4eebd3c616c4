"""Shares the cores of idle workers among the solves that can use them."""

from collections.abc import Sequence


def share_out(idle_cores: int, most_threads: Sequence[int]) -> list[int]:
    """The threads of each solve: its own, and an even share of the idle cores. The first ones get what is left over."""
    threads = [1] * len(most_threads)
    while idle_cores > 0 and (takers := [place for place, most in enumerate(most_threads) if threads[place] < most]):
        for place in takers[:idle_cores]:
            threads[place] += 1
        idle_cores -= len(takers)
    return threads
