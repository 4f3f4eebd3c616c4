"""Tells the layout of the table of operations, from its titles and its cells."""

import re
from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.grids.grid import Row
from paretoshop.readers.guess import doubts, inference, matrix, routes, rows, steps
from paretoshop.readers.guess.fields import refuse_times_of_no_step, take_operation_fields
from paretoshop.readers.guess.job_columns import take_jobs
from paretoshop.readers.guess.labels import take_label
from paretoshop.readers.guess.machines import take_machine_times
from paretoshop.readers.guess.operation_columns import take_operation
from paretoshop.readers.guess.progress import take_quantities_done
from paretoshop.readers.guess.purposes import of_kind
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.layouts.lines import check_steps, check_ways
from paretoshop.readers.mapping.model import REPEATS_BY_FLAG
from paretoshop.readers.options import Layout

ONE_MACHINE = "machine"


class LayoutGuess:
    """Gives the columns of the operations their uses. `told` is the layout that --layout names."""

    def __init__(self, table: SheetGuess, tables: Sequence[SheetGuess], told: Layout | None, account: Account) -> None:
        self._table = table
        self._tables = tables
        self._told = told
        self._account = account
        if not table.rows:
            raise table.error("there is no row below the header")
        check_ways(len(table.rows))
        label = take_label(table, account) if told in (None, "rows", "steps", "matrix") else None
        if not label:
            take_jobs(table, account)
        self._keys = [label] if label else []  # the columns that name and number the operations
        firsts: dict[str, Row] = {}
        pairs = zip(table.jobs, table.rows, strict=True)
        self._is_row_per_job = all(firsts.setdefault(job, row).cells == row.cells for job, row in pairs)
        table.mapping.repeated_rows = REPEATS_BY_FLAG.get(told, "refuse")

    def layout(self) -> str:
        table = self._table
        doubts.check_untitled_cells(table)
        take_quantities_done(table, self._tables)
        if machine_order := of_kind(self._tables, "machine order"):
            return self._with_machine_order(machine_order[0])
        pairs = [] if self._told == "flow" else routes.take_pairs(table)
        may_list_routes = not (pairs or self._keys) and self._told not in ("rows", "steps", "stages", "matrix", "flow")
        if may_list_routes and (layout := self._listed()):
            return layout
        self._keys = self._keys or take_operation(table, self._account)
        # There are at least so many, which shows before the work.
        check_steps(len(set(zip(table.jobs, *(key.filled_down for key in self._keys[:1]), strict=True))))
        if pairs:
            return self._in_pairs(pairs)
        if self._told in ("route", "route-by-machine", "ranks"):
            raise table.lack("route")
        machines = rows.machine_columns(table)
        has_time = any(matrix.is_plain_time(one) for one in table.offers("duration", "per_piece"))
        if self._told in ("rows", "steps", "stages") or (
            not self._told and (machines or has_time or self._has_unknown_machine())
        ):
            return self._rows(machines)
        return self._matrix()

    def _take_fields(self, are_of_jobs: bool = False) -> None:
        if are_of_jobs:
            refuse_times_of_no_step(self._table)
            for key in self._keys:
                key.use = None
        take_operation_fields(self._table, self._account, has_resources=bool(of_kind(self._tables, "resources")))

    def _with_machine_order(self, machine_order: SheetGuess) -> str:
        take_jobs(machine_order, self._account, is_row_per_job=True)
        times = [self._table.use(one, "duration") for one in routes.step_columns(self._table) if not one.use]
        order = [machine_order.use(one, "route") for one in routes.step_columns(machine_order) if not one.use]
        if not order:
            raise machine_order.lack("route")
        self._take_fields(are_of_jobs=True)
        return routes.paired_layout(times, order, self._told)

    def _listed(self) -> str | None:
        table = self._table
        if not self._is_row_per_job and not self._told:
            return None
        has_times = any(not one.meaning.has("total") for one in table.offers("duration", "per_piece"))
        layout = "route" if not has_times and routes.timed_step_columns(table) else self._route_beside_times()
        if layout:
            self._take_fields(are_of_jobs=True)
        return layout

    def _route_beside_times(self) -> str | None:
        table = self._table
        if not (route := routes.route_column(table)):
            return None
        times = [one for one in matrix.time_columns(table) if one is not route]
        table.use(route, "route")
        if route.role == "machine" and not self._told:
            self._account.warn(
                f"took the lists under {route.name} for routes; if they are alternatives, pass --layout rows"
            )
        if len(times) > 1 and not any(map(matrix.is_plain_time, times)):
            for column in times:
                table.use(column, "duration")
            return "route-by-machine"
        if not table.take("duration", "per_piece"):
            if not times:
                raise table.lack("duration")
            table.use(times[0], "duration")
        return "route"

    def _in_pairs(self, machines: list[ColumnGuess]) -> str:
        are_options = self._keys or not self._is_row_per_job or any(one.meaning.has("alternative") for one in machines)
        if self._told in ("rows", "steps", "matrix") or (are_options and not self._told):
            self._take_fields()
            if not self._keys:
                self._table.mapping.repeated_rows = "separate"
            return "rows" if self._keys and self._told != "steps" else "steps"
        if not self._told:
            self._account.warn(
                "took the pairs of columns for a job's steps; if they are alternatives, pass --layout rows"
            )
        self._take_fields(are_of_jobs=True)
        return "route"

    def _has_unknown_machine(self) -> bool:
        """Then the columns of numbers are no matrix, unless their titles are those of machines."""
        times = matrix.time_columns(self._table)
        is_matrix = any(one.meaning.tag or one.meaning.has("equipment", "process") or not one.is_full for one in times)
        named = inference.possible_machine_columns(self._table) or self._table.offers("group")
        return not is_matrix and any(column not in times for column in named)

    def _rows(self, named: list[ColumnGuess]) -> str:
        table = self._table
        machines = rows.take_machines(table, named)
        if not rows.take_times(table) and not take_machine_times(table, of_kind(self._tables, "machines")):
            inference.infer_time(table, self._account)
        if not machines and not rows.marked_machines(table):
            machines = self._inferred_machines()
        self._keys = [key for key in self._keys if key not in machines]
        if self._told != "steps":
            steps.merge_component_rows(table, self._keys, self._account)
        self._take_fields()
        doubts.check_one_route_each(table, self._keys)
        if self._told:
            return self._told
        if self._keys:
            return "steps" if machines and steps.are_linked_by_machine(machines[0], self._keys) else "rows"
        if machines and table.mapping.shape != "side-by-side" and not steps.are_linked_by_machine(machines[0], []):
            return steps.layout_without_names(machines[0], self._account)
        return "steps"

    def _inferred_machines(self) -> list[ColumnGuess]:
        if column := inference.infer_machine(self._table, self._account):
            return [column]
        if any(len(table.rows) > 1 for table in of_kind(self._tables, "machines")):
            raise self._table.lack("machine")
        self._table.mapping.constants["machine"] = ONE_MACHINE
        return []

    def _matrix(self) -> str:
        table = self._table
        columns = matrix.time_columns(table)
        if not any(column.values for column in columns):
            raise table.error(
                "the header needs the columns machine and duration, or one for each machine. "
                "Name them with --column machine=TITLE and --column duration=TITLE"
            )
        columns = matrix.with_hidden_machines(table, columns, self._keys[0]) if self._keys else columns
        is_flow = self._told == "flow"
        if not self._told and not self._keys and self._is_row_per_job and len(columns) > 1:
            is_flow = matrix.is_flow_shop(table, columns, self._account)
        matrix.check_machines(table, columns, is_flow, self._account)
        for column in columns:
            table.use(column, "duration")
        matrix.check_none_is_dropped(table, columns)
        if not is_flow:
            self._take_fields()
            doubts.check_one_route_each(table, self._keys)
            return "matrix"
        matrix.check_due_is_no_stage(table, columns)
        for column in (column for column in columns if column.measure.seconds):
            column.mapping.machine = re.sub(r"\s*[(\[][^()]*[)\]]$", "", column.title) or None
        self._take_fields(are_of_jobs=True)
        return "flow"
