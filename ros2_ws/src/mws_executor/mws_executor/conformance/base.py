"""What the executor relies on in a base."""

import math
import time
from typing import ClassVar

from mws_core import Robot, Site
from mws_executor.bases.factory import make_base
from mws_executor.bases.interface import Base, BaseReport
from mws_executor.conformance.bench import Bench

_LINE = {
    "locations": {"a": {"x": 0, "y": 0}, "b": {"x": 0.25, "y": 0}, "c": {"x": 0.5, "y": 0}},
    "lanes": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}],
}


class BaseConformance(Bench):
    """Tests the base that `settings` names by driving it, in real time.

    The base must stand at the start of `route` for each test.
    """

    site: ClassVar[Site] = Site.model_validate(_LINE)
    """Where the base drives: by default, half a metre along x."""
    route: ClassVar[tuple[str, ...]] = ("a", "b", "c")
    """Places along lanes that lead both ways."""
    tolerance: ClassVar[float] = 0.1
    """The metres by which a standing base may be off, or seem to move."""

    def robot(self) -> Robot:
        """A robot with `settings` as its base, which starts at the beginning of `route`."""
        return Robot.model_validate({"name": "robot", "start": self.route[0], "base": dict(self.settings)})

    def test_it_stands_where_it_was_last(self) -> None:
        """A new driver reports `standing` at the place in its context."""
        self._assert_stands_at(self._poll(self._build()), self.route[0])

    def test_it_drives_there_and_back(self) -> None:
        """A drive shows as soon as `go` returns, and ends `standing` within `tolerance` of the last place."""
        base = self._build()
        for route in (self.route, self.route[::-1]):
            self._drive(base, route)

    def test_halt_stops_it_and_it_drives_on_from_the_reported_place(self) -> None:
        """Once a halted base says `standing` it moves no more, and it takes a route from the `place` it reports."""
        base = self._build()
        self._set_off(base, self.route)
        self.call(base.halt)
        halted = self._wait_until_standing(base)

        def is_still(report: BaseReport) -> bool:
            return report.state == "standing" and math.hypot(report.x - halted.x, report.y - halted.y) <= self.tolerance

        self.keeps(lambda: self._poll(base), is_still, 0.5, "it must stand still after `halt`")
        self._drive(base, self.route[self.route.index(halted.place) :])

    def test_a_new_route_replaces_the_old(self) -> None:
        """`go` needs no `halt` before it, even for a route that leads back."""
        base = self._build()
        place = self._set_off(base, self.route).place
        self._drive(base, self.route[self.route.index(place) :: -1])

    def test_relocalise_stops_it_and_takes_the_place(self) -> None:
        """The place shows in the very next report, and the base comes to stand there."""
        base = self._build()
        self._set_off(base, self.route)
        self.call(base.relocalise, self.route[0])
        assert self._poll(base).place == self.route[0], "`poll` must show the place as soon as `relocalise` returns"
        self._assert_stands_at(self._wait_until_standing(base), self.route[0])

    def test_close_releases_the_base(self) -> None:
        """A second driver can use the hardware after the first is closed, as when the executor restarts."""
        self._build().close()
        self._drive(self._build(), self.route)

    def _build(self) -> Base:
        base = make_base(self.robot(), self.site, time.monotonic, self.route[0], self.node)
        self.cleanup.callback(base.close)
        return base

    def _poll(self, base: Base) -> BaseReport:
        report = self.call(base.poll)
        assert isinstance(report, BaseReport), f"`poll` must return a BaseReport, not {report!r}"
        assert report.state != "failed", f"the drive failed: {report.detail}"
        assert report.place in self.route, f"{report} names a place that is not on the route"
        numbers = (report.x, report.y, report.yaw, report.time_to_place)
        assert all(map(math.isfinite, numbers)), f"{report} is not finite"
        return report

    def _set_off(self, base: Base, route: tuple[str, ...]) -> BaseReport:
        self.call(base.go, route)
        report = self._poll(base)
        under_way = report.state != "standing" or (report.place == route[-1] and not report.between)
        assert under_way, f"`poll` must show a drive as soon as `go` returns, not {report}"
        return report

    def _drive(self, base: Base, route: tuple[str, ...]) -> None:
        self._set_off(base, route)
        self._assert_stands_at(self._wait_until_standing(base), route[-1])

    def _wait_until_standing(self, base: Base) -> BaseReport:
        return self.until(lambda: self._poll(base), lambda report: report.state == "standing", "the base to stand")

    def _assert_stands_at(self, report: BaseReport, place: str) -> None:
        location = self.site.locations[place]
        assert (report.state, report.place, report.between) == ("standing", place, False), f"{report} is not at {place}"
        assert math.hypot(report.x - location.x, report.y - location.y) <= self.tolerance, f"{report} is off {place}"
