"""Where compiled kernels are kept.

Unlike Numba's own cache, this one moves with its install, and may be read-only, full or damaged: a kernel that cannot
be loaded is compiled, and then saved if that is possible.
"""

import functools
import hashlib
import os
import pickle
import re
import sys
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

from paretoshop.jit.entries import read_entry, write_entry
from paretoshop.jit.speedups import RELEASES, load_shared_code, shared_code_of

PACKAGE = Path(__file__).parents[1]
# Numba's classes and functions have no type information.
_Cache: Any = caching.NullCache
_CompileResult: Any = compiler.CompileResult
_dumps: Any = serialize.dumps


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("paretoshop"))


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@functools.cache
def _source(module: str) -> tuple[str, list[str]]:
    """Its digest, and the modules of ours that it imports."""
    text = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_text(encoding="utf-8")
    return _digest(text), re.findall(r"^ *from (paretoshop\.[\w.]+) import", text, re.MULTILINE)


def _fingerprint(module: str) -> str:
    """A kernel's code depends on all the source that it imports, and on what compiles it."""
    modules = [module]
    for each in modules:
        modules += [imported for imported in _source(each)[1] if imported not in modules]
    settings = RELEASES, sys.implementation.cache_tag, numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
    return _digest(settings, *(_source(each)[0] for each in modules))


class KernelCache(_Cache):  # type: ignore[misc]
    """One file for each signature and CPU. It holds the routines that its kernel calls, so it needs no other file."""

    def __init__(self, function: Any) -> None:
        self._folder = cache_folder() / _fingerprint(function.__module__)
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._line = function.__code__.co_firstlineno

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()  # It must know all that is registered before it loads code, as in Numba's own cache.
        content = read_entry(self._file(signature, context))
        if content is None:
            return None
        saved_signature, shared_code, kernel = pickle.loads(content)
        if saved_signature != signature:  # Two types may have one name.
            return None
        load_shared_code(shared_code, context.codegen())
        return _CompileResult._rebuild(context, *kernel)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # Its code holds addresses that only this process has.
            return
        content = _dumps((signature, shared_code_of(compiled.library), compiled._reduce()))
        write_entry(self._file(signature, compiled.target_context), content)

    def _file(self, signature: Any, context: Any) -> Path:
        return self._folder / f"{self._name}-{_digest(self._line, signature, context.codegen().magic_tuple())}.nbc"
