"""One HTML page for a result or a plan. It holds its data and its chart library, so it works offline."""

import html
import importlib.resources
import string

from paretoshop_schemas import Plan, Result, encode

SCRIPTS = ("times.js", "words.js", "loads.js", "gantt.js", "front.js", "page.js")


def as_html(result: Result | Plan) -> bytes:
    from plotly.offline import get_plotlyjs  # It is slow to import.

    def part(name: str) -> str:
        return (importlib.resources.files(__name__) / name).read_text(encoding="utf-8")

    title = f"{result.shop_id}, revision {result.revision}" if isinstance(result, Plan) else result.request_id
    page = string.Template(part("page.html")).substitute(
        title=html.escape(title or "Schedule"),
        style=part("page.css"),
        # With no "<" in it, nothing that a sender wrote can end the element.
        data=encode(result).decode().replace("<", "\\u003c"),
        library=get_plotlyjs(),
        script="\n".join(map(part, SCRIPTS)),
    )
    return page.encode()
