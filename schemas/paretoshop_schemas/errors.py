"""Faults in what a sender wrote, told in the sender's own ids."""

import difflib
import itertools
import json
from collections.abc import Iterable, Sequence
from typing import Any

Path = tuple[str | int, ...]

LONGEST_QUOTE = 120
MOST_CANDIDATES = 2000
MOST_NAMED = 10
NAMED_LISTS = {
    "jobs": "job",
    "orders": "order",
    "operations": "operation",
    "machines": "machine",
    "products": "product",
    "resources": "resource",
    "calendars": "calendar",
    "setup_tables": "setup table",
    "materials": "material",
}


class InputError(ValueError):
    """Input that cannot be solved as it stands. `path` leads to the field at fault, or is empty."""

    def __init__(self, code: str, message: str, path: str = "", request_id: str | None = None) -> None:
        super().__init__(code, message, path, request_id)
        self.code = code
        self.message = message
        self.path = path
        self.request_id = request_id
        self.schema_version = 1  # that of the request, which its answer repeats

    def __str__(self) -> str:
        return self.message


def quote(value: object) -> str:
    """A sender's value as JSON on one line, cut short and with no control characters."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    text = text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def some_of(names: Sequence[str]) -> str:
    """The first few, in quotes, and how many more there are."""
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(map(quote, names[:MOST_NAMED])) + more


def rounded(amount: float) -> str:
    """A size or an amount of material that was computed, without its binary noise."""
    return f"{amount:.9f}".rstrip("0").rstrip(".") if amount < 1 else f"{amount:.13g}"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing."""
    candidates = {name[:LONGEST_QUOTE].casefold(): name for name in itertools.islice(known, MOST_CANDIDATES)}
    close = difflib.get_close_matches(word[:LONGEST_QUOTE].casefold(), candidates, n=1)
    return f" (did you mean {quote(candidates[close[0]])}?)" if close else ""


def path_text(path: Path) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).removeprefix(".")


def fault(code: str, document: object, path: Path, problem: str) -> InputError:
    """An error at `path` of a message or of its plain JSON form. `{field}` in `problem` names the field."""
    owners: list[str] = []
    node, rest = document, 0
    for depth, step in enumerate(path):
        node = _child(node, step)
        if path[: depth + 1] == ("order",) and isinstance(name := _child(node, "id"), str | int) and name != "":
            owners, rest = [f"order {quote(str(name))}"], 1
        elif (
            isinstance(step, int)
            and depth
            and path[depth - 1] in NAMED_LISTS
            and path[0] != "baseline"
            and not isinstance(node, str)
        ):
            name = _child(node, "id")
            label = quote(str(name)) if isinstance(name, str | int) and name != "" else f"number {step + 1}"
            owners.append(f"{NAMED_LISTS[str(path[depth - 1])]} {label}")
            rest = depth + 1
    field = path_text(path[rest:]) or ("it" if owners else "the message")
    sentence = problem.replace("{field}", field, 1) if problem.startswith("{field}") else problem
    return InputError(code, f"{', '.join(owners)}: {sentence}" if owners else sentence, path_text(path))


def _child(node: Any, step: str | int) -> Any:
    if isinstance(step, int):
        return node[step]
    return node.get(step) if isinstance(node, dict) else getattr(node, step, None)
