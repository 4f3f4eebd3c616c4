"""Two tables with a row for each job: one of times, and one of the order of its machines."""

from paretoshop.readers.layouts.lines import Line, Way, check_steps, one_row_each, step_lines
from paretoshop.readers.layouts.listed import by_machine_lines
from paretoshop.readers.mapping.roles import JOB_NAMES
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Column, Entry, Record, Table
from paretoshop_schemas.errors import quote


def paired_lines(jobs: list[Entry], rows: list[Record], times: list[Column], machine_order: Table) -> list[Line]:
    layout = times[0].table.mapping.layout
    ordered = one_row_each(machine_order, machine_order.names(*JOB_NAMES))
    order = machine_order.all("route") or [machine_order.require("route")]
    places = {job.text: job.line for job in ordered}
    if stray := next((job for job in jobs if job.text not in places), None):
        raise stray.row_error(f"job {quote(stray.text)} is not in the sheet {quote(machine_order.name)}")
    if len(ordered) > len(jobs):
        stray = next(job for job in ordered if job.text not in {one.text for one in jobs})
        raise stray.row_error(f"job {quote(stray.text)} is not in the sheet {quote(times[0].sheet)}")
    routes = [[column.entry(places[job.text]) for column in order] for job in jobs]
    if layout != "route":
        steps = [[step for step in route if not is_blank(step.cell)] for route in routes]
        return by_machine_lines(jobs, rows, list(map(_by_rank, steps)) if layout == "ranks" else steps, times)
    if len(times) != len(order):
        raise machine_order.error(f"there are {len(order)} columns of machines for {len(times)} of times")
    lines = []
    for job, route in zip(jobs, routes, strict=True):
        pairs = [(step, column.entry(job.line)) for step, column in zip(route, times, strict=True)]
        # A shorter route ends in empty cells, or in zeros.
        ways = [
            Way(_named(step), None if is_blank(time.cell) else time, rows[job.line])
            for step, time in pairs
            if not all(is_blank(one.cell) or one.text == "0" for one in (step, time))
        ]
        lines += step_lines(job, rows[job.line], ways)
        check_steps(len(lines) - len(jobs))
    return lines


def _by_rank(steps: list[Entry]) -> list[Entry]:
    if wrong := next((step for step in steps if not step.text.isdecimal()), None):
        raise wrong.error(f"{quote(wrong.text)} is not a place in the route, such as 1 or 2")
    return [step._replace(cell=step.column.machine) for step in sorted(steps, key=lambda step: int(step.text))]


def _named(step: Entry) -> Entry:
    return step._replace(cell=f"M{step.text}" if step.text.isdecimal() else "" if is_blank(step.cell) else step.text)
