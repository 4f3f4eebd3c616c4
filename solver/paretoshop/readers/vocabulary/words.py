"""Splits text into words, and finds the concept of each."""

import functools
import re
import tomllib
import unicodedata
from importlib import resources
from typing import Any, NamedTuple

LONGEST_TEXT, LONGEST_PHRASE, LONGEST_PIECE = 100, 5, 20
UNACCENTED = str.maketrans("ıłđø", "ildo")
SIGNS = {"#": " no ", "№": " no ", "°": "o ", "º": "o ", "$": " usd ", "€": " eur ", "£": " gbp ", "¥": " jpy "}
EAST_ASIAN = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3"
WORD = re.compile(rf"\d+|[{EAST_ASIAN}]+|[^\W\d_{EAST_ASIAN}]+")
SHORT_PIECES = {"id", "no", "nr", "op", "tid"}


class Word(NamedTuple):
    """`concept` is None for a word that is not in the vocabulary."""

    text: str
    concept: str | None


@functools.cache
def data(name: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


@functools.cache
def concepts(name: str) -> dict[str, str]:
    """Of each phrase in that file, by its key."""
    return {key_of(phrase): concept for concept, phrases in data(name).items() for phrase in phrases.split(",")}


def split(text: str) -> list[str]:
    """In lower case and without accents. A change of script or of case begins a word, as in "JobNum"."""
    text = "".join(SIGNS.get(letter, letter) for letter in text[:LONGEST_TEXT])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)).translate(UNACCENTED)
    return WORD.findall(unicodedata.normalize("NFC", bare))


def key_of(text: str) -> str:
    return "".join(split(text))


@functools.lru_cache(maxsize=4096)
def cell_means(text: str) -> str | None:
    """The concept in cells.toml of a whole cell."""
    return concepts("cells").get(key_of(text))


def own_titles() -> dict[str, str]:
    """By role, the titles that count only as a whole."""
    return data("own_titles")


def mentions(text: str, subject: str) -> bool:
    """Whether the text has one of the phrases that phrases.toml lists for the subject."""
    return without_phrases(text, subject) != split(text)


def without_phrases(text: str, subject: str) -> list[str]:
    """The words that are left once those phrases are taken out."""
    phrases = _phrases(subject)
    rest, left = split(text), list[str]()
    while rest:
        length = next((n for n in range(min(LONGEST_PHRASE, len(rest)), 0, -1) if "".join(rest[:n]) in phrases), 0)
        if not length:
            # East Asian script has no spaces, so a phrase may be part of a word.
            inner = [one for one in phrases if re.match(f"[{EAST_ASIAN}]", one) and one in rest[0]]
            left += rest[0].replace(max(inner, key=len), " ").split() if inner else rest[:1]
        rest = rest[length or 1 :]
    return left


@functools.cache
def _phrases(subject: str) -> frozenset[str]:
    return frozenset(map(key_of, data("phrases")[subject].split(",")))


def words_of(text: str) -> list[Word]:
    """The longest phrase wins, so that "work order" is one word."""
    rest, found = split(text), list[Word]()
    while rest:
        for length in range(min(LONGEST_PHRASE, len(rest)), 0, -1):
            phrase = "".join(rest[:length])
            last = rest[length - 1]  # A letter there is a tag, so that "Line A" is not "línea".
            if (length == 1 or len(last) > 1 or not last.isascii()) and (concept := _concept_of(phrase, len(last) > 2)):
                found.append(Word(phrase, concept))
                break
        else:
            found += _compound(rest[0])
        rest = rest[length:]
    return found


def _concept_of(phrase: str, may_be_plural: bool) -> str | None:
    known = concepts("words")
    return known.get(phrase) or (known.get(phrase[:-1]) if may_be_plural and phrase.endswith("s") else None)


def _compound(word: str) -> list[Word]:
    """German, and the scripts of East Asia, join their words. In Latin script, every piece must be known."""
    is_east_asian = bool(re.match(f"[{EAST_ASIAN}]", word))
    best: list[list[Word] | None] = [[]] + [None] * len(word)  # the best split of each beginning
    for end in range(1, len(word) + 1):
        splits = []
        for start in range(max(0, end - LONGEST_PIECE), end):
            piece, before = word[start:end], best[start]
            is_long_enough = is_east_asian or len(piece) > 3 or (piece in SHORT_PIECES and len(word) > 3)
            concept = _concept_of(piece, len(piece) > 3) if is_long_enough else None
            if before is not None and (concept or (is_east_asian and len(piece) == 1)):
                splits.append([*before, Word(piece, concept)])
        best[end] = min(splits, key=lambda words: (sum(not one.concept for one in words), len(words)), default=None)
    return best[-1] or [Word(word, None)]
