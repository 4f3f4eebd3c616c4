"""The lines of the table of operations, in the layout that its mapping names."""

from paretoshop.readers.layouts import listed, matrix, paired, pairs, rows
from paretoshop.readers.layouts.lines import Line, check_steps, check_ways, one_row_each
from paretoshop.readers.mapping.roles import DETAILS, JOB_NAMES, OPTION_FIELDS, WORK_TIMES
from paretoshop.readers.tables.table import Entry, Record, Table

ROW_FIELDS = ("operation", "sequence", *DETAILS, *OPTION_FIELDS)


def lines_of(table: Table, machine_order: Table | None) -> list[Line]:
    """`machine_order` is a second sheet with each job's route."""
    if not table.rows:
        raise table.error("there is no row below the header")
    check_ways(len(table.rows))
    jobs = table.names(*JOB_NAMES)
    labels = [[job.text for job in jobs], *(key.filled_down for key in table.all("operation", "sequence")[:1])]
    check_steps(len(set(zip(*labels, strict=True))))  # There are at least so many, which shows before the work.
    layout = table.mapping.layout
    groups = pairs.pairs_of(table)
    if machine_order and layout not in ("route", "route-by-machine", "ranks"):
        raise machine_order.error(f"the order of machines has no place beside the layout {layout}")
    if layout in ("rows", "steps", "stages") and not groups:
        return rows.row_lines(table, jobs, _records(table, with_times=True))
    records = _records(table)
    if layout in ("rows", "steps"):
        return pairs.option_lines(jobs, records, groups)
    if layout == "matrix":
        return matrix.matrix_lines(jobs, records, matrix.time_columns(table))
    jobs = one_row_each(table, jobs)
    if layout == "flow":
        return matrix.flow_lines(jobs, records, matrix.time_columns(table))
    if groups:
        return pairs.route_lines(jobs, records, groups)
    return _route_lines(table, jobs, records, machine_order)


def _records(table: Table, with_times: bool = False) -> list[Record]:
    times = [table.one("duration"), table.one("per_piece", "rate")] if with_times else []
    return table.records([*filter(None, times), *table.having(ROW_FIELDS)])


def _route_lines(table: Table, jobs: list[Entry], records: list[Record], machine_order: Table | None) -> list[Line]:
    for column in table.all("machine", "operation", *(["route"] if machine_order else [])):
        raise table.error(f"the column {column.name} has the role {column.role}, which a route has no use for here")
    if machine_order:
        return paired.paired_lines(jobs, records, matrix.time_columns(table), machine_order)
    if table.mapping.layout == "ranks":
        raise table.error('the layout ranks needs a second sheet, whose purpose is "machine order"')
    if table.mapping.layout == "route-by-machine":
        routes = listed.split_routes(jobs, table.require("route"))
        return listed.by_machine_lines(jobs, records, routes, matrix.time_columns(table))
    if time := table.one(*WORK_TIMES):
        return listed.listed_lines(jobs, records, table.require("route"), time)
    return listed.timed_step_lines(jobs, records, table.all("route") or [table.require("route")])
