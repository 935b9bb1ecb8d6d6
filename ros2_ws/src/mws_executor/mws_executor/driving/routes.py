"""Where a driver gets its routes: the interface, and the source for a robot that has the lanes to itself.

The other source is `mws_executor.traffic.granted_routes`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from mws_core import Site
from mws_core.model.waiting_points import doorways
from mws_core.protocol.ways import WayGrant, WayStop
from mws_executor.bases.interface import BaseReport


@dataclass(frozen=True)
class Intent:
    """What a robot means to do, at the end of a tick.

    Attributes:
        halted: Why it must not drive ("stuck", "paused", "stopped" or "out of service"), or empty.
        handing_over: Whether a fetch or a delivery is running.
        running_steps: How many steps are running, the processes too.
        stops: Estimates its next stops. It is a function, as only traffic control needs them.
    """

    halted: str
    handing_over: bool
    running_steps: int
    stops: Callable[[], Sequence[WayStop]]


@dataclass(frozen=True)
class RouteNews:
    """What a grant says besides how far to drive.

    Attributes:
        arrives_in: The seconds to the next stop by traffic control's timetable; 0 if that is not known.
        cut_off: The places that the robot cannot get to while other robots stand still.
        cut_off_by: Who is in the way, for people.
        removed: Whether an operator has just declared the robot removed from the lanes.
        takes_new_lane: Whether it leads along a lane that a reload has added, and that the robot does not know yet.
    """

    arrives_in: float
    cut_off: frozenset[str]
    cut_off_by: str
    removed: bool
    takes_new_lane: bool = False


class RouteSource(Protocol):
    """Decides which way a driver's base goes, and when it may. No method blocks."""

    has_timetable: bool
    """Whether its grants say when the base will be at its stops, as other robots may hold it up."""
    withheld: bool
    """Whether the base stands because this source has given it nothing to drive. That is no stall."""

    def route(self, place: str, goal: str | None, site: Site) -> list[str]:
        """The route to give a base that is at `place` or heads for it, on the open lanes of `site`.

        With no `goal`, or no way there, it ends at `place`. An empty route means that the base stops where it is.
        """

    def halt(self) -> None:
        """Stop whatever this source has set the base to drive."""

    def next_change(self, report: BaseReport, route: Sequence[str], site: Site | None) -> float:
        """The seconds until a drive along `route` needs a look; infinite if never. `site` is None before any drive."""

    def hear(self, grant: WayGrant) -> RouteNews | None:
        """Take a message from traffic control. Return None if it does not apply."""

    def advance(self, intent: Intent, *, has_goal: bool, pausing: bool) -> bool:
        """Let the base drive as far as it may, unless it is `pausing` before a retry.

        Return whether the base's report may have changed.
        """

    def announce(self, intent: Intent) -> None:
        """Tell whoever shares out the lanes where the robot is and where it wants to go."""


class ShortestRoutes:
    """The quickest way along the open lanes, driven at once and whole. There is nobody to ask or to tell.

    Args:
        whole_site: With the closed lanes too. Given that, a robot leaves a door that is closed while it is inside.
        home: It leaves on the side from which it gets here soonest.
    """

    has_timetable = False
    withheld = False

    def __init__(self, whole_site: Site | None = None, home: str = "") -> None:
        self._whole_site = whole_site
        self._home = home
        self._doorways = doorways(whole_site) if whole_site else {}

    def route(self, place: str, goal: str | None, site: Site) -> list[str]:
        """The quickest way to `goal`. With none, the base only drives to the end of its lane, which is `place`."""
        way = site.route(place, goal) if goal else []
        return way or [place, *self._way_out(place, site)]

    def halt(self) -> None:
        """Do nothing: only the driver gives the base commands."""

    def next_change(self, report: BaseReport, route: Sequence[str], site: Site | None) -> float:
        """The seconds until the base should be at the end of `route`."""
        if report.state != "driving" or site is None or report.place not in route:
            return math.inf
        rest = route[route.index(report.place) :]
        seconds = report.time_to_place + sum((self._whole_site or site).leg_times(rest))
        return seconds or math.inf

    def hear(self, grant: WayGrant) -> RouteNews | None:
        """Ignore the grant, which this robot has not asked for."""
        return None

    def advance(self, intent: Intent, *, has_goal: bool, pausing: bool) -> bool:
        """Change nothing: the base has its whole route already."""
        return False

    def announce(self, intent: Intent) -> None:
        """Tell nobody."""

    def _way_out(self, place: str, site: Site) -> list[str]:
        """The place to drive on to, if `place` lies in a doorway that no open lane of `site` leaves."""
        if self._whole_site is None or place not in self._doorways or len(site.times_from(place)) > 1:
            return []
        exits = self._whole_site.graph.successors(place)
        return sorted(exits, key=lambda beyond: site.travel(beyond, self._home))[:1]
