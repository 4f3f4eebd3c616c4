"""Lines to routes: which lines are one operation."""

from dataclasses import dataclass, field

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.lines import Line, Way, are_repeats, check_steps
from paretoshop.readers.layouts.step_order import RANK, order_of
from paretoshop.readers.options import either
from paretoshop.readers.tables.table import Entry, Record, Table
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

ROW_FOR_EACH_STEP = ("rows", "steps", "stages", "matrix")
TWICE = {"--layout steps": "each row is an operation of its own", "--layout rows": "these rows are one operation"}


@dataclass(eq=False)
class Step:
    """`where` points at its first row. `details` are those of its `rows` that come from further tables.

    `materials` are the rows that say what it consumes and produces.
    """

    name: str
    sequence: str
    where: Entry
    ways: list[Way] = field(default_factory=list)
    rows: list[Record] = field(default_factory=list)
    details: list[Record] = field(default_factory=list)
    materials: list[Record] = field(default_factory=list)


@dataclass(eq=False)
class Route:
    """`rows` are all of its job's or its product's."""

    where: Entry
    steps: list[Step] = field(default_factory=list)
    rows: list[Record] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.where.text


class RouteBuilder:
    """An operation's name that is left out is that of the row above."""

    def __init__(self, table: Table, lines: list[Line], account: Account) -> None:
        self._table = table
        self._layout = table.mapping.layout
        self._repeated_rows = table.mapping.repeated_rows
        self.routes: dict[str, Route] = {}
        self._steps: dict[tuple[str, str, str], Step] = {}
        self._count = 0
        self._last = ("", "", "")  # the job, the name and the sequence number of the row above
        self._run_began = 0  # the line since which the rows have been of one job
        self._has_names = bool(table.all("operation", "sequence")) or self._layout == "stages"
        numbers = [line.row["sequence"].text for line in lines if "sequence" in line.row]
        jobs = {line.job.text for line in lines}
        self._sequence_counts_rows = len(jobs) > 1 and numbers == list(map(str, range(1, len(numbers) + 1)))
        for line in lines:
            self._take(line)
        for route in self.routes.values():
            if not route.steps:
                problem = f"job {quote(route.name)} has no operations; remove the row if it is a remark"
                raise route.where.row_error(problem)
            if self._layout in ROW_FOR_EACH_STEP:
                labels = [step.sequence for step in route.steps], [step.name for step in route.steps]
                order = order_of(route.name, *labels, has_links=bool(table.all("after")), account=account)
                route.steps = [route.steps[place] for place in order]
            _name_steps(route.steps)

    @property
    def _is_each_line_a_step(self) -> bool:
        return self._layout not in ("rows", "stages", "matrix") or (self._layout == "matrix" and not self._has_names)

    def _take(self, line: Line) -> None:
        job = line.job.text
        route = self.routes.get(job) or self.routes.setdefault(job, Route(line.job))
        route.rows.append(line.row)
        if job != self._last[0]:
            self._last, self._run_began = (job, "", ""), line.job.line
        name, sequence = (line.row[use].text if use in line.row else "" for use in ("operation", "sequence"))
        if not (name or sequence or line.ways):
            return
        if self._is_each_line_a_step:
            if not self._repeats_the_last_step(route, line):
                self._add(route, Step(name, sequence, line.job), line)
            return
        if not name and (not sequence or sequence == self._last[2]):
            name, sequence = self._continued(line)
        elif not sequence and name == self._last[1]:
            sequence = self._last[2]
        self._last = (job, name, sequence)
        name = name or sequence
        # A number names one operation. A word names another at each place in the sequence.
        is_enough = RANK.fullmatch(name) and (self._sequence_counts_rows or name[0].isdigit())
        is_next_row = self._sequence_counts_rows and route.steps and route.steps[-1].name == name
        key = (job, name, "" if is_enough else route.steps[-1].sequence if is_next_row else sequence)
        step = self._steps.get(key)
        if step and self._is_repeat(route, step, line):
            self._table.repeated.append(self._table.rows[line.job.line])
        elif step and self._is_same_operation(route, step, line):
            step.ways += line.ways
            step.rows.append(line.row)
        else:
            self._steps[key] = self._add(route, Step(name, sequence, line.job), line)

    def _continued(self, line: Line) -> tuple[str, str]:
        if not self._has_names:
            return "O1", ""
        if self._layout == "matrix" or not any(self._last[1:]):
            raise line.job.row_error(f"job {quote(line.job.text)}: the operation's name is missing")
        return self._last[1:]

    def _add(self, route: Route, step: Step, line: Line) -> Step:
        step.ways, step.rows = list(line.ways), [line.row]
        route.steps.append(step)
        self._count += 1
        check_steps(self._count)
        return step

    def _is_repeat(self, route: Route, step: Step, line: Line) -> bool:
        """Whether the row was exported twice. A job may also come back to a step that has only a name."""
        is_same = any(are_repeats(self._table, way.machine.line, line.job.line) for way in step.ways)
        if not is_same or self._repeated_rows in ("add", "separate"):
            return False
        if self._may_come_back(route, step):
            raise self._twice(step, line)
        return True

    def _is_same_operation(self, route: Route, step: Step, line: Line) -> bool:
        machines = {way.machine.text: way.machine.row for way in step.ways}
        shared = next((way.machine.text for way in line.ways if way.machine.text in machines), None)
        is_matrix, may_come_back = self._layout == "matrix", self._may_come_back(route, step)
        if not may_come_back and any("option_needs" in row for row in (line.row, *step.rows)):
            return True  # The same machine may come again with other people.
        if (shared or is_matrix) and self._repeated_rows in ("add", "separate"):
            return self._repeated_rows == "add"
        if may_come_back and not (shared or is_matrix):
            raise self._twice(step, line)
        if not may_come_back and (shared or is_matrix):
            where = f"in row {step.where.row}" if is_matrix else f"on {quote(shared)} in row {machines[str(shared)]}"
            raise line.job.row_error(
                f"job {quote(route.name)}, operation {quote(step.name)} is {where} too"
                f"; repeated_rows in a mapping says whether such rows merge, add up or are separate"
            )
        return not may_come_back

    def _may_come_back(self, route: Route, step: Step) -> bool:
        """Whether other operations of the job stand between, and no number says that this one is the same."""
        is_apart = step is not route.steps[-1] and step.where.line >= self._run_began
        is_placed = step.sequence and any(other.sequence != step.sequence for other in route.steps)
        return is_apart and not is_placed and not RANK.fullmatch(step.name) and self._repeated_rows == "refuse"

    def _twice(self, step: Step, line: Line) -> InputError:
        owner = f"job {quote(line.job.text)} has the operation {quote(step.name)} in row {step.where.row} too"
        advice = "Rename one of them, or delete the row" if self._layout == "matrix" else either(TWICE)
        return line.job.row_error(f"{owner}, and others between. {advice}")

    def _repeats_the_last_step(self, route: Route, line: Line) -> bool:
        if self._layout != "steps" or not route.steps or self._repeated_rows in ("add", "separate"):
            return False
        before = route.steps[-1].where
        if not are_repeats(self._table, before.line, line.job.line):
            return False
        if self._repeated_rows == "refuse":
            advice = "Delete it, or pass --layout steps if the work is done twice"
            raise line.job.row_error(f"it repeats row {before.row}. {advice}")
        self._table.repeated.append(self._table.rows[line.job.line])
        return True


def _name_steps(steps: list[Step]) -> None:
    """An id must be unique in its job, so a name that comes again gets its number."""
    taken, seen = {step.name for step in steps}, set()
    for place, step in enumerate(steps, 1):
        name = step.name or f"O{place}"
        if name in seen:
            name = f"{name} ({step.sequence or place})"
        while name in seen or (name != step.name and name in taken):
            name += "'"
        seen.add(name)
        step.name = name
