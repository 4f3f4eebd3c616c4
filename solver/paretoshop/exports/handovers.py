"""How an operation's handovers are written into a cell of the dispatch list, and read back from it."""

import re
from collections.abc import Callable

from paretoshop.exports.cells import joined
from paretoshop_schemas import ScheduledOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Handover

HANDOVER = re.compile(
    r"(?P<resource>.+) at (?P<at>-?\d{1,15}(?:\.\d{1,9})?)(?: \([\d :-]{1,30}\))?(?: for need (?P<need>\d{1,3}))?",
    re.DOTALL,
)


def handovers_text(row: ScheduledOperation, date_of: Callable[[Number], object]) -> str:
    """Such as "Ben at 480 (2026-09-07 14:00)". Where there are several needs, it names which, counting from 1."""
    texts = []
    for handover in row.handovers:
        text = f"{handover.resource} at {handover.at}"
        if date := date_of(handover.at):
            text += f" ({str(date).removesuffix(':00')})"
        if len(row.resources) > 1:
            text += f" for need {handover.need + 1}"
        texts.append(text)
    return joined(texts)


def handover_in(text: str, needs: int) -> Handover:
    """One of those in a cell, whose row has so many needs. Raises ValueError with the end of a sentence."""
    if not (found := HANDOVER.fullmatch(text)):
        raise ValueError(f'{quote(text)} is not a handover, such as "Ben at 480" or "Ben at 480 for need 2"')
    if not found["need"] and needs > 1:
        raise ValueError(f'{quote(text)} must say which of the resources is relieved, as in "Ben at 480 for need 2"')
    at = float(found["at"]) if "." in found["at"] else int(found["at"])
    return Handover(int(found["need"] or 1) - 1, at, found["resource"])
