"""What an order waited for: its **critical path**, walked back from the delivery to the moment that it was ordered.

The walk follows the base of the robot that delivered, and charges each stretch to what the base did in it. Where the
base stood with nothing to do, the walk changes to the machine that was running, and follows that back for as long as
one process came right after another. It does the same from the end of the order's own process at a station. So a
machine that works while the robot drives costs nothing, and one that the robot must wait for costs its whole queue.

Example. A meal is ordered at 0. The oven heats another until 100 and this one until 200. The robot has stood at the
door since 150, and hands over until 210. The hand-over is charged 10 s and the oven 200 s, and driving nothing.

Until an order is begun, any robot could have taken it. So that time is shared with the chargers, by how much of the
rest of the fleet they kept from work.
"""

import bisect
from collections import defaultdict
from collections.abc import Sequence

from mws_core import Action
from mws_sim.outcome import Outcome
from mws_sim.sizing.timeline import CHARGER, Cause, Stretch, Timeline

_AT_ONCE = 5
"""The seconds within which one thing counts as having waited for another."""


class CriticalPaths:
    """Finds what the orders of an `outcome` waited for."""

    def __init__(self, outcome: Outcome) -> None:
        self._timelines = {robot.name: Timeline(outcome, robot.name) for robot in outcome.problem.robots}
        self._actions: dict[str, list[Action]] = defaultdict(list)
        self._processes: dict[tuple[str, str], list[Action]] = defaultdict(list)
        """By workstation and machine, in the order of time."""
        for action in sorted(outcome.plan.actions, key=lambda action: action.start):
            self._actions[action.job].append(action)
            if action.type == "process":
                self._processes[action.robot, action.machine].append(action)

    def seconds_by_cause(self, job: str, since: float) -> dict[Cause, float]:
        """What the delivered `job` waited for, from the second `since`. Time in which nothing was done is left out."""
        own = self._actions[job]
        carriers = [action.robot for action in own if action.robot in self._timelines] or list(self._timelines)
        seconds: dict[Cause, float] = defaultdict(float)
        time = max(action.end for action in own)
        while time > max(since, 0):
            robot = self._carrier(own, time) or carriers[-1]
            stretch = self._stretch_before(time, robot, own)
            start = max(since, stretch.start)
            if stretch.cause:
                lost = self._lost_to_chargers(robot, start, min(time, own[0].start))
                seconds[stretch.cause] += time - start - lost
                seconds[CHARGER] += lost
            time = start
        return seconds

    def _carrier(self, own: Sequence[Action], time: float) -> str | None:
        """The robot that had the job just before `time`, or that was the next to take it."""
        on_robots = (action for action in own if action.robot in self._timelines)
        return next((action.robot for action in on_robots if action.end >= time), None)

    def _stretch_before(self, time: float, robot: str, own: Sequence[Action]) -> Stretch:
        """The piece of the critical path that ends at `time`."""
        at_stations = [action for action in own if action.type == "process" and action.robot not in self._timelines]
        for process in at_stations:
            if process.start < time <= process.end:
                return self._run_of(process, time)
        timeline = self._timelines[robot]
        stretch = timeline.before(time)
        if stretch.cause is None:
            machines = [key for key in self._processes if key[0] == robot]
            if running := [found for key in machines if (found := self._last_process(key, time))]:
                process = max(running, key=lambda action: action.end)
                if process.end >= time - _AT_ONCE:
                    return self._run_of(process, time)
                stretch = stretch._replace(start=max(stretch.start, process.end))
            if timeline.charges_next(stretch.start):
                stretch = stretch._replace(cause=CHARGER)
        return stretch._replace(start=max([stretch.start, *(made.end for made in at_stations if made.end < time)]))

    def _run_of(self, process: Action, time: float) -> Stretch:
        """From `time` back over `process`, and over those that came right before it on its machine."""
        machine = (process.robot, process.machine)
        while (earlier := self._last_process(machine, process.start)) and earlier.end >= process.start - _AT_ONCE:
            process = earlier
        is_on_board = process.robot in self._timelines
        cause = Cause("machine", process.machine) if is_on_board else Cause("station", process.robot)
        return Stretch(process.start, time, cause)

    def _last_process(self, machine: tuple[str, str], time: float) -> Action | None:
        """The last to start before `time` on a workstation's machine."""
        processes = self._processes[machine]
        index = bisect.bisect_left(processes, time, key=lambda action: action.start)
        return processes[index - 1] if index else None

    def _lost_to_chargers(self, robot: str, start: float, end: float) -> float:
        """The seconds from `start` to `end`, times the share of the fleet that was other robots busy with charging."""
        others = (timeline for name, timeline in self._timelines.items() if name != robot)
        return sum(timeline.seconds_of(CHARGER, start, end) for timeline in others) / len(self._timelines)
