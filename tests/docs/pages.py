"""The pages of the docs, and the examples on them. docs/development/writing-docs.md gives the rules."""

import re
from dataclasses import dataclass

from tests.paths import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]

FENCE = re.compile(r"(?ms)^```([^\n]*)\n(.*?)^```$")
SAVE = re.compile(r"[Ss]ave\s[^.`]*\bas\s+`([^`]+)`[^`]*\Z")
# Parts of an output that differ from run to run.
VARYING = re.compile(r"after \d+\.\d+ s|seed \d+|revision \d+|\d{4}-\d\d-\d\d \d\d:\d\d:\d\dZ")


@dataclass
class Example:
    line: int
    language: str
    marks: dict[str, str]
    text: str
    save_as: str | None = None
    output: str | None = None


def name_of(page):
    return str(page.relative_to(ROOT))


def examples_in(text):
    """A `text` block right after commands or Python is their output. Any other is a drawing, and no example."""
    examples, end, may_have_output = [], 0, False
    for fence in FENCE.finditer(text):
        language, *marks = fence[1].split() or [""]
        lead_in, end = text[end : fence.start()].strip(), fence.end()
        saved = SAVE.search(lead_in.split("\n\n")[-1])
        if saved or language != "text":
            line = text.count("\n", 0, fence.start()) + 1
            marks = dict(mark.partition("=")[::2] for mark in marks)
            examples.append(Example(line, language, marks, fence[2], saved and saved[1]))
        elif may_have_output and not re.search(r"(?m)^#", lead_in):
            examples[-1].output = fence[2]
        may_have_output = language in ("sh", "python") and not saved
    return examples


def shows(shown, printed):
    """Whether a page's output stands for what was printed. Spacing does not count, and `...` stands for any text."""

    def plain(text):
        return " ".join(VARYING.sub("?", text).split())

    parts = (re.escape(plain(part)) for part in shown.split("..."))
    return re.fullmatch(".*".join(parts), plain(printed)) is not None


def prose_of(page):
    return FENCE.sub("", page.read_text())
