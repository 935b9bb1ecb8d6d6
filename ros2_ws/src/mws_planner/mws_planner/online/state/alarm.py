"""What people are told of the workstations that cannot be known to follow an alarm."""

import dataclasses
from collections.abc import Callable, Iterable

from mws_core import Site
from mws_core.protocol import RobotStatus
from mws_core.runtime.clock import Clock, Pace


class AlarmWatch:
    """Speaks for each robot and station that is lost during an alarm, or has not heard of it.

    Any other says for itself how it stands.

    Args:
        site: With every lane open.
        clock: Fleet seconds.
        pace: Its `silence` is the time that a workstation has to show that it has heard.
        warn: Tells operators.
    """

    def __init__(self, site: Site, clock: Clock, pace: Pace, warn: Callable[[str], None]) -> None:
        self._site = site
        self._clock = clock
        self._pace = pace
        self._warn = warn
        self._since: float | None = None
        self._warned_of: set[str] = set()

    def hear(self, alarm: bool) -> None:
        """Take in whether the `alarm` is on."""
        if not alarm:
            self._since = None
            self._warned_of.clear()
        elif self._since is None:
            self._since = self._clock()

    def shown(self, status: RobotStatus) -> RobotStatus:
        """A workstation's `status`, with the `alarm_detail` and `not_clear` that people are to see."""
        doubt = self._doubt(status)
        if not doubt and status.state != "lost":
            return status
        return dataclasses.replace(status, alarm_detail=doubt, not_clear=bool(doubt) and not status.is_station)

    def check(self, statuses: Iterable[RobotStatus]) -> None:
        """Warn once of each workstation that is in doubt. `statuses` has the latest of all."""
        doubts = {status.name: doubt for status in statuses if (doubt := self._doubt(status))}
        for name in sorted(doubts.keys() - self._warned_of):
            self._warn(f"{name} {doubts[name]}")
        self._warned_of = set(doubts)

    def _doubt(self, status: RobotStatus) -> str:
        """Why a workstation may not be following the alarm, reading on from its name; empty if there is no cause."""
        is_shelf = status.is_station and not status.machines
        if self._since is None or is_shelf:
            return ""
        was_heard = bool(status.journal)
        if status.state == "lost" and was_heard:
            if status.alarm_detail:
                return f"is out of reach in the alarm; its last word was that it {status.alarm_detail}"
            return f"is out of reach, so it may not know of the alarm, and its machines may be on{self._hint(status)}"
        if status.alarm_detail or self._clock() - self._since <= self._pace.silence:
            return ""
        if was_heard:
            return f"has not heard of the alarm, and its machines may be on{self._hint(status)}"
        return "has not been heard from, so it may not know of the alarm, and its machines may be on"

    def _hint(self, status: RobotStatus) -> str:
        at = self._site.locations[status.place]
        place = f"the lift {at.lift}" if at.lift else status.place
        level = f" on {at.level}" if at.level else ""
        return f"; look near {place}{level}"
