"""The page's files. Its chart and most of its tables are those of the report."""

import base64
import hashlib
import importlib.resources
import string

from paretoshop.exports import views
from paretoshop_service.board.documents import Document

PAGE = importlib.resources.files(__package__) / "page"
IMPORT_MAP = '{"imports": {"#views/": "./views/"}}'
IMPORT_MAP_HASH = f"sha256-{base64.b64encode(hashlib.sha256(IMPORT_MAP.encode()).digest()).decode()}"
CONTENT_TYPES = {"js": "text/javascript", "css": "text/css"}


def assets() -> dict[str, Document]:
    """By their paths."""
    page = string.Template((PAGE / "board.html").read_text(encoding="utf-8"))
    found = {"/": Document(page.substitute(views.sections(), import_map=IMPORT_MAP).encode(), "text/html")}
    for prefix, folder in (("board", PAGE), ("views", views.FOLDER), ("vendor", views.VENDOR)):
        for file in folder.iterdir():
            if content_type := CONTENT_TYPES.get(file.name.rpartition(".")[2]):
                found[f"/{prefix}/{file.name}"] = Document(file.read_bytes(), content_type)
    return found
