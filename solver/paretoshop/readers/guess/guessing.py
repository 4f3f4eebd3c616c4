"""The guess, step by step."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from paretoshop.readers.account import Account
from paretoshop.readers.grids.grid import Grid, text_of
from paretoshop.readers.guess import leftovers, plant
from paretoshop.readers.guess.basis import settle_basis
from paretoshop.readers.guess.joins import join_sheets, name_products
from paretoshop.readers.guess.layout import LayoutGuess
from paretoshop.readers.guess.machine_lists import MachineCell, take_lists
from paretoshop.readers.guess.machines import take_machine_columns
from paretoshop.readers.guess.mapping import date_order_shown, examples_of, sheet_mapping
from paretoshop.readers.guess.orders import take_details, take_orders
from paretoshop.readers.guess.progress import take_status
from paretoshop.readers.guess.purposes import assign_kinds, of_kind
from paretoshop.readers.guess.shapes import shaped_table
from paretoshop.readers.guess.sheet import ColumnGuess, QuestionError, SheetGuess
from paretoshop.readers.guess.told import tell_roles
from paretoshop.readers.guess.units import attach_units, refuse_unlike_amounts, settle_units, take_serial_dates
from paretoshop.readers.layouts.reading import lines_of
from paretoshop.readers.mapping.model import FLAG_FIELDS, UNDECIDED, VERSION, ColumnMapping, FileMapping, SheetMapping
from paretoshop.readers.mapping.saving import Remarks
from paretoshop.readers.options import FileOptions, sheets_named
from paretoshop.readers.tables.sheets import tables_of
from paretoshop.readers.tables.table import of_purpose
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop.readers.vocabulary.words import key_of
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

NO_HEADER = "row 1: no header was found. A table needs titles such as job, operation, machine and duration"
ABOUT_WORK = ("operations", "orders", "details", "machine order", "uses of materials", "joined")


class Guess:
    """Goes on past each of its `questions` as far as it can, so that the mapping has all that the file does show."""

    def __init__(self, grids: Sequence[Grid], options: FileOptions, account: Account) -> None:
        self._grids = [grid for grid in grids if grid.rows or grid.fault]
        self._options = options
        self._account = account
        self.questions: list[InputError] = []
        self._tables: list[SheetGuess] = []
        self._without_header: list[Grid] = []
        self._settled: set[SheetGuess] = set()
        with self._asking():
            self._find_tables()
            name_products(self._tables)
            join_sheets(self._tables)
            assign_kinds(self._tables)
            self._take_columns()
        if not self.questions:
            leftovers.warn_of_unread(self._tables, account)

    def mapping(self) -> FileMapping:
        flags: dict[str, Any] = {name: getattr(self._options, name) for name in FLAG_FIELDS}
        mapping = FileMapping(VERSION, **flags)
        mapping.date_order = mapping.date_order or date_order_shown(self._tables)
        mapping.sheets = {grid.name: SheetMapping("ignore") for grid in self._grids}
        in_doubt = self._columns_in_doubt()
        for table in self._tables:
            sheet = mapping.sheets[table.grid.name] = sheet_mapping(table, in_doubt, table in self._settled)
            sheet.decimal = self._options.decimal or sheet.decimal
        for grid in self._without_header if not self._tables else ():
            columns = {
                f"#{place + 1}": ColumnMapping(UNDECIDED)
                for place in range(len(grid.rows[0].cells) if grid.rows else 0)
            }
            mapping.sheets[grid.name] = SheetMapping(UNDECIDED, header_rows=0, encoding=grid.code_page, columns=columns)
        return mapping

    def remarks(self) -> Remarks:
        """The questions, and some cells of each column, for the comments of a saved mapping."""
        remarks = Remarks()
        for question in self.questions:
            if isinstance(question, QuestionError):
                remarks.questions.setdefault(question.sheet.grid.name, []).append(question.message)
            else:
                remarks.general.append(f"QUESTION: {question.message}")
        remarks.examples = {(one.sheet, one.key): examples_of(one) for table in self._tables for one in table.columns}
        return remarks

    @contextlib.contextmanager
    def _asking(self, *tables: SheetGuess) -> Iterator[None]:
        """The tables are settled if the block raises no question."""
        try:
            yield
        except InputError as error:
            if error.code == "too_large":
                raise
            if tables and not any(table.rows for table in tables) and tables[0].kind != "operations":
                tables[0].kind = "empty"
                return
            self.questions.append(error)
            self._settled -= set(tables)
        else:
            self._settled |= set(tables)

    def _find_tables(self) -> None:
        if self._options.sheet:
            names = sheets_named(self._options.sheet, [grid.name for grid in self._grids])
            grids = [grid for name in dict.fromkeys(names) for grid in self._grids if grid.name == name]
        else:
            grids = [grid for grid in self._grids if not grid.is_hidden]
            for grid in (grid for grid in self._grids if grid.is_hidden):
                self._account.warn(f"ignored the sheet {quote(grid.name)}, which is hidden")
        if not grids:
            raise InputError("empty", "the file is empty")
        for grid in grids:
            label = f"sheet {quote(grid.name)}, " if len(grids) > 1 else ""
            if table := shaped_table(grid, label, self._options, is_alone=len(grids) == 1):
                self._tables.append(table)
                continue
            self._without_header.append(grid)
            if label and meaning_of(grid.name).has("closed", "calendar", "overtime", "setup"):
                problem = f"{label}row 1: there is no header; give each column a title, such as Date"
                self.questions.append(InputError("invalid_file", problem))
            self._account.warn(f"ignored the sheet {quote(grid.name)}, which has no header")
        if not self._tables:
            raise grids[0].fault or InputError("invalid_file", NO_HEADER)
        tell_roles(self._tables, self._options)

    def _take_columns(self) -> None:
        tables = self._tables
        (operations,) = of_kind(tables, "operations")
        for table in tables:
            if table.kind and table.grid.fault:
                raise InputError(table.grid.fault.code, table.label + table.grid.fault.message)
        work = [
            operations,
            *(table for table in of_kind(tables, *ABOUT_WORK) if table.rows and table is not operations),
        ]
        with self._asking(*work):
            self._take_work(operations)
        for table in of_kind(tables, *plant.OWN_ROLES):
            with self._asking(table):
                plant.take_own_roles(table)
                if table.kind == "uses of materials":
                    take_details(table, has_resources=False, account=self._account)
        self._take_plant(operations)
        if operations in self._settled:
            with self._asking(*work):
                take_serial_dates(tables, self._account)
                for table in tables:
                    attach_units(table)
                settle_basis(operations, tables, self._account)
                settle_units(tables, self._is_unit_told(), self._account)
                refuse_unlike_amounts(tables)
        has_due = any(column.values for table in tables for column in table.used_for("due"))
        for table in (table for table in tables if table in self._settled or not table.kind):
            with self._asking(table):
                leftovers.refuse_unread(table, has_due)

    def _take_work(self, operations: SheetGuess) -> None:
        tables = self._tables
        operations.mapping.layout = LayoutGuess(operations, tables, self._options.layout, self._account).layout()
        for table in of_kind(tables, "details"):
            take_details(table, bool(of_kind(tables, "resources")), self._account)
        take_orders(operations, of_kind(tables, "orders"), self._account)
        if not operations.used_for("product"):  # The status of a product's routing is no progress.
            take_status(operations, self._account)

    def _take_plant(self, operations: SheetGuess) -> None:
        tables = self._tables
        rosters = of_kind(tables, "machines")
        used = set[str]()
        with self._asking():
            listed = {text for table in rosters for column in table.columns for text in column.texts}
            used = take_lists(self._machine_cells(operations), listed, self._account)
        used |= {
            column.mapping.machine or column.title
            for column in operations.used_for("duration", "can_run")
            if operations.mapping.layout in ("matrix", "flow", "route-by-machine", "ranks") or column.use == "can_run"
        }
        elsewhere = _texts_of(of_kind(tables, "changeovers", "shifts", "closures", "overtime"))
        has_shifts = any(table.rows for table in of_kind(tables, "shifts"))
        for table in rosters:
            with self._asking(table):
                take_machine_columns(table, used, elsewhere, has_shifts, self._account)
        for column in operations.unused if not rosters and operations.mapping.layout in ("rows", "steps") else ():
            if column.role in ("machine", "group") and (elsewhere.intersection(column.texts) - used - {""}):
                operations.use(column, "group")
        for table in of_kind(tables, "resources"):
            with self._asking(table):
                plant.take_resource_columns(table)
                for column in table.used_for("calendar"):
                    column.use = column.use if has_shifts or column.is_told else None
        for table in of_kind(tables, "shifts"):
            with self._asking(table):
                plant.take_shift_columns(table)
        machines = used | _names_in(tables, "group")
        for table in of_kind(tables, "changeovers"):
            with self._asking(table):
                plant.take_changeover_columns(table, machines, _names_in(rosters, "setup_table"))
        known = machines | _names_in(
            of_kind(tables, "machines", "resources", "shifts"), "machine", "resource", "calendar"
        )
        for table in of_kind(tables, "closures", "overtime"):
            with self._asking(table):
                plant.take_window_columns(table, known)

    def _machine_cells(self, operations: SheetGuess) -> dict[str, MachineCell]:
        """By their text. Routes are split by the reader, which knows how."""
        cells = [
            MachineCell(text, column, row.number)
            for column in operations.used_for("machine")
            for text, row in dict(reversed(list(zip(column.texts, column.rows, strict=True)))).items()
        ]
        if operations.mapping.layout == "route" and not cells and not self.questions:
            columns = {(column.sheet, column.key): column for table in self._tables for column in table.columns}
            mapping = self.mapping()
            mapping.sheets = {
                name: one if one.purpose in ("operations", "machine order", "joined") else SheetMapping("ignore")
                for name, one in mapping.sheets.items()
            }
            read = tables_of(self._grids, mapping)
            lines = lines_of(of_purpose(read, "operations")[0], next(iter(of_purpose(read, "machine order")), None))
            names = {way.machine.text: way.machine for line in reversed(lines) for way in line.ways}
            cells = [
                MachineCell(text, columns[one.column.sheet, one.column.key], one.row) for text, one in names.items()
            ]
        return {cell.text: cell for cell in sorted(cells, key=lambda cell: cell.row) if cell.text}

    def _is_unit_told(self) -> bool:
        settings = [table.used_for("setting") + table.used_for("value") for table in of_kind(self._tables, "settings")]
        rows = (
            row
            for columns in settings
            if len(columns) == 2
            for row in zip(*(one.texts for one in columns), strict=True)
        )
        return bool(self._options.unit) or any(key_of(name) == "unit" and value for name, value in rows)

    def _columns_in_doubt(self) -> set[ColumnGuess]:
        """Those that a question is about. If it came early, nothing has shown yet whether times are per piece."""
        found = {one for question in self.questions if isinstance(question, QuestionError) for one in question.columns}
        columns = [column for table in self._tables for column in table.columns]
        if any(column.role == "quantity" for column in columns):
            unsettled = [
                one for one in columns if one.table not in self._settled and one.table.kind in ("operations", UNDECIDED)
            ]
            found.update(one for one in unsettled if "duration" in (one.use, one.role) and not one.measure.basis)
        return found


def _names_in(tables: Sequence[SheetGuess], *uses: str) -> set[str]:
    return {text for table in tables for column in table.used_for(*uses) for text in column.texts} - {""}


def _texts_of(tables: Sequence[SheetGuess]) -> set[str]:
    """All their cells, and the words of their names."""
    cells = {text_of(cell) for table in tables for row in table.grid.rows for cell in row.cells}
    return cells | {word for table in tables for word in table.grid.name.replace("_", " ").split()}
