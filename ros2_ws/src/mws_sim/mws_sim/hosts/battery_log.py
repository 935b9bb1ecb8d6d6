"""What really happened to a simulated robot's battery."""

from collections.abc import Iterator
from typing import NamedTuple

from mws_core import Action


class BatteryPoint(NamedTuple):
    """A battery's charge, as a `share` from 0 to 1, at a `time` in seconds. It is linear between two points."""

    time: float
    share: float


class BatteryLog:
    """The real charge of the battery of one `robot`, and its spans at chargers, in the world's seconds."""

    def __init__(self, robot: str) -> None:
        self._robot = robot
        self.points: list[BatteryPoint] = []
        self.time_lost = 0.0
        """The seconds for which jobs waited while it drove to a charger, queued there or charged."""
        self._charges: list[Action] = []
        self._charging: tuple[str, float] | None = None
        """The charger that feeds it now, and since when."""
        self._losing_since: float | None = None

    def note_point(self, time: float, share: float, charger: str | None) -> None:
        """Record the `share` of its capacity at `time`, and the `charger` that feeds it from then on, if any."""
        if not self.points or self.points[-1] != (time, share):
            self.points.append(BatteryPoint(time, share))
        if self._charging and self._charging[0] != charger:
            self._charges += self._charge_under_way(time)
            self._charging = None
        if charger and not self._charging:
            self._charging = charger, time

    def note_errand(self, now: float, keeps_jobs_waiting: bool) -> None:
        """Record whether the need to charge `keeps_jobs_waiting` from `now` until the next call."""
        if self._losing_since is not None:
            self.time_lost += now - self._losing_since
        self._losing_since = now if keeps_jobs_waiting else None

    def charges(self, until: float) -> list[Action]:
        """Each span at a charger, as an action. One that is still under way ends at the second `until`."""
        return [*self._charges, *self._charge_under_way(until)]

    def _charge_under_way(self, end: float) -> Iterator[Action]:
        if self._charging and end > self._charging[1]:
            place, start = self._charging
            yield Action(self._robot, "charge", start, end - start, location=place)
