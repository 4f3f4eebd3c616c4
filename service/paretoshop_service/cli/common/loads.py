"""The load of machines and resources by day and by week, for people."""

from paretoshop_schemas import Schedule
from paretoshop_schemas.messages.result import Loads, PeriodLoad
from paretoshop_service.cli.common.display import print_rows, print_section

MOST_PERIODS = 14


def print_loads(schedule: Schedule) -> None:
    explanation = schedule.explanation
    if not (explanation and explanation.load_by_week and explanation.load_by_day):
        print_section("There is no load by day and week: that needs a clock, and some work.", [])
        return
    unlimited = {use.machine for use in explanation.machines if use.unlimited}
    for heading, loads in (("week of", explanation.load_by_week), ("day", explanation.load_by_day)):
        print_section(f"Load by {heading.split()[0]}, as a share of the open hours (- is closed):", [])
        print_rows([heading, *(day[5:] for day in loads.dates[:MOST_PERIODS])], _rows(loads, unlimited))
        if loads.dates[MOST_PERIODS:]:
            print_section("--json has the later ones too.", [])


def _rows(loads: Loads, unlimited: set[str]) -> list[list[str]]:
    """An unlimited machine has no share to show."""
    limited = [row for row in loads.rows if row.kind != "machine" or row.id not in unlimited]
    return [[f"{row.kind} {row.id}", *_shares(row)[:MOST_PERIODS]] for row in limited]


def _shares(row: PeriodLoad) -> list[str]:
    return [f"{busy / hours:.0%}" if hours else "-" for busy, hours in zip(row.busy, row.open, strict=True)]
