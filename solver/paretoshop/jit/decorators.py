"""How Python source becomes machine code: the two Numba decorators, and the typed tables that they work on."""

import functools
import typing
from collections.abc import Callable
from typing import Annotated, Any, Protocol, TypeVar, cast, overload

import numba
import numpy as np
from numpy.typing import NDArray

from paretoshop.jit.cache import KernelCache
from paretoshop.jit.linking import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Row = TypeVar("Row")

# Unsigned, so that indexing needs no check for a negative index.
Index = Annotated[int, np.uint32]
# In a kernel int() leaves an Index unsigned, and mixing a sum of two with a signed number would give a float.
signed = cast(Callable[[Any], int], np.int64)
Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Without Numba's runtime a kernel cannot allocate, but it also does not count references in its hot loops.
_njit: Any = functools.partial(numba.njit, nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)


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
    def __setitem__(self, index: str | slice, value: object) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> "Table[Row]": ...


@functools.cache
def _dtype(row: type) -> np.dtype[np.void]:
    hints = typing.get_type_hints(row, include_extras=True)
    return np.dtype([(name, getattr(hint, "__metadata__", [hint])[0]) for name, hint in hints.items()], align=True)


def table(row: type[Row], length: int) -> Table[Row]:
    """Zeroed rows with the fields that the class `row` annotates."""
    return cast(Table[Row], np.zeros(length, _dtype(cast(type, row))))


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the machine code on disk."""
    dispatcher = _njit(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compiles a function into the kernels that call it. Python must not call it."""
    return _inner(function, forceinline=True)


def routine(function: Function) -> Function:
    """Like `inline`, for a function so large or so rarely run that a call costs less than another copy."""
    return _inner(function, forceinline=False)


def _inner(function: Function, forceinline: bool) -> Function:
    """Integer arguments arrive as int64. Numba would else compile anew for each width and each constant."""
    dispatcher = _njit(forceinline=forceinline, no_cpython_wrapper=True, pipeline_class=LinkOnlyCompiler)(function)
    resolve = dispatcher.get_call_template

    def widen(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else getattr(kind, "literal_type", kind)

    dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(widen, args)), keywords)
    return cast(Function, dispatcher)
