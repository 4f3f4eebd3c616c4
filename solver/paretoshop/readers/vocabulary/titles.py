"""What a title says about its column."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from paretoshop.readers.vocabulary.measures import SECONDS, SHORT_UNITS, Basis, Measure, seconds_in
from paretoshop.readers.vocabulary.words import Word, concepts, data, key_of, words_of

TIMED = {"time", "duration", "run", "cycle", "work", "setup", "teardown", "wait", "due", "release", "piece"}
OWN_TIMED_ROLES = ("deadline", "travel_time", "receipt_at")
NEUTRAL = {"id", "name", "filler", "per"}
PIECES, LOTS = {"piece", "product", "unit", "quantity"}, {"batch", "job", "operation"}


class Meaning(NamedTuple):
    """A `tag` tells like titles apart, as in "Time 2" and "Mill B". With `unknown` words, the role is only likely."""

    role: str | None
    concepts: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()
    tag: str = ""
    measure: Measure = Measure()
    is_fallback: bool = False

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    @property
    def plain_role(self) -> str | None:
        """Not that of "Job 1", which may as well stand in a cell."""
        return None if self.tag or self.unknown else self.role


@functools.lru_cache(maxsize=4096)
def meaning_of(title: str) -> Meaning:
    if own := _own_meaning(title):
        return own
    title = plain_title(title)
    words, measure = _take_measure(_words_with_units(title))
    found = {word.concept for word in words if word.concept}
    if words[-1:] == [Word("station", "machine")] and found & {"setup", "wait", "teardown"}:
        found.add("equipment")
    if "equipment" in found and (words[-1].concept == "equipment" or words[-1].text.isdigit()):
        found -= {"aside", "kind"}  # "Power press" is a machine, unlike "Drill size".
    found |= {"time"} if found & {*SECONDS, "vague_unit"} else set()
    found |= {"aside"} if "%" in title and "send_ahead" not in found else set()
    others = [word.text for word in words if not word.concept]
    tags = [text for text in others if text.isdigit() or (len(text) == 1 and text.isascii())]
    unknown = tuple(text for text in others if text not in tags)
    meaning = Meaning(None, frozenset(found), unknown, "".join(tags), measure)
    told = found - NEUTRAL - {*SECONDS, "vague_unit"}
    for rule in data("roles")["rules"]:
        needed = [set(choice.split("|")) for choice in rule["has"].split()]
        if all(choice & told for choice in needed) and told <= set(rule.get("may", "").split()).union(*needed):
            role = "per_piece" if rule["role"] == "duration" and measure.basis in ("piece", "rate") else rule["role"]
            return meaning._replace(role=role, is_fallback=rule.get("fallback", False))
    return meaning


def meanings_of(titles: Sequence[str]) -> list[Meaning]:
    """Of a whole header, which may show the system that wrote it."""
    # Odoo writes the fields of a related record as "Work Orders/Work Center".
    paths = Counter(title.partition("/")[0] for title in titles if "/" in title)
    titles = [
        one.partition("/")[2] if re.match(r"[^/]{9,}/", one) and paths[one.partition("/")[0]] > 2 else one
        for one in titles
    ]
    keys, plain = list(map(key_of, titles)), dict[str, str]()
    for system in data("systems")["system"]:
        if all(key_of(mark) in keys for mark in system["marks"]):
            plain |= {key_of(title): same for title, same in system["titles"].items()}
    return [meaning_of(plain.get(key, title)) for key, title in zip(keys, titles, strict=True)]


def plain_title(title: str) -> str:
    """The title that means the same as a system's code does, or else the title itself."""
    return _plain_titles().get(key_of(title), title)


def name_and_unit(title: str) -> tuple[str, str]:
    """Splits a title such as "Room (kg)" or "Room [kg]"."""
    name, *bracketed = re.split(r"[(\[]", unicodedata.normalize("NFKC", title), maxsplit=1)
    return name, "".join(bracketed).rstrip(")] ")


def _own_meaning(title: str) -> Meaning | None:
    """It has no concepts, so that no rule about words applies to its column."""
    name, unit = name_and_unit(title)
    if not (role := concepts("own_titles").get(key_of(name))):
        return None
    if role not in OWN_TIMED_ROLES or not unit:
        return Meaning(role)
    seconds = seconds_in(unit)
    return Meaning(role, measure=Measure(seconds)) if seconds else None


@functools.cache
def _plain_titles() -> dict[str, str]:
    return {key_of(title): same for title, same in data("systems")["anywhere"].items()}


def _words_with_units(title: str) -> list[Word]:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", unicodedata.normalize("NFKC", title[:100].replace("º", "°")))
    text = re.sub(r"(?i)\bstd\b\.?(?= ?[a-z]{3})(?! ?(pro|je)\b)", "standard ", text)  # Else it is German for hours.
    text = re.sub(r"(?i)(machine|resource|operation|predecessor|tool|operator)\(s\)", r"\1", text)
    text = re.sub(r"^[Nn]\. ?(?=\w{3})", "no ", text)
    words = words_of(re.sub(r"(?i)\b([muws])/([cmu])\b", r"\1\2", text).replace("/", " per "))
    bracketed = {word.text for inner in re.findall(r"[(\[](.*?)[)\]]", text) for word in words_of(inner.split("/")[0])}
    is_timed = any(word.concept in TIMED for word in words)

    def is_unit(word: Word) -> bool:
        if word.text in bracketed:
            return is_timed or word.text != "m"  # Else it may be metres.
        return is_timed and word.text in ("s", "h", "d")

    return [
        Word(word.text, SHORT_UNITS[word.text]) if word.text in SHORT_UNITS and is_unit(word) else word
        for word in words
    ]


def _take_measure(words: list[Word]) -> tuple[list[Word], Measure]:
    """Also gives the words without those that said what a time is for."""
    found = [word.concept for word in words]
    seconds = next((SECONDS[concept] for concept in reversed(found) if concept in SECONDS), None)
    if not seconds and not {"time", "duration", "run", "cycle", "work", "setup"}.intersection(found):
        return words, Measure()
    for place, concept in enumerate(found[:-1]):
        count = words[place + 1].text if words[place + 1].text.isdigit() else ""
        end = place + 1 + bool(count)
        what = found[end] if end < len(found) else None
        if concept == "per" and what in SECONDS and PIECES.intersection(found[:place]):
            return [word for word in words if word.concept not in PIECES], Measure(seconds, "rate")
        is_its_unit = {"time", "duration", "run", "setup"}.intersection(found[:place])  # As in "Time/min".
        if concept == "per" and what in SECONDS and not is_its_unit:  # Such as a cost per hour, or hours per day.
            return [*words, Word("", "aside")], Measure()
        is_thing = what is None and end < len(words) and len(words[end].text) > 2  # As in "Minutes per loaf".
        if concept == "per" and (what in PIECES | LOTS or count or is_thing):
            basis: Basis = "lot" if what in LOTS else "piece"
            return words[:place] + words[end + 1 :], Measure(seconds, basis, int(count or 1) or 1)
    if {"piece", "cycle"}.intersection(found):
        return words, Measure(seconds, "piece")
    return words, Measure(seconds, "lot" if {"total", "batch"}.intersection(found) else None)
