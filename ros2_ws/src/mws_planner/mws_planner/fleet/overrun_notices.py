"""Tells the operator, once, of each reserve or `fresh_for` that the plan cannot keep."""

import dataclasses
from collections.abc import Iterator

from mws_core import Plan, Problem, Robot
from mws_core.overruns import overruns
from mws_core.protocol import Event
from mws_planner.fleet.situation import Member, Situation

_NOTABLE = 1.0
"""Seconds, or Wh."""


class OverrunNotices:
    """A plan's own `overruns` count from the planner's margins. These count from the scenario's limits."""

    def __init__(self) -> None:
        self._told: set[tuple[str, str | None]] = set()

    def news(self, situation: Situation, plan: Plan) -> Iterator[Event]:
        if not plan.overruns:
            self._told.clear()
            return
        for overrun in overruns(_without_margins(situation), plan.actions):
            if overrun.amount >= _NOTABLE and (overrun.robot, overrun.job) not in self._told:
                self._told.add((overrun.robot, overrun.job))
                yield Event("planner", f"in the best plan, {overrun}", True, overrun.job or "", situation.now)


def _without_margins(situation: Situation) -> Problem:
    robots = tuple(_with_stated_reserve(situation.members[robot.name]) for robot in situation.problem.robots)
    return dataclasses.replace(situation.problem, robots=robots, jobs=tuple(s.job for s in situation.jobs.values()))


def _with_stated_reserve(member: Member) -> Robot:
    if not (member.battery and member.robot.battery):
        return member.robot
    battery = member.robot.battery.model_copy(update={"reserve": member.battery.reserve})
    return member.robot.model_copy(update={"battery": battery})
