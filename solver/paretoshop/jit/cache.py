"""Where compiled kernels are kept. Unlike Numba's own cache, this one may be read-only, and moves with its install."""

import contextlib
import functools
import hashlib
import os
import re
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching

from paretoshop.jit.linking import load_routines, routines_for

PACKAGE = Path(__file__).parents[1]
# Numba's classes have no type information.
_Locator: Any = caching.InTreeCacheLocator
_Implementation: Any = caching.CompileResultCacheImpl
_Cache: Any = caching.FunctionCache


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("paretoshop"))


@functools.cache
def _fingerprint(module: str) -> str:
    """Numba notices changes to a kernel's own file only, so its cache is named after all the source it imports."""
    source = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_text(encoding="utf-8")
    imported = re.findall(r"^from (paretoshop\.[\w.]+) import", source, re.MULTILINE)
    settings = f"{numba.__version__} {numba.config.BOUNDSCHECK}"  # type: ignore[attr-defined]
    return hashlib.sha256("".join([settings, source, *map(_fingerprint, imported)]).encode()).hexdigest()[:16]


class _KernelLocator(_Locator):  # type: ignore[misc]
    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._cache_path = str(cache_folder() / _fingerprint(function.__module__))

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_KernelLocator":
        return cls(function, file)


class _KernelImplementation(_Implementation):  # type: ignore[misc]
    """An entry holds the routines that its kernel calls, so that it needs no other entry."""

    _locator_classes = (_KernelLocator,)

    def reduce(self, compiled: Any) -> Any:
        return routines_for(compiled.library), super().reduce(compiled)

    def rebuild(self, context: Any, entry: Any) -> Any:
        routines, kernel = entry
        load_routines(routines, context.codegen())
        return super().rebuild(context, kernel)


class KernelCache(_Cache):  # type: ignore[misc]
    """Where the folder cannot be read or written, each process compiles for itself."""

    _impl_class = _KernelImplementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(OSError):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
