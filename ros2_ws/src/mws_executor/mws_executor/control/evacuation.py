"""What a robot does while the alarm is on: it gets out of people's way, or says where it stands."""

import functools

from mws_core import Site
from mws_core.model.rides import ride_ends
from mws_core.model.waiting_points import doorways
from mws_core.rules.shelters import ShelterRank, nearest_shelter, ranks_for, shelter_ranks
from mws_core.runtime.clock import Clock
from mws_executor.driving.driver import Driver
from mws_executor.jobs.steps import StepExecutor
from mws_executor.link.announcer import Announcer
from mws_executor.power.manager import PowerManager

PATIENCE = 20.0
"""Seconds for which a robot stands in people's way before it says that it cannot get clear."""
_HALTS = {"stopped": "the fleet is stopped", "paused": "it is paused", "stuck": "it is stuck"}


class Evacuation:
    """Steers the base to a shelter. In each tick of an alarm call `steer` unless the robot is halted, then `watch`.

    Under traffic control the traffic node chooses the shelter, as each holds one robot. Otherwise the robot does.

    Args:
        site: With every lane, as people find it.
        own_site: With the lanes that the robot takes, open or closed.
        home: The robot's.
        driver: What it steers.
        steps: A hand-over among them is put off.
        power: None for a robot with no battery.
        announcer: Warns when the robot cannot get clear.
        clock: The robot's clock.

    Attributes:
        shelter: The place at which the robot is to wait; None until one is chosen.
        detail: Where the robot is, reading on from its name; empty outside an alarm.
        not_clear: Whether it stands in people's way, and gets no further.
    """

    def __init__(
        self,
        *,
        site: Site,
        own_site: Site,
        home: str,
        driver: Driver,
        steps: StepExecutor,
        power: PowerManager | None,
        announcer: Announcer,
        clock: Clock,
    ) -> None:
        self._site = site
        self._own_site = own_site
        self._home = home
        self._driver = driver
        self._steps = steps
        self._power = power
        self._announcer = announcer
        self._clock = clock
        self._chooses = driver.timetable is None
        self._open_site: Site | None = None
        self._floor = own_site
        self._began: float | None = None
        self.shelter: str | None = None
        self.detail = ""
        self.not_clear = False

    def hear(self, shelter: str) -> None:
        """Take the `shelter` that traffic control has chosen; empty if it has none."""
        self.shelter = shelter if shelter in self._site.locations else None

    def steer(self, site: Site) -> None:
        """Head for the shelter, on the open lanes of `site`."""
        self._steps.put_off_handover()
        if site is not self._open_site:
            self._open_site = site
            self._floor = site.without_lanes(ride_ends(site))
        if self._chooses:
            self.shelter = nearest_shelter(self._driver.report.place, self._ranks, self._floor)
        stays = self.shelter is None or self._driver.stands_at(self.shelter)
        if self._power and (self._power.plug.docking or not stays):
            self._power.plug.want(None)
        self._driver.head_for(self.shelter, self._floor)

    def watch(self, halted: str) -> None:
        """Bring `detail` and `not_clear` up to date. `halted` is "stuck", "paused", "stopped" or empty."""
        now = self._clock()
        if self._began is None:
            self._began = now
        was_not_clear = self.not_clear
        place = self._driver.report.place
        rank = self._ranks.get(place)
        is_clear = self._driver.stands_at(place) and rank is not None and rank.is_clear
        has_waited = min(self._driver.still_for, now - self._began) > PATIENCE
        self.not_clear = not is_clear and (bool(halted) or has_waited)
        if is_clear:
            self.detail = f"is clear, {self._whereabouts()}"
        elif self.not_clear:
            self.detail = f"cannot get clear, and stands {self._whereabouts()}: {_HALTS.get(halted) or self._cause()}"
        else:
            self.detail = f"is on its way to {self.shelter}" if self.shelter else "is getting out of the way"
        if self.not_clear and not was_not_clear:
            self._announcer.warn(f"{self._announcer.name} {self.detail}")
        elif was_not_clear and not self.not_clear:
            self._announcer.say(f"{self._announcer.name} {self.detail}")

    def end(self) -> None:
        """Forget the alarm, if there was one."""
        self._began = None
        self.detail = ""
        self.not_clear = False

    @functools.cached_property
    def _ranks(self) -> dict[str, ShelterRank]:
        return ranks_for(self._home, shelter_ranks(self._site), self._own_site)

    @functools.cached_property
    def _doorways(self) -> dict[str, str]:
        return doorways(self._site)

    def _whereabouts(self) -> str:
        report = self._driver.report
        at = self._site.locations[report.place]
        level = f" on {at.level}" if at.level else ""
        if at.lift:
            return f"{'in or before' if report.between else 'in'} the lift {at.lift}{level}"
        if door := self._doorways.get(report.place):
            return f"in the door {door}{level}"
        if report.between:
            return f"on the way to {report.place}{level}, at x {report.x:.0f} m and y {report.y:.0f} m"
        return f"at {report.place}{level}"

    def _cause(self) -> str:
        driver = self._driver
        if hindrance := driver.report.detail or driver.problem:
            return hindrance
        if self.shelter is None:
            return "it has no way to a better place" if self._chooses else "traffic control has found it no place"
        return "it can get to no better place" if driver.stands_at(self.shelter) else "the base gets no further"
