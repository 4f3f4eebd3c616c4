"""Cells that say how far work has come, or whether a machine works."""

import re

from paretoshop.readers.vocabulary.words import concepts, key_of

OF_WORK = ("cancelled", "done", "running", "open")  # Of several codes in one cell, the first here counts.
OF_MACHINES = ("down", "up")


def state_in(text: str, states: tuple[str, ...]) -> str | None:
    """Which of the states the words of states.toml give the cell. An empty cell has the last."""
    if not key_of(text):
        return states[-1] if text in ("", "-") else None
    known = concepts("machine_states" if states == OF_MACHINES else "work_states")
    if whole := known.get(key_of(text)) or known.get(key_of(re.sub(r"^\d+ ?[-.:=] ?", "", text))):
        return whole
    # SAP lists codes, as in "REL PRT PCNF".
    codes = (
        {known.get(key_of(code)) for code in text.split()} if re.fullmatch(r"[A-Z]{2,4}( +[A-Z]{2,4})+", text) else ()
    )
    is_negated = re.search(r"\b(NOT?|NON)\b", text)
    return next((state for state in states if state in codes and not is_negated), None)
