"""A flexible job-shop solver: `solve(read("shop.json"), budget_seconds=2)`."""

import importlib
from typing import TYPE_CHECKING

from paretoshop.readers import read
from paretoshop_schemas import InputError

if TYPE_CHECKING:
    from paretoshop.search.tplpso.engine import SwarmSettings
    from paretoshop.solving.api import solve
    from paretoshop.solving.run import Progress
    from paretoshop.solving.warmup import warm_up

__all__ = ["InputError", "Progress", "SwarmSettings", "read", "solve", "warm_up"]

_NEED_NUMBA = {
    "Progress": "solving.run",
    "SwarmSettings": "search.tplpso.engine",
    "solve": "solving.api",
    "warm_up": "solving.warmup",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Numba is slow to import, and reading a file does not need it."""
        if name not in _NEED_NUMBA:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"paretoshop.{_NEED_NUMBA[name]}"), name)
