"""What a file does not say about itself. Each field is a keyword of `read`, and a flag of the command line."""

import dataclasses
import shlex
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal, get_args, get_origin
from zoneinfo import ZoneInfo

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.request import Unit

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
Unlisted = Literal["refuse", "finished"]
Layout = Literal[
    "rows", "steps", "matrix", "flow", "route", "route-by-machine", "ranks", "fjs", "or-library", "taillard", "stages"
]
Role = Literal[
    "job", "product", "operation", "sequence", "machine", "machines", "route", "duration", "per_piece", "rate", "setup",
    "teardown", "unit", "quantity", "base_quantity", "release", "due", "weight", "family", "after", "waits_for", "lag",
    "max_wait", "send_ahead", "resumable", "pinned", "needs", "status", "group", "resource", "capacity", "skills",
    "calendar", "days", "from", "to", "date", "setup_table", "initial_family", "ignore",
    "unlimited", "batch_capacity", "location", "setup_needs", "size", "size_per_unit", "units_per_cycle",
    "option_needs", "deadline", "earliness_weight", "travel_from", "travel_to", "travel_time", "material", "stock",
    "receipt_at", "receipt_quantity", "consumes", "consumes_per_unit", "produces", "produces_per_unit",
    "job_and_step", "order_status", "quantity_done", "quantity_left", "percent_done", "started", "finished", "speed",
]  # fmt: skip
ROLES: tuple[str, ...] = get_args(Role)
SAVE_A_MAPPING = "`paretoshop convert FILE --save-mapping M.toml` writes how the file was taken, for you to correct"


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
    unlisted: Unlisted | None = None
    mapping: str | None = None

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            kind, value = get_args(field.type)[0], getattr(self, field.name)
            if get_origin(kind) is Literal and value not in (None, *get_args(kind)):
                name = field.name.replace("_", "-")
                raise InputError("invalid_value", f"--{name} {quote(value)} is not one of {', '.join(get_args(kind))}")
        if self.encoding and not is_encoding(self.encoding):
            message = f"--encoding {quote(self.encoding)} is unknown; try cp1252, cp1250, gbk or shift_jis"
            raise InputError("invalid_value", message)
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


@dataclass(frozen=True)
class LiveDefaults:
    """What a live shop knows, where a table that is read for it says nothing."""

    unit: Unit | None = None
    zone: tzinfo | None = None


def names_column(given: str, sheet: str, titles: Iterable[str]) -> bool:
    """Whether what --column gives is one of these titles. It counts in every sheet, unless it is SHEET!TITLE."""
    names = (f"{prefix}{title}" for prefix in ("", f"{sheet}!") for title in titles)
    return any(given.casefold().split() == name.casefold().split() for name in names)


def sheets_named(given: str, sheets: Collection[str]) -> list[str]:
    """--sheet names one, or several with commas between."""
    names = [given] if given in sheets else [name.strip() for name in given.split(",") if name.strip()]
    if wrong := next((name for name in names if name not in sheets), None):
        raise InputError("invalid_file", f"--sheet {quote(wrong)} is not one of {', '.join(map(quote, sheets))}")
    return names


def zone_named(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError("invalid_value", f"--timezone {quote(name)} is not a zone such as Europe/Berlin") from None


def is_encoding(name: str) -> bool:
    try:
        b" ".decode(name, errors="replace")
    except (LookupError, ValueError):
        return False
    return True


def flag(name: str, value: str) -> str:
    """As it can be pasted into a shell."""
    return f"--{name} {shlex.quote(value)}"


def either(readings: dict[str, str]) -> str:
    """The end of a refusal, from the flags that give each reading."""
    return "Pass " + ", or ".join(f"{flags} if {reading}" for flags, reading in readings.items())


def unreadable(row: int, problem: str) -> InputError:
    return InputError("invalid_file", f"row {row}: {problem}")
