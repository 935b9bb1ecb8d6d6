"""The figures of a day."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from mws_core import InputError
from mws_core.calendar.times_of_day import instant_on
from mws_core.errors import shown
from mws_core.protocol import OPEN_STATES, DayFigures, JobStatus, Tally
from mws_core.rules.lateness import came_late
from mws_queue.history.alerts import Alerts
from mws_queue.storage.store import JobStore


def day_figures(store: JobStore, alerts: Alerts, zone: ZoneInfo, written: str = "") -> DayFigures:
    """Count up one day's jobs and alerts. Raises InputError.

    Args:
        store: Holds the jobs, and tells today's date.
        alerts: Holds the warnings.
        zone: The time zone in which the day runs from midnight to midnight.
        written: A date such as "2031-05-24", "yesterday", or "today", which empty text also means.
    """
    day = _day(written, datetime.fromtimestamp(store.utc(), zone).date())
    start = instant_on(day, time(), zone)
    end = instant_on(day + timedelta(1), time(), zone)
    ordered = _orders(store.between("submitted_utc", start, end))
    finished = _orders(s for s in store.between("finished_utc", start, end) if s.state not in OPEN_STATES)
    states = Counter(status.state for status in finished)
    delivered = [status for status in finished if status.state == "delivered"]
    waits = sorted(map(_wait, delivered)) or [0]
    return DayFigures(
        day.isoformat(),
        zone.key,
        ordered=len(ordered),
        delivered=len(delivered),
        cancelled=states["cancelled"],
        failed=states["failed"],
        open=sum(status.state in OPEN_STATES for status in ordered),
        late=sum(map(came_late, delivered)),
        customers=len({status.owner for status in ordered if status.owner}),
        alerts=sum(start <= alert.utc < end for alert in alerts.page().alerts),
        median_wait=statistics.median(waits),
        p95_wait=waits[math.ceil(0.95 * len(waits)) - 1],
        longest_wait=waits[-1],
        by_product=_tallies(status.product for status in delivered),
        by_robot=_tallies(status.robot for status in delivered),
        by_place=_tallies(status.ordered_for for status in delivered),
        stale=sum(status.stale for status in finished),
    )


def _orders(statuses: Iterable[JobStatus]) -> list[JobStatus]:
    return [status for status in statuses if not status.return_of]


def _day(written: str, today: date) -> date:
    if written in ("", "today"):
        return today
    if written == "yesterday":
        return today - timedelta(1)
    try:
        day = date.fromisoformat(written)
        if 1970 <= day.year < 3000:
            return day
    except ValueError:
        pass
    raise InputError(f"day: must be a date such as {today}, not {shown(written)}", "day")


def _wait(status: JobStatus) -> float:
    """The fleet seconds from a finished job's release to its end."""
    return max(0, status.finished_at - status.submitted_at - status.job.release)


def _tallies(names: Iterable[str]) -> tuple[Tally, ...]:
    return tuple(Tally(name, count) for name, count in Counter(names).most_common())
