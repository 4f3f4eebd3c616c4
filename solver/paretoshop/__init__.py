"""A flexible job-shop solver: `solve(read("shop.json"), budget_seconds=2)`."""

import importlib
from typing import TYPE_CHECKING

from paretoshop.files import read
from paretoshop_schemas import InputError

if TYPE_CHECKING:
    from paretoshop.api import solve
    from paretoshop.run import Progress
    from paretoshop.swarm.tplpso import SwarmSettings
    from paretoshop.warmup import warm_up

__all__ = ["InputError", "Progress", "SwarmSettings", "read", "solve", "warm_up"]

_NEED_NUMBA = {"Progress": "run", "SwarmSettings": "swarm.tplpso", "solve": "api", "warm_up": "warmup"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Numba is slow to import, and reading a file does not need it."""
        if name not in _NEED_NUMBA:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"paretoshop.{_NEED_NUMBA[name]}"), name)
