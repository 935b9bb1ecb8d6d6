"""Docking at a charger, and noticing when that fails or the charger gives nothing.

A charger is judged by an energy balance: over a trial, the rise in the charge plus all that was drawn is what it gave.
One that has failed is tried again after an exponential back-off.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mws_core import Robot, Site
from mws_core.model.battery import JOULES_PER_WH
from mws_core.protocol import ChargerFault
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import Base, Docks, LimitsCharge
from mws_executor.jobs.schedule import Leg
from mws_executor.power.gauge import Gauge

FIRST_RETRY = 300.0
"""Seconds after which a charger that has failed is tried again. They double with each failure in a row."""
_LAST_RETRY = 3600.0
_LEAST_TRIAL = 60.0
"""The least seconds over which a charger is judged."""
_TRIAL_SHARE = 0.025
"""A charger is judged once it should have given this share of the capacity, which any sensor would show."""
_FEEBLE = 0.2
"""One that gave less than this share of that is dead."""
_DRAW_ERROR = 0.5
"""The share by which a machine's real draw may be off. That can be more than all that a small charger gives."""
_NEARLY_FULL = 0.88
_UNDER_LIMIT = 0.1
"""The share by which a base that has stopped at its limit may run down before it takes charge again."""
_DOCK_MARGIN = 1.2
"""Times a base's `dock_timeout`. Nav2's own limit must run out first, as it knows the cause."""


class Supply(NamedTuple):
    """What a charger can be counted on to give: its `watts`, for so many more `seconds`."""

    watts: float = 0
    seconds: float = 0


class _Trial(NamedTuple):
    since: float
    level: float
    """The charge plus all that has been drawn, which only a charger raises."""
    drawn: float


@dataclass
class _Failure:
    fault: ChargerFault
    pause: float
    until: float


