"""Writes small files, and shows in one line what was read from them."""

import csv
import io
import re
import shlex

import openpyxl

import paretoshop
from paretoshop.readers import load, mapping_of
from paretoshop.readers.options import FileOptions


def workbook(*sheets, merged=()):
    """Each sheet is its rows, or a pair of its name and its rows."""
    book, data = openpyxl.Workbook(), io.BytesIO()
    for sheet in sheets:
        name, rows = sheet if isinstance(sheet, tuple) else (None, sheet)
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    for cells in merged:
        page.merge_cells(cells)
    book.save(data)
    return data.getvalue()


def cells_of(text):
    rows = csv.reader(io.StringIO(text))
    return [[float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in row] for row in rows]


class Reader:
    """Takes text, bytes, or a dict of sheets. `account` is that of the last file.

    Each table that is read must give the same request through its saved mapping.
    """

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def __call__(self, content, flags="", name="plan.csv", as_folder=False):
        self.count += 1
        (path := self.folder / str(self.count) / name).parent.mkdir()
        if as_folder:
            for sheet, text in content.items():
                path.with_name(f"{sheet}.csv").write_text(text)
        elif isinstance(content, dict):
            path.write_bytes(workbook(*((sheet, cells_of(text)) for sheet, text in content.items())))
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        self.path = path.parent if as_folder else path
        self.request, self.account = load(self.path, options_of(flags))
        self.warnings = " ".join(self.account.warnings)
        if "--mapping" not in flags and self.account.summary[0].startswith("Layout") and self.account.details:
            saved = self.mapping_flag(mapping_of(self.path, options_of(flags)))
            assert load(self.path, options_of(saved))[0] == self.request
        return self.request.instance

    def mapping_flag(self, text):
        path = self.folder / "mapping.toml"
        path.write_text(text)
        return f"--mapping {shlex.quote(str(path))}"

    def advice(self, content, flags="", **how):
        """The flags for each reading that the refusal names."""
        try:
            self(content, flags, **how)
        except paretoshop.InputError as error:
            return re.findall(r"(?:Pass|, or) (--.*?) if ", error.message)
        raise AssertionError(f"it was read as {shown(self.request.instance)}")


def options_of(flags):
    words, fields = shlex.split(flags), {"column": []}
    for name, value in zip(words[::2], words[1::2], strict=True):
        if name == "--column":
            fields["column"].append(value)
        else:
            fields[name[2:].replace("-", "_")] = value
    return FileOptions(**fields)


def shown(instance):
    """Such as "A: saw 4|mill 6 > mill 2, due 9; B: saw 3". Each time is for the job's whole quantity."""

    def time(job, option):
        return f"{round((option.duration or 0) + (option.duration_per_unit or 0) * job.quantity, 6):g}"

    def route(job):
        return " > ".join(
            "|".join(f"{one.machine} {time(job, one)}" for one in step.options) for step in job.operations
        )

    return "; ".join(f"{job.id}: {route(job)}{'' if job.due is None else f', due {job.due}'}" for job in instance.jobs)
