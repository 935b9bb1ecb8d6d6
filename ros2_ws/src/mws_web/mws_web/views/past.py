"""What the robots did lately, for the left of the Gantt chart: a plan holds nothing that has ended."""

import dataclasses
from typing import NamedTuple

from mws_core import Action
from mws_core.protocol import Event, FleetStatus

KEPT_ACTIONS = 40
"""For each robot."""


class _Track(NamedTuple):
    """One robot's last `actions` and the time of its last event, on its own clock. Add `offset` for fleet time."""

    offset: float
    last_time: float
    actions: tuple[Action, ...]


class Past:
    """Each robot's last finished actions, with their times moved from its own clock to the fleet clock.

    An event only ever arrives late, and much later where it is replayed to a node that has just started. So the least
    difference seen between the two clocks is the best estimate of their offset (a minimum filter), and it is applied
    on reading.
    """

    def __init__(self) -> None:
        self._tracks: dict[str, _Track] = {}
        self._drives: dict[str, tuple[str, float]] = {}

    def hear(self, event: Event, now: float) -> None:
        """Keep the actions that an `event` reports as done. It arrived when the fleet clock showed `now`."""
        if not event.done:
            return
        offset = now - event.time
        track = self._tracks.get(event.source)
        earlier: tuple[Action, ...]
        if track is None:
            earlier = ()
        elif event.time < track.last_time:  # a restarted executor has a new clock
            earlier = _shifted(track.actions, track.offset - offset)
        else:
            earlier = track.actions
            offset = min(offset, track.offset)
        actions = (*earlier, *event.done)[-KEPT_ACTIONS:]
        self._tracks[event.source] = _Track(offset, event.time, actions)

    def hear_fleet(self, fleet: FleetStatus) -> None:
        """Note which robots of the `fleet` are driving, and since when they have had their present goals."""
        driving = [(robot.name, robot.goal) for robot in fleet.robots if robot.moving]
        self._drives = {name: (goal, self._drive_start(name, goal, fleet.now)) for name, goal in driving}

    def driving_since(self, robot: str) -> float | None:
        """When the `robot` set off, on the fleet clock; None if it stands. A plan holds only the rest of a drive."""
        if robot not in self._drives:
            return None
        _, start = self._drives[robot]
        return round(start, 1)

    def of(self, robot: str) -> tuple[Action, ...]:
        """The last actions that the `robot` finished, oldest first, with their starts on the fleet clock."""
        track = self._tracks.get(robot)
        return _shifted(track.actions, track.offset) if track else ()

    def version(self, robot: str) -> object:
        """A value that is cheap to compare, and differs whenever `of` or `driving_since` would for this `robot`."""
        return self._tracks.get(robot), self._drives.get(robot)

    def _drive_start(self, robot: str, goal: str, now: float) -> float:
        old_goal, start = self._drives.get(robot, (goal, now))
        return start if old_goal == goal else now


def _shifted(actions: tuple[Action, ...], seconds: float) -> tuple[Action, ...]:
    return tuple(dataclasses.replace(action, start=action.start + seconds) for action in actions)
