"""A file's bytes as text. A legacy code page is told by which reading gives the letters of one language.

Detectors that go by the statistics of prose do not suit a table, which may have three such words in all.
"""

import json
import re
import unicodedata
from collections.abc import Callable

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

SIGNS = "\xa0€£°µ²³×½¼–—‘’“”„«»§№±·…Ø®©™"  # noqa: RUF001
# The letters beyond ASCII of each language, under its Windows code page. The most common code pages come first.
ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñüªº", "áàâãçéêíóôõúªº", "àèéìòù", "åäöé", "æøåé", "éëïöü"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüİi̇",),  # noqa: RUF001
}
SIGN_AS_LETTER = re.compile("[£²³¼½±][a-z]")
WORD = re.compile(r"[^\W\d_]+")


def decode_text(data: bytes, encoding: str | None, warnings: list[str]) -> str:
    """Drops a byte-order mark, and the end mark of DOS."""
    marked = json.detect_encoding(data)
    try:
        text = data.decode(encoding or marked)
    except UnicodeError as error:
        row = len(re.findall(rb"\r\n?|\n", data[: getattr(error, "start", 0)])) + 1
        if encoding or marked != "utf-8":
            raise InputError(
                "invalid_file", f"row {row}: this is not {encoding or marked} text; check --encoding"
            ) from None
        text = _in_a_code_page(data, row, warnings)
    return text.lstrip("\ufeff").rstrip("\x1a")


def sniff_text(data: bytes) -> str:
    """Good enough where only ASCII counts."""
    return data.decode(json.detect_encoding(data), errors="replace").lstrip("\ufeff").rstrip("\x1a")


def _in_a_code_page(data: bytes, row: int, warnings: list[str]) -> str:
    readings = {}
    for encoding, is_natural in CODE_PAGES.items():
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        words = {word for word in WORD.findall(re.sub(f"[{SIGNS}]", " ", text)) if not word.isascii()}
        others = {letter for letter in set(text) if not (letter.isascii() or letter.isalpha() or letter in SIGNS)}
        if all(map(_is_wide, others)) and not SIGN_AS_LETTER.search(text) and is_natural(words, encoding):
            readings[encoding] = text
    if not readings:
        problem = "the file is not UTF-8, and its code page is unclear; name it with --encoding, such as cp1252 or gbk"
        raise InputError("invalid_file", f"row {row}: {problem}")
    encoding, text = next(iter(readings.items()))
    if rivals := [name for name, other in readings.items() if other != text]:
        sample = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
        warnings.append(
            f"row {row}: read as {encoding}, which gives {quote(sample and sample[0])}; "
            f"if that is wrong, try --encoding {' or '.join(rivals)}"
        )
    return text


def _is_wide(letter: str) -> bool:
    return unicodedata.east_asian_width(letter) in "WF"


def _has_ordinary_case(word: str) -> bool:
    return word.islower() or word.replace("ß", "").isupper() or word[1:].islower()


def _is_latin(words: set[str], encoding: str) -> bool:
    """A word may come from any of the code page's languages, but not from two."""
    return all(
        any(set(word.lower()) <= {*alphabet, *"abcdefghijklmnopqrstuvwxyz"} for alphabet in ALPHABETS[encoding])
        and (len(word) == 1 or any(map(str.isascii, word)))
        for word in words
    )


def _is_cyrillic(words: set[str], encoding: str) -> bool:
    return all(re.fullmatch("[\u0400-\u04ff]+", word) and _has_ordinary_case(word) for word in words)


def _mostly(*common: tuple[int, int]) -> Callable[[set[str], str], bool]:
    """Each East Asian code page keeps its everyday characters together, within these codes."""

    def is_natural(words: set[str], encoding: str) -> bool:
        codes = [int.from_bytes(letter.encode(encoding)) for letter in set("".join(words)) if not letter.isascii()]
        least_trail = 0xA1 if encoding in ("gb18030", "cp949") else 0
        usual = sum(code % 256 >= least_trail and any(low <= code <= high for low, high in common) for code in codes)
        return usual >= 0.7 * len(codes)

    return is_natural


CODE_PAGES: dict[str, Callable[[set[str], str], bool]] = {
    **dict.fromkeys(ALPHABETS, _is_latin),
    "gb18030": _mostly((0xB0A1, 0xD7F9)),
    "cp932": _mostly((0x815B, 0x8396), (0x889F, 0x9872)),
    "cp950": _mostly((0xA440, 0xC67E)),
    "cp949": _mostly((0xB0A1, 0xC8FE)),
    "cp1251": _is_cyrillic,
}
