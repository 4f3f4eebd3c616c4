"""The chart and the tables that the report and the board share. Scripts import them as "#views/NAME.js"."""

import importlib.resources

FOLDER = importlib.resources.files(__name__)
VENDOR = FOLDER / "vendor"


def sections() -> dict[str, str]:
    """The markup of the shared sections of a page, by name."""
    return {name: (FOLDER / f"{name}.html").read_text(encoding="utf-8") for name in ("chart", "orders", "load")}
