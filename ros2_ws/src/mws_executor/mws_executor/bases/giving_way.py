"""Makes a base wait short of a place that another robot holds. `right_of_way` decides who may go."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from mws_core import Site
from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import Base, BaseReport, ChangesLevel, Docks
from mws_executor.bases.right_of_way import RightOfWay

_ASK_EARLY = 1.0
"""Metres before the waiting spot at which a robot asks, so that it need not stop for a place that is free."""


class GivingWayBase:
    """Wraps a base, so that it enters the last place of a route only with the right of way.

    It asks for that place only on the approach, so a robot far away keeps nobody waiting. Places that it merely passes
    are not asked for.

    Args:
        base: The base that does the driving.
        site: Gives the places' coordinates.
        right_of_way: This robot's part in the agreement with the others.
        clock: Times the waits, in seconds.
        settings: `turn_distance` is how many metres short of the place the robot waits, and `turn_timeout` the seconds
            of waiting for one robot after which the drive fails.
    """

    def __init__(self, base: Base, site: Site, right_of_way: RightOfWay, clock: Clock, settings: BaseSettings) -> None:
        self._base = base
        self._site = site
        self._right_of_way = right_of_way
        self._clock = clock
        self._settings = settings
        self._route: list[str] = []
        self._held_back = False
        self._waited_for: str | None = None
        self._waiting_since = 0.0
        self._failure = ""
        right_of_way.hold((base.poll().place,))

    def go(self, route: Sequence[str]) -> None:
        """Drive `route`, or wait if its end is near and not free. A route to the same end keeps the queue position."""
        if self._route[-1:] != [route[-1]]:
            self._forget_route()
        self._route = list(route)
        self._held_back = self._ask_for_goal(self._base.poll()) is not None
        if self._held_back:
            self._base.halt()
        else:
            self._base.go(self._remaining_route(self._base.poll()))

    def halt(self) -> None:
        """Stop, and leave the queue for the route's end."""
        self._forget_route()
        self._base.halt()

    def relocalise(self, place: str) -> None:
        """Leave the queue, and tell the wrapped base that it stands at `place`."""
        self._forget_route()
        self._base.relocalise(place)

    def change_level(self, place: str) -> None:
        """Pass on a lift's arrival at the cabin `place`. A base that knows no levels is relocalised there."""
        self._forget_route()
        if isinstance(self._base, ChangesLevel):
            self._base.change_level(place)
        else:
            self._base.relocalise(place)

    def dock(self) -> None:
        """Dock, if the wrapped base can."""
        if isinstance(self._base, Docks):
            self._base.dock()

    def close(self) -> None:
        """Release every place, and close the wrapped base."""
        self._forget_route()
        self._right_of_way.hold(())
        self._base.close()

    def poll(self) -> BaseReport:
        """Stop or drive on as the right of way demands, release the places left behind, and report."""
        self._right_of_way.tick()
        report = self._base.poll()
        if report.state == "failed" or (report.state == "standing" and not self._held_back):
            self._route = []
            self._held_back = False
            self._right_of_way.withdraw()
        if self._route:
            report = self._approach(report)
        self._release_places(report)
        return replace(report, state="failed", detail=self._failure) if self._failure else report

    def _approach(self, report: BaseReport) -> BaseReport:
        """Hold the base back or let it go on, and return its report as it stands then."""
        goal = self._route[-1]
        ahead = self._ask_for_goal(report)
        if ahead is None:
            self._waited_for = None
            if not self._held_back:
                return report
            self._held_back = False
            self._base.go(self._remaining_route(report))
            return self._base.poll()
        if not self._held_back:
            self._held_back = True
            self._base.halt()
        if self._waited_for != ahead:
            self._waited_for = ahead
            self._waiting_since = self._clock()
        elif self._clock() - self._waiting_since > self._settings.turn_timeout:
            self._forget_route()
            self._failure = (
                f"{ahead or 'another robot'} has kept {goal} for {self._settings.turn_timeout:g} s; "
                "does it have a `parking` place of its own?"
            )
        detail = f"waiting for {ahead} to leave {goal}" if ahead else f"asking the other robots for {goal}"
        return replace(report, state="waiting", detail=detail)

    def _ask_for_goal(self, report: BaseReport) -> str | None:
        """Ask for the route's end if it is near. Returns None to drive on, or whom to wait for as `RightOfWay.ask`."""
        places = [self._site.locations[name] for name in self._remaining_route(report)]
        points = [(report.x, report.y)] + [(place.x, place.y) for place in places]
        metres_left = sum(itertools.starmap(math.dist, itertools.pairwise(points)))
        if metres_left > self._settings.turn_distance + _ASK_EARLY and not self._held_back:
            return None
        ahead = self._right_of_way.ask(self._route[-1])
        at_waiting_spot = metres_left <= self._settings.turn_distance or self._held_back
        return ahead if at_waiting_spot else None

    def _remaining_route(self, report: BaseReport) -> list[str]:
        if report.place not in self._route:
            return self._route
        return self._route[self._route.index(report.place) :]

    def _release_places(self, report: BaseReport) -> None:
        """Keep only the places that the robot is at, near or let into. During a localisation fault, keep them all."""
        if report.doubt:
            return
        # One that leaves keeps the place until it is past whoever waits: Nav2 passes a standing robot best.
        reach = self._settings.turn_distance * (1 if report.state == "driving" else 0.5)

        def near(name: str) -> bool:
            place = self._site.locations[name]
            return report.between and math.dist((report.x, report.y), (place.x, place.y)) <= reach

        holds = [name for name in self._right_of_way.holds if near(name) or self._route[-1:] == [name]]
        if not report.between and report.place not in holds:
            holds.insert(0, report.place)
        self._right_of_way.hold(tuple(holds))

    def _forget_route(self) -> None:
        self._route = []
        self._held_back = False
        self._waited_for = None
        self._failure = ""
        self._right_of_way.withdraw()
