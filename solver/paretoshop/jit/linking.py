"""A Numba pipeline for functions that only other compiled code calls.

Numba optimises each function and makes machine code of it, then does both again in every caller. Leaving that to the
kernels alone saves about a fifth of the time that compiling takes. pyproject.toml pins Numba's minor version for this.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler

# Numba's classes have no type information.
_Library: Any = codegen.JITCodeLibrary
_Compiler: Any = compiler.Compiler


class _LinkOnlyLibrary(_Library):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        """Once it is final, Numba would write to a variable in the machine code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkOnlyCompiler(_Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
