"""What a shop has beyond the textbook's. Each specialised search and each bound names the features that it handles.

None names a feature by default, so a shop with a new one is left to the general search.
"""

import enum


class Feature(enum.Flag):
    DOWNTIME = enum.auto()
    SETUPS = enum.auto()
    PINS = enum.auto()  # and other latest starts
    FORKS = enum.auto()  # arcs beyond one chain for each job
    WORK_IN_PROGRESS = enum.auto()  # machines that are busy, or loaded, before the first operation
    RESOURCES = enum.auto()
    OVERLAPS = enum.auto()
    MAX_WAITS = enum.auto()
    UNLIMITED_MACHINES = enum.auto()
    BATCHES = enum.auto()
    TRAVEL = enum.auto()  # that depends on the options taken; any other is a lag
    SETTERS = enum.auto()
    HANDOVERS = enum.auto()
    MATERIALS = enum.auto()
    EARLINESS = enum.auto()  # is an objective, so work may stand idle on purpose


class UnhandledFeatureError(RuntimeError):
    """A bug of ours, never the sender's fault."""


def require(features: Feature, handled: Feature, engine: str) -> None:
    if missing := features & ~handled:
        raise UnhandledFeatureError(f"{engine} does not handle {missing.name}")