class Plug:
    """A robot's connection to a charger. Say with `want` where it is to charge, and `connect` once it stands there.

    Args:
        robot: For its name, and its base's `dock_timeout`.
        base: Is told to dock if it `Docks`, and asked for its limit if it `LimitsCharge`.
        gauge: Shows whether a charger gives.
        chargers: The watts of each charger of the site, by place.
        private: Those at which others park. The robot uses one only if its plan says so, as when its own are dead.
        clock: The robot's clock.
        warn: Tells people of a failure.

    Attributes:
        wanted: The place at which it is to charge, if any.
        since: When it was plugged in, if it is.
        gives: Whether the charger has been seen to work since then, as far as that can be seen.
    """

    def __init__(
        self,
        *,
        robot: Robot,
        base: Base,
        gauge: Gauge,
        chargers: Mapping[str, float],
        private: Collection[str] = (),
        clock: Clock,
        warn: Callable[[str], None],
    ) -> None:
        self._name = robot.name
        self._dock_timeout = robot.base.dock_timeout * _DOCK_MARGIN
        self._idle = gauge.battery.idle
        self._joules = gauge.battery.capacity * JOULES_PER_WH
        self._chargers = chargers
        self._own = [place for place in chargers if place not in private]
        self._base = base
        self._limiter = base if isinstance(base, LimitsCharge) else None
        self._gauge = gauge
        self._clock = clock
        self._warn = warn
        self.wanted: str | None = None
        self.since: float | None = None
        self.gives = False
        self._lowest = math.inf
        self._blocked: tuple[ChargerFault, ...] = ()
        self._docking_since: float | None = None
        self._trial: _Trial | None = None
        self._failures: dict[str, _Failure] = {}
        self._leg: Leg | None = None
        self._leg_ends: float | None = None

    @property
    def docking(self) -> bool:
        """Whether the base is docking. A drive would undo that."""
        return self._docking_since is not None

    @property
    def charger(self) -> str | None:
        """The place at which it is plugged in, if any."""
        return None if self.since is None else self.wanted

    @property
    def faults(self) -> tuple[ChargerFault, ...]:
        """The chargers that it will not use just now: those that have failed lately, and those it cannot get to."""
        failed = (failure.fault for failure in self._failures.values() if self._clock() < failure.until)
        return (*failed, *self._blocked)

    @property
    def nearly_full(self) -> float:
        """The share of the capacity from which a sound charger may give next to nothing."""
        return min(_NEARLY_FULL, self._limiter.charge_limit() - _UNDER_LIMIT) if self._limiter else _NEARLY_FULL

    @property
    def supply(self) -> Supply:
        """What is left of a timed charge. It is nothing until the charger has been seen to work."""
        if not (self.charger and self.gives and self._leg_ends):
            return Supply()
        return Supply(self._chargers[self.charger], max(0, self._leg_ends - self._clock()))

    def reachable_from(self, place: str, site: Site) -> list[str]:
        """The robot's own chargers, working or not, to which the lanes of `site` lead from `place`."""
        return [charger for charger in self._own if site.reaches(place, charger)]

    def can_use(self, place: str) -> bool:
        """Whether `place` has a charger with no fault."""
        return place in self._chargers and all(fault.place != place for fault in self.faults)

    def set_blocked(self, places: Collection[str], cause: str) -> None:
        """Say which `places` traffic control cannot get the robot to just now, and the `cause` for people."""
        self._blocked = tuple(
            ChargerFault(place, f"{self._name} cannot get to the charger at {place}, as {cause}")
            for place in self._own
            if place in places
        )

    def refuse_unknown(self, place: str) -> None:
        """Record a fault if `place` has no charger for this robot.

        A planner with another copy of the scenario must hear that the robot will not charge there.
        """
        if place not in self._chargers and all(fault.place != place for fault in self.faults):
            self._fail(place, f"by the scenario of {self._name}, there is no charger for it at {place}", dead=False)

    def want(self, place: str | None) -> None:
        """Say at which `place` the robot is to charge, if any. A change unplugs it."""
        if place != self.wanted:
            self.disconnect()
            self.wanted = place

    def connect(self) -> None:
        """Plug in at the wanted place, where the robot must stand. A base that docks begins to do so."""
        if self.since is not None or self.docking:
            return
        if isinstance(self._base, Docks):
            self._docking_since = self._clock()
            self._base.dock()
            self._follow_docking(self._docking_since)
        else:
            self.since = self._clock()

    def connect_for(self, leg: Leg) -> float | None:
        """Connect, and return the moment at which the charge `leg` ends. Its time runs once the robot is plugged in.

        It is None until then, and for a leg with no duration.
        """
        self.connect()
        if leg is not self._leg or self.since is None:
            self._leg = leg
            self._leg_ends = None
        if self.since is None or not leg.activity.duration:
            return None
        if self._leg_ends is None:
            self._leg_ends = self._clock() + leg.activity.duration
        return self._leg_ends

    def disconnect(self) -> None:
        """Unplug, or give up docking. The place stays wanted."""
        if self.docking:
            self._base.halt()
        self._docking_since = None
        self.since = None
        self.gives = False
        self._lowest = math.inf
        self._trial = None

    def poll(self) -> None:
        """Follow any docking, and judge the charger that the robot is plugged into."""
        if self._docking_since is not None:
            self._follow_docking(self._docking_since)
        if place := self.charger:
            charge = self._gauge.charge
            cannot_tell = charge >= self.nearly_full or not self._gauge.measured
            if charge > self._lowest or cannot_tell:
                self.gives = True
            self._lowest = min(self._lowest, charge)
            self._judge(place)

    def forget_failures(self) -> None:
        """Give every charger that has failed another try at once."""
        self._failures.clear()

    def _follow_docking(self, since: float) -> None:
        report = self._base.poll()
        place = self.wanted or ""
        if report.state == "standing":
            self._docking_since = None
            self.since = self._clock()
        elif report.state == "failed":
            self._fail(place, f"{self._name} could not dock at {place} ({report.detail})", dead=False)
        elif self._clock() - since > self._dock_timeout:
            self._fail(place, f"{self._name} did not dock at {place} in {self._dock_timeout:g} s", dead=False)

    def _judge(self, place: str) -> None:
        gauge = self._gauge
        now = _Trial(self._clock(), gauge.charge + gauge.drawn, gauge.drawn)
        if self._trial is None or not gauge.measured or gauge.charge >= self.nearly_full:
            self._trial = now if gauge.measured else None
            return
        seconds = now.since - self._trial.since
        promised = self._chargers[place] * seconds / self._joules
        if seconds < _LEAST_TRIAL or promised < _TRIAL_SHARE:
            return
        given = now.level - self._trial.level
        for_machines = now.drawn - self._trial.drawn - self._idle * gauge.drain * seconds / self._joules
        uncertainty = _DRAW_ERROR * for_machines
        self._trial = now
        if given + uncertainty < _FEEBLE * promised:
            cause = f"the charger at {place} gave {self._name} next to nothing in {seconds:.0f} s"
            self._fail(place, cause, dead=True)
        elif given >= _FEEBLE * promised:
            self._failures.pop(place, None)
            self.gives = True

    def _fail(self, place: str, cause: str, dead: bool) -> None:
        before = self._failures.get(place)
        pause = min(2 * before.pause, _LAST_RETRY) if before else FIRST_RETRY
        self._failures[place] = _Failure(ChargerFault(place, cause, dead), pause, self._clock() + pause)
        self.want(None)
        self._warn(f"{cause}; it tries there again in {math.ceil(pause / 60)} min")
