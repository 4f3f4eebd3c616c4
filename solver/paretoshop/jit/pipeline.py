"""Numba's compiler, without the work that kernels do not need. `speedups` says under which releases it is used."""

import contextlib
from collections.abc import Iterator
from typing import Any

from numba.core import compiler, typed_passes, untyped_passes
from numba.core.types import functions

# Numba's classes have no type information.
_Compiler: Any = compiler.Compiler
_Flags: Any = compiler.Flags
_Builtin: Any = functions.BaseFunction

# They serve closures and array expressions.
_IDLE_PASSES = (untyped_passes.InlineClosureLikes, typed_passes.NopythonRewrites)


class _SharedFlags(_Flags):  # type: ignore[misc]
    """Numba looks up each operator by a copy of the flags, which is slow to hash and to compare. All share one here."""

    _shared: Any = None
    __hash__ = object.__hash__

    def copy(self) -> Any:
        if _SharedFlags._shared is None:
            _SharedFlags._shared = _SharedFlags(self)
            _SharedFlags._shared.forceinline = True  # which Numba's own `min` and the like inherit
        return _SharedFlags._shared


_signatures: dict[Any, Any] = {}


@contextlib.contextmanager
def _remembered_signatures() -> Iterator[None]:
    """Numba tries every overload of an operator at each use. Its lock keeps other compilations out of this stretch."""
    resolve = _Builtin.get_call_type

    def recall(function: Any, context: Any, args: Any, keywords: Any) -> Any:
        key = function, tuple(args), tuple(dict(keywords).items())
        if key not in _signatures:
            _signatures[key] = resolve(function, context, args, keywords)
        return _signatures[key]

    _Builtin.get_call_type = recall
    try:
        yield
    finally:
        _Builtin.get_call_type = resolve


def compiler_for(library: Any) -> type:
    """One that puts a function's code into a `library` of that class."""

    class Compiler(_Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.flags = _SharedFlags(self.state.flags)
            with _remembered_signatures():
                return super().compile_extra(function)

        def define_pipelines(self) -> Any:
            (pipeline,) = super().define_pipelines()
            pipeline.passes = [each for each in pipeline.passes if each[0] not in _IDLE_PASSES]
            pipeline.finalize()
            return [pipeline]

    return Compiler
