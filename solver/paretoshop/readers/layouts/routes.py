"""Lines to routes: which lines are one operation."""

from dataclasses import dataclass, field

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.lines import Line, Lines, Way, check_steps
from paretoshop.readers.layouts.step_order import RANK, order_of
from paretoshop.readers.options import either
from paretoshop.readers.tables.table import Entry, Record
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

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

    def __init__(self, lines: Lines, is_told: bool, account: Account) -> None:
        self._lines, self._is_told = lines, is_told
        self._table = lines.lines[0].job.column.table
        self.routes: dict[str, Route] = {}
        self._steps: dict[tuple[str, str, str], Step] = {}
        self._count, self._last, self._run_began = 0, ("", "", ""), 0
        numbers = [line.row["sequence"].text for line in lines.lines if "sequence" in line.row]
        jobs = {line.job.text for line in lines.lines}
        self._sequence_counts_rows = len(jobs) > 1 and numbers == list(map(str, range(1, len(numbers) + 1)))
        finished = set()
        for line in lines.lines:
            if "status" in line.row and cell_means(line.row["status"].text) == "finished":
                finished.add(line.job.text)
                self._table.finished.append(self._table.rows[line.job.line])
            else:
                self._take(line)
        self.finished = finished - self.routes.keys()
        for route in self.routes.values():
            if not route.steps:
                problem = f"job {quote(route.name)} has no operations; remove the row if it is a remark"
                raise route.where.row_error(problem)
            if lines.layout in ("rows", "steps", "matrix"):
                labels = [step.sequence for step in route.steps], [step.name for step in route.steps]
                route.steps = [route.steps[place] for place in order_of(route.name, *labels, account)]
            _name_steps(route.steps)

    def _take(self, line: Line) -> None:
        job = line.job.text
        route = self.routes.get(job) or self.routes.setdefault(job, Route(line.job))
        route.rows.append(line.row)
        if job != self._last[0]:
            self._last, self._run_began = (job, "", ""), line.job.line
        name, sequence = (line.row[use].text if use in line.row else "" for use in ("operation", "sequence"))
        if not (name or sequence or line.ways):
            return
        if self._lines.are_steps:
            self._check_is_no_repeat(route, line)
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
        uses = {column.use for column in self._table.columns}
        if uses.isdisjoint(("operation", "sequence")):
            return "O1", ""
        if self._lines.layout == "matrix" or not any(self._last[1:]):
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
        rows = self._table.rows
        if not any(rows[way.machine.line].cells == rows[line.job.line].cells for way in step.ways):
            return False
        if self._may_come_back(route, step):
            raise self._twice(step, line)
        return True

    def _is_same_operation(self, route: Route, step: Step, line: Line) -> bool:
        machines = {way.machine.text: way.machine.row for way in step.ways}
        shared = next((way.machine.text for way in line.ways if way.machine.text in machines), None)
        is_matrix, may_come_back = self._lines.layout == "matrix", self._may_come_back(route, step)
        if not may_come_back and any("option_needs" in row for row in (line.row, *step.rows)):
            return True  # The same machine may come again with other people.
        if may_come_back and not (shared or is_matrix):
            raise self._twice(step, line)
        if not may_come_back and (shared or is_matrix):
            where = f"in row {step.where.row}" if is_matrix else f"on {quote(shared)} in row {machines[str(shared)]}"
            raise line.job.row_error(f"job {quote(route.name)}, operation {quote(step.name)} is {where} too")
        return not may_come_back

    def _may_come_back(self, route: Route, step: Step) -> bool:
        """Whether other operations of the job stand between, and no number says that this one is the same."""
        is_apart = step is not route.steps[-1] and step.where.line >= self._run_began
        is_placed = step.sequence and any(other.sequence != step.sequence for other in route.steps)
        is_told_rows = self._is_told and self._lines.layout == "rows"
        return is_apart and not is_placed and not RANK.fullmatch(step.name) and not is_told_rows

    def _twice(self, step: Step, line: Line) -> InputError:
        owner = f"job {quote(line.job.text)} has the operation {quote(step.name)} in row {step.where.row} too"
        advice = either(TWICE) if self._lines.layout == "rows" else "Rename one of them, or delete the row"
        return line.job.row_error(f"{owner}, and others between. {advice}")

    def _check_is_no_repeat(self, route: Route, line: Line) -> None:
        rows = self._table.rows
        before = route.steps[-1].where if route.steps and self._lines.layout == "steps" and not self._is_told else None
        if before and rows[before.line].cells == rows[line.job.line].cells:
            advice = "Delete it, or pass --layout steps if the work is done twice"
            raise line.job.row_error(f"it repeats row {before.row}. {advice}")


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
