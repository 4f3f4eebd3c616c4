"""Units of time, and what a time is for."""

from typing import Literal, NamedTuple

from paretoshop.readers.vocabulary.words import concepts, key_of
from paretoshop_schemas.timeline import SECONDS_IN

SECONDS = {**SECONDS_IN, "week": 7 * SECONDS_IN["day"], "minutes_and_seconds": SECONDS_IN["minute"]}
# These are units only in brackets, after a number, or beside a word for a time. "Mill H" is a machine.
SHORT_UNITS = {
    "s": "second", "m": "minute", "h": "hour", "d": "day", "ч": "hour", "時間": "hour", "시간": "hour", "时": "hour",
    "日": "day", "일": "day",
}  # fmt: skip

Basis = Literal["lot", "piece", "rate"]
BASES: dict[str, Basis] = {"duration": "lot", "per_piece": "piece", "rate": "rate"}  # by role


class Measure(NamedTuple):
    """A unit of time in `seconds`, and what a time is for: the lot, or so many `pieces`. A rate is pieces per unit."""

    seconds: int | None = None
    basis: Basis | None = None
    pieces: int = 1

    def over(self, other: "Measure") -> "Measure":
        """With what it leaves open taken from the other."""
        return (self if self.basis else other)._replace(seconds=self.seconds or other.seconds)


def seconds_in(word: str) -> int | None:
    """Of a unit that follows a number."""
    key = key_of(word)
    known = concepts("words")
    return SECONDS.get(SHORT_UNITS.get(key) or known.get(key) or known.get(key.removesuffix("s"), ""))


def unit_name(seconds: int) -> str:
    """Such as "hour" for 3600."""
    return next(name for name, length in SECONDS.items() if length == seconds)
