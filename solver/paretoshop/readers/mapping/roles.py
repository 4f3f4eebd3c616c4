"""What a sheet may be for, how it may be laid out, and which roles its columns may then have."""

from paretoshop.readers.mapping.model import SheetMapping

WORK_TIMES = ("duration", "per_piece", "rate")
ORDER_FIELDS = (
    "release", "due", "weight", "quantity", "family", "waits_for", "after", "deadline", "earliness_weight",
)  # fmt: skip
OPERATION_FIELDS = (
    "setup", "teardown", "base_quantity", "max_wait", "send_ahead", "resumable", "pinned", "size", "size_per_unit",
)  # fmt: skip
OPTION_FIELDS = ("units_per_cycle", "option_needs")
ADDING_UP = ("needs", "lag")  # Several columns may have one of these roles, and all count.
PROGRESS_FIELDS = ("status", "order_status", "quantity_done", "quantity_left", "percent_done", "started", "finished")
MACHINE_FIELDS = (
    "calendar", "setup_table", "initial_family", "release", "unlimited", "batch_capacity", "location", "setup_needs",
)  # fmt: skip
MATERIAL_USES = ("consumes", "consumes_per_unit", "produces", "produces_per_unit")
JOB_NAMES = ("job", "product")
STEP_NAMES = ("operation", "sequence", "job_and_step")
WINDOW_ROLES = ("calendar", "machine", "resource", "date", "from", "to")
UNREAD = ("ignore", "key")

DETAILS = (*ORDER_FIELDS, *OPERATION_FIELDS, *ADDING_UP, *PROGRESS_FIELDS)
IN_EVERY_LAYOUT = (*JOB_NAMES, *WORK_TIMES, *DETAILS, *OPTION_FIELDS, "unit")
IN_ROWS = (*STEP_NAMES, "machine", "can_run", "group")

# Each layout in words, with the roles that it adds.
LAYOUTS: dict[str, tuple[str, tuple[str, ...]]] = {
    "rows": ("a row for each operation and machine", IN_ROWS),
    "steps": ("a row for each operation, in the job's order", IN_ROWS),
    "stages": ("a row for each machine, where machines of one name are a stage", ("machine", "sequence")),
    "matrix": ("a column for each alternative machine", STEP_NAMES),
    "flow": ("a flow shop with a column for each stage", ()),
    "route": ("a row with the route of each job", ("route", "machine", "operation")),
    "route-by-machine": ("a route for each job, with its times by machine", ("route",)),
    "ranks": ("a column for each machine, with its place in each job's route", ()),
}

ROLES_BY_PURPOSE: dict[str, tuple[str, ...]] = {
    "operations": (*IN_EVERY_LAYOUT, *IN_ROWS, "route"),
    "orders": (
        *JOB_NAMES,
        *ORDER_FIELDS,
        "status",
        "quantity_done",
        "quantity_left",
        "percent_done",
        "finished",
        "unit",
    ),
    "details": (*JOB_NAMES, *STEP_NAMES, *DETAILS, "unit"),
    "machine order": (*JOB_NAMES, "route"),
    "machines": ("machine", "group", "capacity", "status", *WORK_TIMES, "speed", "setup", *MACHINE_FIELDS, "unit"),
    "resources": ("resource", "capacity", "calendar", "skills"),
    "shifts": ("calendar", "machine", "resource", "days", "from", "to"),
    "closures": WINDOW_ROLES,
    "overtime": WINDOW_ROLES,
    "changeovers": ("setup_table", "machine", "from", "to", "setup", "unit"),
    "travel": ("travel_from", "travel_to", "travel_time", "unit"),
    "materials": ("material", "stock"),
    "receipts": ("material", "receipt_at", "receipt_quantity"),
    "uses of materials": (*JOB_NAMES, *STEP_NAMES, "material", *MATERIAL_USES),
    "settings": ("setting", "value"),
}
# A joined sheet's columns become those of another. An empty sheet must stay so, and an ignored one is never looked at.
PURPOSES = (*ROLES_BY_PURPOSE, "joined", "empty", "ignore")
ALL_ROLES = tuple(dict.fromkeys([*(role for roles in ROLES_BY_PURPOSE.values() for role in roles), *UNREAD]))

LENGTHS = {*WORK_TIMES, "setup", "teardown", "lag", "max_wait", "travel_time"}
MOMENTS = {"release", "due", "deadline", "receipt_at"}
PER_UNIT = {"size_per_unit", "consumes_per_unit", "produces_per_unit"}
AMOUNTS = PER_UNIT | {"size", "consumes", "produces", "stock", "receipt_quantity", "batch_capacity", "units_per_cycle"}
FACTORS = {"quantity", "base_quantity", "weight", "earliness_weight", "capacity", "send_ahead", "speed"}
NUMERIC = (
    LENGTHS | MOMENTS | AMOUNTS | FACTORS | {"pinned", "started", "quantity_done", "quantity_left", "percent_done"}
)
DATED = {*MOMENTS, "pinned", "started", "from", "to", "date"}


def roles_in(sheet: SheetMapping) -> tuple[str, ...]:
    """The roles that have a meaning in that sheet."""
    if sheet.purpose == "operations" and sheet.layout in LAYOUTS:
        return (*IN_EVERY_LAYOUT, *LAYOUTS[sheet.layout][1], *UNREAD)
    return (*ROLES_BY_PURPOSE.get(sheet.purpose, ROLES_BY_PURPOSE["operations"]), *UNREAD)
