"""What a file does not say about itself. Each field is a keyword of `read`, and a flag of the command line."""

import dataclasses
import shlex
from dataclasses import dataclass
from typing import Literal, get_args, get_origin

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.request import Unit

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
Layout = Literal[
    "rows", "steps", "matrix", "flow", "route", "route-by-machine", "ranks", "fjs", "or-library", "taillard"
]
Role = Literal[
    "job", "product", "operation", "sequence", "machine", "machines", "route", "duration", "per_piece", "rate", "setup",
    "teardown", "unit", "quantity", "base_quantity", "release", "due", "weight", "family", "after", "waits_for", "lag",
    "max_wait", "send_ahead", "resumable", "pinned", "needs", "status", "group", "resource", "capacity", "skills",
    "calendar", "days", "from", "to", "date", "setup_table", "initial_family", "ignore",
    "unlimited", "batch_capacity", "location", "setup_needs", "size", "size_per_unit", "units_per_cycle",
    "option_needs", "deadline", "earliness_weight", "travel_from", "travel_to", "travel_time", "material", "stock",
    "receipt_at", "receipt_quantity", "consumes", "consumes_per_unit", "produces", "produces_per_unit",
]  # fmt: skip
ROLES: tuple[str, ...] = get_args(Role)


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
    column: list[str] | None = None
    layout: Layout | None = None

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            kind, value = get_args(field.type)[0], getattr(self, field.name)
            if get_origin(kind) is Literal and value not in (None, *get_args(kind)):
                name = field.name.replace("_", "-")
                raise InputError("invalid_value", f"--{name} {quote(value)} is not one of {', '.join(get_args(kind))}")
        try:
            b" ".decode(self.encoding or "utf-8", errors="replace")
        except (LookupError, ValueError):
            message = f"--encoding {quote(self.encoding)} is unknown; try cp1252, cp1250, gbk or shift_jis"
            raise InputError("invalid_value", message) from None
        self.told_roles()

    def told_roles(self) -> list[tuple[str, str]]:
        """The role and the title of each --column."""
        pairs = []
        for given in self.column or ():
            role, _, title = (part.strip() for part in given.partition("="))
            if not title:
                raise InputError("invalid_value", f"--column {quote(given)} must be ROLE=TITLE, such as due=Promised")
            if (role := role.casefold().replace("-", "_")) not in ROLES:
                hint = did_you_mean(role, ROLES) or f"; the roles are {', '.join(ROLES)}"
                raise InputError("invalid_value", f"--column {quote(given)}: there is no role {quote(role)}{hint}")
            pairs.append((role, title))
        return pairs


def flag(name: str, value: str) -> str:
    """As it can be pasted into a shell."""
    return f"--{name} {shlex.quote(value)}"


def either(readings: dict[str, str]) -> str:
    """The end of a refusal, from the flags that give each reading."""
    return "Pass " + ", or ".join(f"{flags} if {reading}" for flags, reading in readings.items())


def unreadable(row: int, problem: str) -> InputError:
    return InputError("invalid_file", f"row {row}: {problem}")
