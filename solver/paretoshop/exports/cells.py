"""How ids are written into a spreadsheet's cells, and read back from them."""

import json
import re
from collections.abc import Sequence

FORMULA = r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n']"
MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What Excel would turn into a number, a date, a time or a truth value. A plain whole number survives that.
CONVERTIBLE = rf"(?![1-9]\d{{0,10}}$|0$)(?=.*\d)(?:[\d\s.,:/%$€()+\-e]|{MONTH}|[ap]m)+$|true$|false$"
NEEDS_GUARD = re.compile(f"{FORMULA}|{CONVERTIBLE}", re.IGNORECASE)
NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# People who edit a list also separate with semicolons and line breaks.
LISTED = re.compile(r'\s*+(?:("(?:[^"\\]|\\.)*+")[^\S\n]*+|([^,;\n"]*+))(?:[,;\n]|\Z)')


def guarded(text: str) -> str:
    """CSV has no types, so only a leading apostrophe keeps such text as it is."""
    return f"'{text}" if NEEDS_GUARD.match(text[:200]) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def fit_for_workbook(text: str) -> str:
    return NOT_IN_XML.sub("\ufffd", text)


def joined(ids: Sequence[str]) -> str:
    """Several ids in one cell. One that would not come back as it is becomes a JSON string."""
    return ", ".join(name if _is_plain(name) else json.dumps(name, ensure_ascii=not name.isprintable()) for name in ids)


def _is_plain(name: str) -> bool:
    return name.isprintable() and name == name.strip() and not re.search("^'|[,;\"]", name)


def split(text: str) -> list[str]:
    """Undoes `joined`. Raises ValueError if a quotation mark or a backslash is out of place."""
    ids, place = [], 0
    while place < len(text):
        if not (found := LISTED.match(text, place)):
            raise ValueError(text)
        ids.append(json.loads(found[1]) if found[1] else found[2].strip())
        place = found.end()
    return list(filter(None, ids))
