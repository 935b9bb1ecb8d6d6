"""What really happened to a simulated robot's battery."""

from collections.abc import Iterator
from typing import NamedTuple

from mws_core import Action


class BatteryPoint(NamedTuple):
    """Between two of these the charge runs straight."""

    time: float
    share: float


class BatteryLog:
    def __init__(self, robot: str) -> None:
        self._robot = robot
        self.points: list[BatteryPoint] = []
        self.time_lost = 0.0
        """The seconds for which jobs waited while it drove to a charger, queued there or charged."""
        self._charges: list[Action] = []
        self._fed: tuple[str, float] | None = None
        self._losing_since: float | None = None

    def note_point(self, time: float, share: float, charger: str | None) -> None:
        if not self.points or self.points[-1] != (time, share):
            self.points.append(BatteryPoint(time, share))
        if self._fed and self._fed[0] != charger:
            self._charges += self._charge_under_way(time)
            self._fed = None
        if charger and not self._fed:
            self._fed = charger, time

    def note_errand(self, now: float, keeps_jobs_waiting: bool) -> None:
        if self._losing_since is not None:
            self.time_lost += now - self._losing_since
        self._losing_since = now if keeps_jobs_waiting else None

    def charges(self, until: float) -> list[Action]:
        """With one that is still under way as ending at `until`."""
        return [*self._charges, *self._charge_under_way(until)]

    def _charge_under_way(self, end: float) -> Iterator[Action]:
        if self._fed and end > self._fed[1]:
            place, start = self._fed
            yield Action(self._robot, "charge", start, end - start, location=place)
