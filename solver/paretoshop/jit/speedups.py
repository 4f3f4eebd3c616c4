"""Chooses whether `linking` and `pipeline` shorten the compile.

They override private parts of Numba, which any release may change. Under a release that they were not checked against,
they are not even imported, and Numba's own compiler does the work.
"""

from typing import Any, Literal

import llvmlite
import numba

Kind = Literal["kernel", "inline", "routine"]

KNOWN_RELEASES = {("0.68.1", "0.50.0")}  # of Numba, with that of llvmlite
RELEASES = (numba.__version__, llvmlite.__version__)
ARE_ON = RELEASES in KNOWN_RELEASES

if ARE_ON:
    from paretoshop.jit.linking import InlineLibrary, KernelLibrary, RoutineLibrary, load_routines, routines_for
    from paretoshop.jit.pipeline import compiler_for


def compiler_options(kind: Kind) -> dict[str, Any]:
    """What `numba.njit` takes for a function with the decorator of this name."""
    if not ARE_ON:
        return {}
    libraries = {"kernel": KernelLibrary, "inline": InlineLibrary, "routine": RoutineLibrary}
    return {"pipeline_class": compiler_for(libraries[kind])}


def shared_code_of(library: Any) -> dict[str, Any]:
    """The machine code that a kernel calls but does not hold. Numba's own compiler leaves none outside."""
    return routines_for(library) if ARE_ON else {}


def load_shared_code(code: dict[str, Any], generator: Any) -> None:
    if ARE_ON:
        load_routines(code, generator)
