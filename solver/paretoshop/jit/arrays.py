"""The arrays that compiled code works on, and their types."""

import functools
import typing
from collections.abc import Callable
from typing import Annotated, Any, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row")

# Unsigned, so that indexing needs no check for a negative index.
Index = Annotated[int, np.uint32]
# In a kernel int() leaves an Index unsigned, and mixing a sum of two with a signed number would give a float.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)
Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Table(Protocol[Row]):
    """A NumPy record array: `table[3].end` in a kernel, `table["end"]` in Python."""

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> "Table[Row]": ...
    @overload
    def __setitem__(self, index: int, value: Row) -> None: ...
    @overload
    def __setitem__(self, index: str | slice | NDArray[Any], value: object) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> "Table[Row]": ...
    def tobytes(self) -> bytes: ...


@functools.cache
def _dtype(row: type) -> np.dtype[np.void]:
    hints = typing.get_type_hints(row, include_extras=True)
    return np.dtype([(name, getattr(hint, "__metadata__", [hint])[0]) for name, hint in hints.items()], align=True)


def table(row: type[Row], length: int) -> Table[Row]:
    """Zeroed rows with the fields that the class `row` annotates."""
    return cast(Table[Row], np.zeros(length, _dtype(cast(type, row))))


def ranges_of(counts: Ints) -> tuple[Ints, Ints]:
    """Where each of several consecutive runs with these lengths begins, and where it ends."""
    ends = np.cumsum(counts)
    return ends - counts, ends


def all_in_ranges(firsts: Ints, counts: Ints) -> Ints:
    """The numbers of each run, one run after the other."""
    counts = counts.astype(np.int64)
    return np.repeat(firsts - ranges_of(counts)[0], counts) + np.arange(counts.sum())


def joined(first: Table[Row], *others: Table[Row]) -> Table[Row]:
    """One table after the other. NumPy's own concatenation would drop the padding that compiled code expects."""
    parts = [np.asarray(part) for part in (first, *others)]
    return cast(Table[Row], np.concatenate(parts, dtype=parts[0].dtype))
