"""When a product or a job can be had.

An order must be wanted within its product's `hours`. If it needs a machine that only stations have, one of those must
be open too: when it is wanted, and when its work may start. What has been accepted is finished after closing time.

Example. The galley opens at 06:00, and a burger takes a quarter of an hour. It can be ordered for now from 06:00, and
booked for 06:15 or later.
"""

import functools
import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, tzinfo

from mws_core.calendar.hours import OpeningHours
from mws_core.calendar.times_of_day import WEEKDAYS
from mws_core.errors import InputError
from mws_core.model.fleet_description import FleetDescription
from mws_core.model.jobs import Job, Product

_MOST_OPENINGS = 100
"""So many are tried in search of one that leaves time for the work."""


@dataclass(frozen=True)
class Opening:
    """The hours that an order depends on. Times are Unix times.

    Attributes:
        own: Those of its product.
        stations: Those in which each of its machines is on a robot, or at a station that is open.
        zone: The site's.
    """

    own: OpeningHours
    stations: OpeningHours
    zone: tzinfo

    @classmethod
    def of(cls, scenario: FleetDescription, product: Product | None, job: Job | None = None) -> "Opening":
        """That of an order of `product`, or with None of the whole `job`."""
        template = product or job
        machines = {step.machine for step in template.process} if template else set()
        own = OpeningHours.of(product.hours if product else None)
        return cls(own, _hours_of_machines(machines, scenario), scenario.site.zone)

    @property
    def hours(self) -> OpeningHours:
        """When it can be ordered for now."""
        return self.own & self.stations

    def first_time(self, wanted: float, lead: float = 0) -> float | None:
        """The first time from `wanted` on for which it can be had, if work starts `lead` real seconds before that.

        None if there is no such time.
        """
        for _ in range(_MOST_OPENINGS):
            opens = self.hours.opens(wanted, self.zone)
            if opens is None:
                return None
            work_starts = self.stations.opens(opens - lead, self.zone)
            if work_starts is None or work_starts == opens - lead:
                return opens
            wanted = math.ceil((work_starts + lead) / 60) * 60
        return None

    def require(self, subject: str, now: float, wanted: float, lead: float = 0, field: str = "product") -> None:
        """Raise InputError unless it can be had then. The message says when it can.

        Args:
            subject: What to call the order, such as "burger".
            now: The present.
            wanted: When it is wanted; `now` for at once.
            lead: The real seconds before that at which its work may start.
            field: The key to blame.
        """
        first = self.first_time(wanted, lead)
        if first == wanted:
            return
        closed = "closed now" if wanted == now else f"closed {_when(wanted, now, self.zone)}"
        if self.hours.is_open(wanted, self.zone):
            closed = f"not ready {_when(wanted, now, self.zone)}, as its station is closed while it would be made"
        if first is None:
            raise InputError(f"{subject} is closed until further notice", field)
        verb = "it opens" if first == self.hours.opens(wanted, self.zone) else "it can be booked to come"
        raise InputError(f"{subject} is {closed}; {verb} {_when(first, now, self.zone)}", field)


def _hours_of_machines(machines: Iterable[str], scenario: FleetDescription) -> OpeningHours:
    hours = OpeningHours()
    for machine in machines:
        at_stations = [OpeningHours.of(station.hours) for station in scenario.stations if machine in station.machines]
        if at_stations and not any(machine in robot.machines for robot in scenario.robots):
            hours &= functools.reduce(operator.or_, at_stations)
    return hours


def _when(instant: float, now: float, zone: tzinfo) -> str:
    """Such as "at 11:00", "tomorrow at 11:00" or "on Monday at 11:00"."""
    local = datetime.fromtimestamp(instant, zone)
    days = (local.date() - datetime.fromtimestamp(now, zone).date()).days
    if days == 0:
        return f"at {local:%H:%M}"
    if days == 1:
        return f"tomorrow at {local:%H:%M}"
    weekday = WEEKDAYS[local.weekday()].title()
    return f"on {weekday} at {local:%H:%M}" if days < 7 else f"on {weekday} {local:%Y-%m-%d} at {local:%H:%M}"
