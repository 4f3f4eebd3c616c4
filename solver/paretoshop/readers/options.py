"""What a file does not say about itself. Each field is a keyword of `read`, and a flag of the command line."""

import dataclasses
from dataclasses import dataclass
from typing import Literal, get_args, get_origin

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Unit

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    encoding: str | None = None
    sheet: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    unit: Unit | None = None
    start: str | None = None
    timezone: str | None = None
    cannot: str | None = None

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            kind, value = get_args(field.type)[0], getattr(self, field.name)
            if get_origin(kind) is Literal and value not in (None, *get_args(kind)):
                flag = field.name.replace("_", "-")
                raise InputError("invalid_value", f"--{flag} {quote(value)} is not one of {', '.join(get_args(kind))}")
        try:
            b" ".decode(self.encoding or "utf-8", errors="replace")
        except (LookupError, ValueError):
            message = f"--encoding {quote(self.encoding)} is unknown; try cp1252, cp1250, gbk or shift_jis"
            raise InputError("invalid_value", message) from None


def unreadable(row: int, problem: str) -> InputError:
    return InputError("invalid_file", f"row {row}: {problem}")
