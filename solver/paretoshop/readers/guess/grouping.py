"""How the values of a column group a table's rows."""

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.guess.sheet import ColumnGuess

NUMBERED = re.compile(r"\d+(?:[.,]\d+)?[A-Za-z]?")
FIRST_STEPS = {0, 1, 5, 10, 100, 1000, 10_000}


def is_constant_in(values: Sequence[Hashable], groups: Sequence[Hashable]) -> bool:
    return len(set(zip(groups, values, strict=True))) == len(set(groups))


def is_in_runs(values: Sequence[Hashable]) -> bool:
    """Whether equal values stand together."""
    return sum(1 for _ in itertools.groupby(values)) == len(set(values))


def by_job(column: ColumnGuess, jobs: Sequence[str]) -> list[list[str]]:
    groups = defaultdict(list)
    for job, text in zip(jobs, column.texts, strict=True):
        if text:
            groups[job].append(text)
    return list(groups.values())


def is_numbered(column: ColumnGuess) -> bool:
    return all(NUMBERED.fullmatch(text) for text in set(column.texts) - {""})


def counts_steps(column: ColumnGuess, jobs: Sequence[str]) -> bool:
    """Whether it looks like 1, 2, 3 or 10, 20, 30 in each job."""
    if not is_numbered(column) or is_constant_in(column.texts, jobs):
        return False
    firsts = {min(rough_number(text) or 0 for text in texts) for texts in by_job(column, jobs)}
    return len(firsts) == 1 and firsts <= FIRST_STEPS
