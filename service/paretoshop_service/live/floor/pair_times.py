"""Looks up the time between two families or two locations."""

from collections.abc import Iterable

from paretoshop_schemas import Setup, Travel
from paretoshop_schemas.messages.request import Number


class PairTimes:
    """Of two entries for the same pair, the later one counts."""

    def __init__(self, entries: Iterable[Setup | Travel]) -> None:
        self._durations = {(entry.from_, entry.to): entry.duration or 0 for entry in entries}

    def between(self, source: str, target: str) -> Number:
        """The most exact entry wins. Between two that are the same, only an entry that names both counts."""
        wildcards = [] if source == target else [(None, target), (source, None), (None, None)]
        return next((self._durations[pair] for pair in [(source, target), *wildcards] if pair in self._durations), 0)
