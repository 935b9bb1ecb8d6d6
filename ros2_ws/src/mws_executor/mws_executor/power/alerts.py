"""Tells people about a battery: a silent sensor, a charge under the reserve, and each charge's start and end."""

import math

from mws_core import Action
from mws_core.runtime.clock import Clock, Pace
from mws_executor.link.announcer import Announcer
from mws_executor.power.gauge import Gauge

_RECOVERED = 0.01
"""The share above its reserve from which a battery no longer counts as under it."""
_ROUNDING = 1e-4
"""The share by which a battery may be under its reserve unnoticed, as plans use it right down to that."""


class BatteryAlerts:
    """Watches a `gauge`, and announces each change once.

    A sensor that has never been heard counts as silent after `pace.silence`.
    """

    def __init__(self, *, gauge: Gauge, announcer: Announcer, clock: Clock, pace: Pace) -> None:
        self._gauge = gauge
        self._announcer = announcer
        self._name = announcer.name
        self._clock = clock
        self._pace = pace
        self._started = clock()
        self._silent = False
        self._under_reserve = False
        self._charging: Action | None = None

    @property
    def awaits_first_reading(self) -> bool:
        """Whether the sensor has not been heard since this start, and is still worth waiting for."""
        return not self._silent and self._gauge.measured_at == -math.inf

    def troubles(self) -> list[str]:
        """What is wrong now, as sentences for people."""
        troubles = []
        if self._silent:
            troubles.append(f"the battery sensor of {self._name} is silent, so its charge is an estimate")
        if self._under_reserve:
            troubles.append(f"the battery of {self._name} is under its reserve of {self._gauge.battery.reserve:.0%}")
        return troubles

    def check(self) -> None:
        """Warn of each new trouble. Call it after the gauge's `update`."""
        gauge = self._gauge
        known = self.troubles()
        was_silent = self._silent
        heard_before = gauge.measured_at > -math.inf
        is_overdue = self._clock() - self._started > self._pace.silence
        self._silent = not gauge.measured and (heard_before or is_overdue)
        margin = _RECOVERED if self._under_reserve else -_ROUNDING
        self._under_reserve = (gauge.measured or self._silent) and gauge.charge < gauge.battery.reserve + margin
        for trouble in self.troubles():
            if trouble not in known:
                self._announcer.warn(trouble)
        if was_silent and not self._silent:
            self._announcer.say(f"{self._name} has its battery sensor back, at {gauge.charge:.0%}")

    def note_charger(self, place: str | None) -> None:
        """Announce a charge that has ended or begun. `place` is where the robot is plugged in now, if anywhere."""
        now = self._clock()
        if self._charging and self._charging.location != place:
            begun = self._charging
            self._charging = None
            done = Action(self._name, "charge", begun.start, now - begun.start, location=begun.location)
            self._announcer.say(f"{self._name} stops charging, at {self._gauge.charge:.0%}", done=(done,))
        if place and not self._charging:
            self._charging = Action(self._name, "charge", now, 0, location=place)
            self._announcer.say(f"{self._name} charges at {place}, from {self._gauge.charge:.0%}")
