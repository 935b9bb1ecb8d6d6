"""What the robots did lately, for the left of the Gantt chart: a plan holds nothing that has ended."""

import dataclasses
from typing import NamedTuple

from mws_core import Action
from mws_core.protocol import Event, FleetStatus

KEPT_ACTIONS = 40
"""For each robot."""


class _Track(NamedTuple):
    offset: float
    last_time: float
    actions: tuple[Action, ...]


class Past:
    """Moves the times of events from each robot's own clock to the fleet clock.

    An event only ever arrives late, and much later where it is replayed to a node that has just started. So the
    least difference seen between the two clocks is the best, and it is applied on reading.
    """

    def __init__(self) -> None:
        self._tracks: dict[str, _Track] = {}
        self._drives: dict[str, tuple[str, float]] = {}

    def hear(self, event: Event, now: float) -> None:
        if not event.done:
            return
        offset, kept = now - event.time, self._tracks.get(event.source)
        if kept and event.time < kept.last_time:  # a restarted executor has a new clock
            kept = _Track(offset, event.time, _shifted(kept.actions, kept.offset - offset))
        actions = (*(kept.actions if kept else ()), *event.done)[-KEPT_ACTIONS:]
        self._tracks[event.source] = _Track(min(offset, kept.offset) if kept else offset, event.time, actions)

    def hear_fleet(self, fleet: FleetStatus) -> None:
        driving = [(robot.name, robot.goal) for robot in fleet.robots if robot.moving]
        self._drives = {name: (goal, self._drive_start(name, goal, fleet.now)) for name, goal in driving}

    def driving_since(self, robot: str) -> float | None:
        """A plan holds only the rest of a drive."""
        drive = self._drives.get(robot)
        return round(drive[1], 1) if drive else None

    def of(self, robot: str) -> tuple[Action, ...]:
        track = self._tracks.get(robot)
        return _shifted(track.actions, track.offset) if track else ()

    def version(self, robot: str) -> object:
        """Differs whenever `of` or `driving_since` would."""
        return self._tracks.get(robot), self._drives.get(robot)

    def _drive_start(self, robot: str, goal: str, now: float) -> float:
        old_goal, start = self._drives.get(robot, (goal, now))
        return start if old_goal == goal else now


def _shifted(actions: tuple[Action, ...], seconds: float) -> tuple[Action, ...]:
    return tuple(dataclasses.replace(action, start=action.start + seconds) for action in actions)
