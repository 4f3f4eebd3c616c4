"""Each limit of a table, at its line and just past it, under caps on memory and CPU time."""

import io
import zipfile

import openpyxl
import pytest

from tests.solver.limits.capped import outcome_of

pytestmark = pytest.mark.long

TITLES = ["job", "operation", "machine", "duration"]
SHEET = "xl/worksheets/sheet1.xml"


def rows_of(count, width=4):
    """With the header. An operation has a row for each of its five machines, and notes fill the width."""
    yield [*TITLES, *(f"note {number}" for number in range(width - 4))]
    for number in range(count - 1):
        yield [f"J{number // 5}", "cut", f"M{number % 5}", 3, *["x"] * (width - 4)]


def csv_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def written(file, text):
    file.write_text(text)
    return file


def workbook(folder, rows, unpacked=0):
    """The sheet is written as text, since openpyxl would take minutes. White space fills it up to `unpacked` bytes."""

    def cell(value):
        return f"<c><v>{value}</v></c>" if isinstance(value, int) else f'<c t="inlineStr"><is><t>{value}</t></is></c>'

    empty = io.BytesIO()
    openpyxl.Workbook().save(empty)
    with zipfile.ZipFile(empty) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    body = "".join(f'<row r="{number}">{"".join(map(cell, row))}</row>' for number, row in enumerate(rows, 1))
    namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts[SHEET] = f'<worksheet xmlns="{namespace}"><sheetData>{body}</sheetData></worksheet>'.encode()
    parts[SHEET] += b" " * (unpacked - sum(map(len, parts.values())))
    with zipfile.ZipFile(folder / "shop.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return folder / "shop.xlsx"


def with_bytes(folder, count):
    """White space after each row's last cell fills it up."""
    lines = csv_of(rows_of(100_000)).splitlines()
    width, rest = divmod(count, len(lines))
    return written(folder / "shop.csv", "".join(line.ljust(width - 1) + "\n" for line in lines) + " " * rest)


def with_cells(folder, count):
    return written(folder / "shop.csv", csv_of(rows_of(count // 20, width=20)) + "\n" * (count % 20))


def with_operations(folder, count):
    return written(folder / "shop.csv", csv_of([TITLES, *([f"J{number}", "cut", "M", 3] for number in range(count))]))


def with_sheets(folder, count):
    written(folder / "operations.csv", csv_of(rows_of(6)))
    for number in range(count - 1):
        written(folder / f"notes {number}.csv", csv_of([["remark", "author"], *[["fine", "Ana"]] * 1000]))
    return folder


def with_workbook_rows(folder, count):
    return workbook(folder, rows_of(count))


def with_filled_cells(folder, count):
    return workbook(folder, [*rows_of(count // 20, width=20), ["x"] * (count % 20)])


def with_unpacked_bytes(folder, count):
    return workbook(folder, rows_of(6), unpacked=count)


LIMITS = [
    (with_bytes, 64 * 2**20, "too many bytes"),
    (with_cells, 6_000_000, "too many cells"),
    (with_operations, 100_000, "too many operations"),
    (with_sheets, 200, "201 sheets"),
    (with_workbook_rows, 250_000, "too many rows"),
    (with_filled_cells, 3_000_000, "too many filled cells"),
    (with_unpacked_bytes, 256 * 2**20, "unpacks to 268,435,457 bytes"),
]


@pytest.mark.parametrize(("build", "most", "words"), LIMITS, ids=[build.__name__ for build, *_ in LIMITS])
def test_a_table_is_solved_at_a_limit_and_refused_past_it(tmp_path, build, most, words):
    assert outcome_of(build(tmp_path, most)) == "ok"

    refusal = outcome_of(build(tmp_path, most + 1))

    assert refusal.startswith("too_large: ")
    assert words in refusal
