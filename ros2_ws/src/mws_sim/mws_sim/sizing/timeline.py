"""What a robot's base was busy with at each moment of a simulated run."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from mws_core import Action
from mws_executor.bases.simulated import TrackPoint
from mws_sim.outcome import Outcome

Kind = Literal["driving", "traffic", "lift", "charger", "machine", "station", "place", "handover"]


class Cause(NamedTuple):
    """What time goes to. `name` is that of the machine, the station or the place."""

    kind: Kind
    name: str = ""


class Stretch(NamedTuple):
    """The seconds from `start` to `end`, which went to a `cause`, or to nothing."""

    start: float
    end: float
    cause: Cause | None


DRIVING = Cause("driving")
CHARGER = Cause("charger")
LIFT = Cause("lift")
_IN_THE_PLACE = 0.25
"""A robot that is held back waits for its next stop if another works there for this share of the time."""


class Timeline:
    """The stretches of one `robot` in an `outcome`. They follow each other with no gap, from time 0."""

    def __init__(self, outcome: Outcome, robot: str) -> None:
        stops = sorted((a for a in outcome.plan.actions if a.location and a.type != "move"), key=lambda a: a.start)
        self._stops = [stop for stop in stops if stop.robot == robot]
        self._others_stops = [stop for stop in stops if stop.robot != robot]
        # A robot that only tops up while it is idle loses nothing by that.
        self._minds_charging = bool(outcome.lost_to_charging.get(robot))
        drives = list(self._drives(outcome.tracks[robot]))
        self._rides = [drive for drive in drives if drive.cause == LIFT]
        busy = [
            *drives,
            *(Stretch(stop.start, stop.end, self._cause_of_stop(stop)) for stop in self._stops),
            *(Stretch(start, end, self._cause_of_hold(start, end)) for start, end in outcome.held.get(robot, ())),
        ]
        self._stretches = list(self._without_gaps(busy))

    def before(self, time: float) -> Stretch:
        """The stretch that holds the moment just before `time`, which is above 0."""
        return self._stretches[bisect.bisect_left(self._stretches, time, key=lambda stretch: stretch.end)]

    def seconds_of(self, cause: Cause, start: float, end: float) -> float:
        """How many of the seconds from `start` to `end` went to `cause`."""
        seconds = 0.0
        while end > max(start, 0):
            stretch = self.before(end)
            if stretch.cause == cause:
                seconds += end - max(start, stretch.start)
            end = stretch.start
        return seconds

    def charges_next(self, time: float) -> bool:
        """Whether the robot's next stop after `time` was a charge, if its jobs ever waited for one."""
        stop = self._next_stop(time)
        return self._minds_charging and stop is not None and stop.type == "charge"

    def _without_gaps(self, busy: list[Stretch]) -> Iterator[Stretch]:
        now = 0.0
        for stretch in sorted(busy, key=lambda stretch: stretch.start):
            if stretch.start > now:
                yield Stretch(now, stretch.start, None)
                now = stretch.start
            if stretch.end > now:
                yield stretch._replace(start=now)
                now = stretch.end
        yield Stretch(now, math.inf, None)

    def _drives(self, track: Sequence[TrackPoint]) -> Iterator[Stretch]:
        for a, b in itertools.pairwise(track):
            if a.level != b.level:
                yield Stretch(a.time, b.time, LIFT)
            elif (a.x, a.y) != (b.x, b.y):
                yield Stretch(a.time, b.time, CHARGER if self.charges_next(a.time) else DRIVING)

    def _cause_of_stop(self, stop: Action) -> Cause | None:
        if stop.type == "charge":
            return CHARGER if self._minds_charging else None
        return Cause("handover") if stop.type == "deliver" else Cause("place", stop.location)

    def _cause_of_hold(self, start: float, end: float) -> Cause:
        """What traffic control held the robot back for: its next stop, a lift just before or after, or the lanes."""
        stop = self._next_stop(start)
        if stop:
            there = (other for other in self._others_stops if other.location == stop.location)
            occupied = sum(max(0, min(end, other.end) - max(start, other.start)) for other in there)
            if occupied > _IN_THE_PLACE * (end - start):
                return CHARGER if stop.type == "charge" else Cause("place", stop.location)
        ride = next((ride for ride in self._rides if ride.end >= start - 1), None)
        if ride and (stop is None or ride.start < stop.start):
            return LIFT
        return CHARGER if self.charges_next(start) else Cause("traffic")

    def _next_stop(self, time: float) -> Action | None:
        index = bisect.bisect_right(self._stops, time, key=lambda stop: stop.start)
        return self._stops[index] if index < len(self._stops) else None
