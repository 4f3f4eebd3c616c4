"""What becomes of a function's LLVM code, for each of the three decorators.

Numba optimises each function and makes machine code of it, then does both again in every caller. Here it is done once:
to an inlined function as part of its caller, and to a routine on its own, which its callers then reach by its symbol.
"""

from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any, NamedTuple

from llvmlite import binding as llvm
from numba.core import codegen

# Numba's classes have no type information.
_Library: Any = codegen.JITCodeLibrary

# In instructions. Callers get a copy of a smaller routine, since LLVM may gain by inlining it in a hot loop.
SMALLEST_SHARED_ROUTINE = 300


class Routine(NamedTuple):
    code: Any  # as Numba serialises a library
    callees: list[str]


_routines: dict[str, Routine] = {}  # those whose machine code is in this process, by symbol


def routines_for(library: Any) -> dict[str, Routine]:
    """All that the library calls, however indirectly. Each comes after those that it calls."""
    found: dict[str, Routine] = {}

    def visit(symbols: Iterable[str]) -> None:
        for symbol in symbols:
            if symbol not in found:
                visit(_routines[symbol].callees)
                found[symbol] = _routines[symbol]

    visit(library.callees())
    return found


def load_routines(routines: dict[str, Routine], generator: Any) -> None:
    for symbol, routine in routines.items():
        if symbol not in _routines:
            generator.unserialize_library(routine.code)
            _routines[symbol] = routine


class KernelLibrary(_Library):  # type: ignore[misc]
    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self.enable_object_caching()

    def callees(self) -> list[str]:
        return [each.name for each in self._final_module.functions if each.is_declaration and each.name in _routines]

    def _optimize_functions(self, module: Any) -> None:
        """Only enough to keep the copies of an inlined function small. The rest is done where they end up."""
        module.data_layout = self._codegen._data_layout
        builder, passes = self._codegen._pass_builder(), llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, builder)

    def _optimize_final_module(self) -> None:
        """Without Numba's first round, which is for pruning reference counts."""
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)

    def _verify_declare_only_symbols(self) -> None:
        """LLVM would end the process over a symbol that it cannot find."""
        for each in self._final_module.functions:
            if each.is_declaration and each.name.startswith("_ZN10paretoshop") and each.name not in _routines:
                raise AssertionError(f"{each.name} is not linked")


class _InnerLibrary(KernelLibrary):
    """Python does not call it, so it needs no address, and no variable that leads back to Python."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class InlineLibrary(_InnerLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class RoutineLibrary(_InnerLibrary):
    def _finalize_final_module(self) -> None:
        defined = [each for each in self._final_module.functions if not each.is_declaration]
        if sum(1 for each in defined for block in each.blocks for _ in block.instructions) >= SMALLEST_SHARED_ROUTINE:
            (symbol,) = (each.name for each in defined if each.linkage == llvm.Linkage.external)
            self._shared_module = llvm.parse_assembly(str(self._codegen._create_empty_module(self.name)))  # to link in
            if symbol not in _routines:  # Else it came from the cache, with another kernel.
                super()._finalize_final_module()
                _routines[symbol] = Routine(self.serialize_using_object_code(), self.callees())
        self._finalized = True
