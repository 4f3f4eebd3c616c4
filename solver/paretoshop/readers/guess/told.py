"""The roles that --column gives."""

from collections.abc import Sequence

from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.options import FileOptions, names_column
from paretoshop.readers.vocabulary.measures import BASES
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote


def tell_roles(tables: Sequence[SheetGuess], options: FileOptions) -> None:
    """A title counts in every sheet that has it, unless it is written as SHEET!TITLE. #3 is the third column."""
    columns = [column for table in tables for column in table.columns]
    for role, title in options.told_roles():
        if not (named := [column for column in columns if _is_named(column, title)]):
            titles = list(dict.fromkeys(column.title for column in columns if column.title))
            hint = did_you_mean(title, titles) or f" among {', '.join(map(quote, titles[:30]))}"
            raise InputError("invalid_value", f"--column {role}: there is no column {quote(title)}{hint}")
        for column in named:
            if column.is_told:
                raise InputError("invalid_value", f"--column names {column.name} twice; a column has one role")
            column.role = "per_piece" if role == "rate" else role
            column.is_told = True
            if role in BASES and column.measure.basis != BASES[role]:
                column.measure = column.measure._replace(basis=BASES[role], pieces=1)


def _is_named(column: ColumnGuess, given: str) -> bool:
    """The first column with a title has that as its key, but the title names them all."""
    return names_column(given, column.sheet, (column.title, column.key, f"#{column.place + 1}"))
