"""The hours in which a machine or a resource is open."""

from datetime import UTC, datetime, timedelta
from itertools import product
from zoneinfo import ZoneInfo

from tests.solver.random_plants import DAYS


def _moments(windows):
    return {time for window in windows for time in range(window["start"], window["end"])}


def open_moments(owner, instance, horizon):
    """With a weekly calendar, the unit is the hour."""
    calendar = next((one for one in instance.get("calendars", []) if one["id"] == owner.get("calendar")), {})
    regular = _moments(_shifts(calendar["weekly"], instance["clock"], horizon)) if "weekly" in calendar else None
    moments = set(range(horizon)) if regular is None else regular
    moments = moments - _moments(calendar.get("closed", [])) | _moments(calendar.get("overtime", []))
    return (moments - _moments(owner.get("unavailable", []))) & set(range(horizon))


def _shifts(weekly, clock, horizon):
    origin = datetime.fromisoformat(clock["origin"])
    zone, first = ZoneInfo(clock["timezone"]) if "timezone" in clock else origin.tzinfo, origin.date()
    for offset, shift in product(range(-2, horizon // 24 + 3), weekly):
        midnight = datetime(first.year, first.month, first.day, tzinfo=zone) + timedelta(days=offset)
        opens, closes = int(shift["from"][:2]), int(shift["to"][:2])
        if DAYS[midnight.weekday()] in shift["days"]:
            start, end = (midnight + timedelta(hours=hour) for hour in (opens, closes + 24 * (closes <= opens)))
            yield {
                key: (moment.astimezone(UTC) - origin) // timedelta(hours=1)
                for key, moment in (("start", start), ("end", end))
            }
