"""The three decorators that turn a Python function into machine code."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from paretoshop.jit.cache import KernelCache
from paretoshop.jit.speedups import compiler_options

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate, but it also does not count references in its hot loops.
_njit: Any = functools.partial(numba.njit, nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the machine code on disk."""
    dispatcher = _njit(**compiler_options("kernel"))(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compiles a function into the kernels that call it. Python must not call it."""
    return _inner(function, forceinline=True)


def routine(function: Function) -> Function:
    """Like `inline`, but compiled once for all callers. For a function that is large or rarely run."""
    return _inner(function, forceinline=False)


def _inner(function: Function, forceinline: bool) -> Function:
    """Integer arguments arrive as int64. Numba would else compile anew for each width and each constant."""
    options = compiler_options("inline" if forceinline else "routine")
    dispatcher = _njit(forceinline=forceinline, no_cpython_wrapper=True, **options)(function)
    resolve = dispatcher.get_call_template

    def widen(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else getattr(kind, "literal_type", kind)

    dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(widen, args)), keywords)
    return cast(Function, dispatcher)
