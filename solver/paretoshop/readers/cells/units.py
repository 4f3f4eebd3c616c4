"""Cells that hold a unit of time."""

import functools

from paretoshop.readers.vocabulary.measures import SECONDS, Measure
from paretoshop.readers.vocabulary.titles import meaning_of, plain_title


@functools.lru_cache(maxsize=4096)
def measure_in(text: str) -> Measure | None:
    """Of a cell that holds only a unit of time, such as "h" or "min/pc"."""
    meaning = meaning_of(f"time ({plain_title(text)})")
    is_unit = meaning.concepts <= {"time", "per", "piece", "fixed", "filler", *SECONDS}
    if not (meaning.measure.seconds and is_unit) or meaning.unknown or meaning.tag:
        return None
    return meaning.measure._replace(basis="lot") if meaning.has("fixed") else meaning.measure
