"""One HTML page for a result or a plan. It holds its data and all its scripts, so it works offline."""

import base64
import html
import importlib.resources
import json
import string

from paretoshop.exports import views
from paretoshop_schemas import Plan, Result, encode

FOLDER = importlib.resources.files(__name__)


def as_html(result: Result | Plan) -> bytes:
    page = string.Template((FOLDER / "page.html").read_text(encoding="utf-8")).substitute(
        views.sections(),
        title=html.escape(_title(result)),
        style="".join(file.read_text(encoding="utf-8") for file in (views.FOLDER / "views.css", FOLDER / "page.css")),
        # With no "<" in it, nothing that a sender wrote can end the element.
        data=encode(result).decode().replace("<", "\\u003c"),
        library=(views.VENDOR / "d3.min.js").read_text(encoding="utf-8"),
        import_map=json.dumps({"imports": _modules()}),
    )
    return page.encode()


def _modules() -> dict[str, str]:
    """Each module as a data URL, by the name under which it is imported. So one file needs no bundler."""
    return {
        f"#{prefix}/{file.name}": f"data:text/javascript;base64,{base64.b64encode(file.read_bytes()).decode()}"
        for prefix, folder in (("views", views.FOLDER), ("report", FOLDER))
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(".js")
    }


def _title(result: Result | Plan) -> str:
    if not isinstance(result, Plan):
        return result.request_id or "Schedule"
    return f"{result.shop_id}, {'what-if against ' if result.request_id else ''}revision {result.revision}"
