"""Docking at a charger, and noticing when that fails or the charger gives nothing."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mws_core import Robot
from mws_core.battery import JOULES_PER_WH, Battery
from mws_core.clock import Clock
from mws_core.protocol import ChargerFault
from mws_executor.bases.interface import Base, Docks
from mws_executor.power.gauge import Gauge

FIRST_RETRY = 300.0
"""Seconds after which a charger that has failed is tried again. They double with each failure in a row."""
_LAST_RETRY = 3600.0
_LEAST_TRIAL = 60.0
_TRIAL_SHARE = 0.025
"""A charger is judged once it should have given this share of the capacity, which any sensor would show."""
_FEEBLE = 0.2
"""One that gave less than this share of that is dead."""
_NEARLY_FULL = 0.88
"""From here on a sound charger may give next to nothing."""


class _Trial(NamedTuple):
    since: float
    level: float
    """The charge plus all that has been drawn, which only a charger raises."""


@dataclass
class _Failure:
    fault: ChargerFault
    pause: float
    until: float


class Plug:
    """Say with `want` where the robot is to charge, and call `connect` once it stands there."""

    def __init__(
        self,
        robot: Robot,
        battery: Battery,
        chargers: Mapping[str, float],
        parts: tuple[Base, Gauge],
        clock: Clock,
        warn: Callable[[str], None],
    ) -> None:
        self._name = robot.name
        # Nav2's own limit comes first, as it knows the cause.
        self._dock_timeout = robot.base.dock_timeout * 1.2
        self._joules = battery.capacity * JOULES_PER_WH
        self._chargers = chargers
        self._base, self._gauge = parts
        self._clock = clock
        self._warn = warn
        self.wanted: str | None = None
        self.since: float | None = None
        """When it was plugged in, if it is."""
        self._docking_since: float | None = None
        self._trial: _Trial | None = None
        self._failures: dict[str, _Failure] = {}

    @property
    def docking(self) -> bool:
        """While this holds, a drive would undo the docking."""
        return self._docking_since is not None

    @property
    def charger(self) -> str | None:
        """Where it is plugged in."""
        return None if self.since is None else self.wanted

    @property
    def faults(self) -> tuple[ChargerFault, ...]:
        return tuple(failure.fault for failure in self._failures.values() if self._clock() < failure.until)

    def can_use(self, place: str) -> bool:
        return place in self._chargers and all(fault.place != place for fault in self.faults)

    def want(self, place: str | None) -> None:
        if place != self.wanted:
            self.disconnect()
            self.wanted = place

    def connect(self) -> None:
        if self.since is not None or self.docking:
            return
        if isinstance(self._base, Docks):
            self._docking_since = self._clock()
            self._base.dock()
            self._follow_docking(self._docking_since)
        else:
            self.since = self._clock()

    def disconnect(self) -> None:
        if self.docking:
            self._base.halt()
        self._docking_since = None
        self.since = None
        self._trial = None

    def poll(self) -> None:
        if self._docking_since is not None:
            self._follow_docking(self._docking_since)
        if place := self.charger:
            self._judge(place)

    def forget_failures(self) -> None:
        self._failures.clear()

    def _follow_docking(self, since: float) -> None:
        report = self._base.poll()
        if report.state == "standing":
            self._docking_since = None
            self.since = self._clock()
        elif report.state == "failed":
            self._fail(f"{self._name} could not dock at {self.wanted} ({report.detail})", dead=False)
        elif self._clock() - since > self._dock_timeout:
            self._fail(f"{self._name} did not dock at {self.wanted} in {self._dock_timeout:g} s", dead=False)

    def _judge(self, place: str) -> None:
        gauge = self._gauge
        now = _Trial(self._clock(), gauge.charge + gauge.drawn)
        if self._trial is None or not gauge.measured or gauge.charge >= _NEARLY_FULL:
            self._trial = now if gauge.measured else None
            return
        seconds = now.since - self._trial.since
        promised = self._chargers[place] * seconds / self._joules
        if seconds < _LEAST_TRIAL or promised < _TRIAL_SHARE:
            return
        if now.level - self._trial.level < _FEEBLE * promised:
            self._fail(f"the charger at {place} gave {self._name} next to nothing in {seconds:.0f} s", dead=True)
        else:
            self._failures.pop(place, None)
            self._trial = now

    def _fail(self, cause: str, dead: bool) -> None:
        place = self.wanted or ""
        before = self._failures.get(place)
        pause = min(2 * before.pause, _LAST_RETRY) if before else FIRST_RETRY
        self._failures[place] = _Failure(ChargerFault(place, cause, dead), pause, self._clock() + pause)
        self.want(None)
        self._warn(f"{cause}; it tries there again in {math.ceil(pause / 60)} min")
