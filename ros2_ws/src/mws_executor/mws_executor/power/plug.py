"""Docking at a charger, and noticing when that fails or the charger gives nothing."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mws_core import Robot
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.protocol import ChargerFault
from mws_core.runtime.clock import Clock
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
_DRAW_ERROR = 0.5
"""The share by which a machine's real draw may be off. That can be more than all that a small charger gives."""
_NEARLY_FULL = 0.88
"""From here on a sound charger may give next to nothing."""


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
        self._idle = battery.idle
        self._joules = battery.capacity * JOULES_PER_WH
        self._chargers = chargers
        self._base, self._gauge = parts
        self._clock = clock
        self._warn = warn
        self.wanted: str | None = None
        self.since: float | None = None
        """When it was plugged in, if it is."""
        self.gives = False
        """Whether the charger has been seen to work since then, as far as that can be seen."""
        self._lowest = math.inf
        self._blocked: tuple[ChargerFault, ...] = ()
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
        failed = (failure.fault for failure in self._failures.values() if self._clock() < failure.until)
        return (*failed, *self._blocked)

    def can_use(self, place: str) -> bool:
        return place in self._chargers and all(fault.place != place for fault in self.faults)

    def set_blocked(self, places: Collection[str], cause: str) -> None:
        """Say which places traffic control cannot get the robot to just now."""
        self._blocked = tuple(
            ChargerFault(place, f"{self._name} cannot get to the charger at {place}, as {cause}")
            for place in self._chargers
            if place in places
        )

    def refuse_unknown(self, place: str) -> None:
        """A planner with another copy of the scenario must hear that the robot will not charge at `place`."""
        if place not in self._chargers and all(fault.place != place for fault in self.faults):
            self._fail(place, f"by the scenario of {self._name}, there is no charger for it at {place}", dead=False)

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
        self.gives = False
        self._lowest = math.inf
        self._trial = None

    def poll(self) -> None:
        if self._docking_since is not None:
            self._follow_docking(self._docking_since)
        if place := self.charger:
            charge = self._gauge.charge
            self.gives |= charge > self._lowest or charge >= _NEARLY_FULL or not self._gauge.measured
            self._lowest = min(self._lowest, charge)
            self._judge(place)

    def forget_failures(self) -> None:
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
        if self._trial is None or not gauge.measured or gauge.charge >= _NEARLY_FULL:
            self._trial = now if gauge.measured else None
            return
        seconds = now.since - self._trial.since
        promised = self._chargers[place] * seconds / self._joules
        if seconds < _LEAST_TRIAL or promised < _TRIAL_SHARE:
            return
        given = now.level - self._trial.level
        for_machines = now.drawn - self._trial.drawn - self._idle * gauge.drain * seconds / self._joules
        doubt = _DRAW_ERROR * for_machines
        self._trial = now
        if given + doubt < _FEEBLE * promised:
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
