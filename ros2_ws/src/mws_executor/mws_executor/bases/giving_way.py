"""Makes a base wait short of a place that another robot has."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from mws_core import Site
from mws_core.drivers.base_settings import BaseSettings
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import Base, BaseReport, ChangesLevel, Docks
from mws_executor.bases.right_of_way import RightOfWay

_ASK_EARLY = 1.0
"""Metres before the waiting spot at which a robot asks, so that it need not stop for a place that is free."""


class GivingWayBase:
    """Asks for the end of its route only on the approach, so a robot far away keeps nobody waiting."""

    def __init__(self, base: Base, site: Site, turns: RightOfWay, clock: Clock, settings: BaseSettings) -> None:
        self._base, self._site, self._turns, self._clock, self._settings = base, site, turns, clock, settings
        self._route: list[str] = []
        self._held_back = False
        self._waited_for: tuple[str, float] | None = None
        self._failure = ""
        turns.hold((base.poll().place,))

    def go(self, route: Sequence[str]) -> None:
        if self._route[-1:] != [route[-1]]:
            self._forget_route()
        self._route = list(route)
        self._held_back = self._must_wait(self._base.poll()) is not None
        if self._held_back:
            self._base.halt()
        else:
            self._base.go(self._rest(self._base.poll()))

    def halt(self) -> None:
        self._forget_route()
        self._base.halt()

    def relocalise(self, place: str) -> None:
        self._forget_route()
        self._base.relocalise(place)

    def change_level(self, place: str) -> None:
        self._forget_route()
        if isinstance(self._base, ChangesLevel):
            self._base.change_level(place)
        else:
            self._base.relocalise(place)

    def dock(self) -> None:
        if isinstance(self._base, Docks):
            self._base.dock()

    def close(self) -> None:
        self._forget_route()
        self._turns.hold(())
        self._base.close()

    def poll(self) -> BaseReport:
        self._turns.tick()
        report = self._base.poll()
        if report.state == "failed" or (report.state == "standing" and not self._held_back):
            self._route, self._held_back = [], False
            self._turns.withdraw()
        if self._route:
            report = self._approach(report)
        self._give_up_places(report)
        return replace(report, state="failed", detail=self._failure) if self._failure else report

    def _approach(self, report: BaseReport) -> BaseReport:
        goal, ahead = self._route[-1], self._must_wait(report)
        if ahead is None:
            self._waited_for = None
            if not self._held_back:
                return report
            self._held_back = False
            self._base.go(self._rest(report))
            return self._base.poll()
        if not self._held_back:
            self._held_back = True
            self._base.halt()
        if self._waited_for is None or self._waited_for[0] != ahead:
            self._waited_for = ahead, self._clock()
        elif self._clock() - self._waited_for[1] > self._settings.turn_timeout:
            self._forget_route()
            self._failure = (
                f"{ahead or 'another robot'} has kept {goal} for {self._settings.turn_timeout:g} s; "
                "does it have a `parking` place of its own?"
            )
        detail = f"waiting for {ahead} to leave {goal}" if ahead else f"asking the other robots for {goal}"
        return replace(report, state="waiting", detail=detail)

    def _must_wait(self, report: BaseReport) -> str | None:
        places = [self._site.locations[name] for name in self._rest(report)]
        points = [(report.x, report.y)] + [(place.x, place.y) for place in places]
        left = sum(itertools.starmap(math.dist, itertools.pairwise(points)))
        if left > self._settings.turn_distance + _ASK_EARLY and not self._held_back:
            return None
        ahead = self._turns.ask(self._route[-1])
        return ahead if left <= self._settings.turn_distance or self._held_back else None

    def _rest(self, report: BaseReport) -> list[str]:
        return self._route[self._route.index(report.place) :] if report.place in self._route else self._route

    def _give_up_places(self, report: BaseReport) -> None:
        if report.doubt:
            return
        # One that leaves keeps the place until it is past whoever waits: Nav2 passes a standing robot best.
        reach = self._settings.turn_distance * (1 if report.state == "driving" else 0.5)

        def near(name: str) -> bool:
            place = self._site.locations[name]
            return report.between and math.dist((report.x, report.y), (place.x, place.y)) <= reach

        holds = [name for name in self._turns.holds if near(name) or self._route[-1:] == [name]]
        if not report.between and report.place not in holds:
            holds.insert(0, report.place)
        self._turns.hold(tuple(holds))

    def _forget_route(self) -> None:
        self._route, self._held_back, self._waited_for, self._failure = [], False, None, ""
        self._turns.withdraw()
