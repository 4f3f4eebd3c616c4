"""A row for each job, which lists its route: in one cell, or in a cell for each step."""

import re
from collections import Counter

from paretoshop.readers.cells.lists import parts, separators_in
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.layouts.lines import Line, Way, check_steps, step_lines
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Column, Entry, Record
from paretoshop.readers.vocabulary.words import words_of
from paretoshop_schemas.errors import quote

TIME = r"\d+(?:\.\d+)?(?: ?[^\W\d]{1,7}\b)?"
# A machine with its time: (M1, 4), M1(4), M1 4 min, M1:4 or M1=4.
TIMED_STEPS = [
    re.compile(r"[(\[]\s*'?([^(),;\[\]']{1,99})'?\s*[,;]\s*(" + TIME + r")\s*[)\]]"),
    re.compile(r"(\w[^()\[\],;>→]{0,99}?)\s*[(\[]\s*(" + TIME.replace(r"\.", "[.,]") + r")\s*[)\]]"),
    re.compile(r"(\w[^,;>→]{0,99}?)\s+(\d+(?:\.\d+)? ?(?:min|h|s)\w*)"),
    re.compile(r"(\w[^,;:=>→|]{0,99}?)\s*[:=]\s*(\d+(?:\.\d+)?)"),
]
ONE_TIMED_STEP = re.compile(r"(\w.{0,99}?)\s*[/,;]\s*(" + TIME + ")")


def timed_step_lines(jobs: list[Entry], rows: list[Record], columns: list[Column]) -> list[Line]:
    lines = []
    for job in jobs:
        ways = []
        for entry in (column.entry(job.line) for column in columns if not is_blank(column.cells[job.line])):
            if not (steps := timed_steps(entry.text)):
                raise entry.error(f"{quote(entry.text)} is not a machine with its time, such as M1 (4)")
            ways += [Way(entry._replace(cell=name), entry._replace(cell=time), rows[job.line]) for name, time in steps]
        lines += step_lines(job, rows[job.line], ways)
        check_steps(len(lines) - len(jobs))
    return lines


def listed_lines(jobs: list[Entry], rows: list[Record], route: Column, times: Column) -> list[Line]:
    """The separators are the likeliest ones that give each job as many machines as times."""
    tried = [
        (between_machines, between_times)
        for between_machines in [*separators_in(route.texts), "\0"]
        for between_times in [*separators_in(times.texts), "\0"]
    ]

    def misfits(separators: tuple[str, str]) -> list[Entry]:
        lists = (
            (job, parts(route.texts[job.line], separators[0]), parts(times.texts[job.line], separators[1]))
            for job in jobs
        )
        return [job for job, names, own in lists if len(names) != len(own) or not all(map(is_amount, own))]

    best = next((pair for pair in tried if not misfits(pair)), None)
    if not best:
        line = misfits(min(tried, key=lambda pair: len(misfits(pair))))[0].line
        problem = f"{quote(times.texts[line])} does not give one time for each step of {quote(route.texts[line])}"
        raise times.entry(line).error(problem)
    lines = []
    for job in jobs:
        pairs = zip(parts(route.texts[job.line], best[0]), parts(times.texts[job.line], best[1]), strict=True)
        ways = [Way(Entry(name, route, job.line), Entry(time, times, job.line), rows[job.line]) for name, time in pairs]
        lines += step_lines(job, rows[job.line], ways)
        check_steps(len(lines) - len(jobs))
    return lines


def by_machine_lines(
    jobs: list[Entry], rows: list[Record], routes: list[list[Entry]], times: list[Column]
) -> list[Line]:
    """Each step takes the time that stands in its machine's column."""
    numbers = Counter(_number_in(column.machine) for column in times)
    columns = {number: one for one in times if (number := _number_in(one.machine)) and numbers[number] == 1}
    columns |= {column.machine.casefold(): column for column in times}
    lines = []
    for job, route in zip(jobs, routes, strict=True):
        ways = []
        for step in route:
            if not (column := columns.get(step.text.casefold()) or columns.get(_number_in(step.text))):
                raise step.error(f"no column of times is titled {quote(step.text)}")
            ways.append(Way(step._replace(cell=column.machine), column.entry(job.line), rows[job.line]))
        used = {way.machine.text for way in ways}
        if stray := next(
            (one for one in times if one.machine not in used and one.texts[job.line] not in ("", "0", "-")), None
        ):
            raise stray.entry(job.line).error(
                f"job {quote(job.text)} has a time here, but its route does not come here"
            )
        lines += step_lines(job, rows[job.line], ways)
        check_steps(len(lines) - len(jobs))
    return lines


def split_routes(jobs: list[Entry], route: Column) -> list[list[Entry]]:
    separator = next(separators_in(route.texts), "\0")
    return [[Entry(name, route, job.line) for name in parts(route.texts[job.line], separator)] for job in jobs]


def _number_in(title: str) -> str:
    """That of "M2" or "Machine 2", by which a route may name it."""
    found = re.fullmatch(r"(?:[A-Za-z]|(\D*?))[-_ ]?(\d+)(?: ?[(\[]\D*[)\]])?", title)
    is_generic = found and all(word.concept not in (None, "equipment") for word in words_of(found[1] or ""))
    return found[2] if found and is_generic else ""


def timed_steps(text: str) -> list[tuple[str, str]]:
    """Each machine with its time, if the text has nothing else."""
    for form in TIMED_STEPS:
        if (steps := form.findall(text)) and not re.search(r"\w", form.sub("", text)):
            return [(name.strip(), time) for name, time in steps]
    one = ONE_TIMED_STEP.fullmatch(text)
    return [(one[1], one[2])] if one and not re.search("[,;/]", one[1]) else []
