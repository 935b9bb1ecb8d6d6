"""Tells the operator, once, of each reserve or `fresh_for` that the fleet cannot keep."""

import dataclasses
from collections.abc import Iterator

from mws_core import Plan, Problem, Robot
from mws_core.model.plan import Overrun
from mws_core.protocol import Event
from mws_core.rules.energy import usable_chargers
from mws_core.rules.overruns import overruns
from mws_planner.online.state.batteries import planning_battery
from mws_planner.online.state.long_waits import counting_on_top_ups
from mws_planner.online.state.snapshot import FleetSnapshot, RobotSnapshot

_NOTABLE = 1.0
"""Seconds, or Wh."""
_NEAR_RESERVE = 0.1
"""The share above its reserve from which a robot with no charger is worth a warning."""


class OverrunNotices:
    """A plan's own `overruns` count from the planner's margins. These count from the scenario's limits."""

    def __init__(self) -> None:
        self._told: set[tuple[str, str | None]] = set()
        self._stranded: set[str] = set()
        self.wants_search = False
        """Whether the last plan has an overrun that is untold, as a search may yet find a way around it."""

    def news(self, situation: FleetSnapshot, plan: Plan, searched: bool) -> Iterator[Event]:
        """`searched` says whether a search has just tried to better `plan`."""
        yield from self._without_a_charger(situation)
        untold = self._untold(situation, plan)
        self.wants_search = bool(untold) and not searched
        for overrun in untold if searched else ():
            self._told.add((overrun.robot, overrun.job))
            yield Event("planner", f"in the best plan, {overrun}", True, overrun.job or "", situation.now)

    def _untold(self, situation: FleetSnapshot, plan: Plan) -> list[Overrun]:
        if not plan.overruns:
            self._told.clear()
            return []
        notable = (found for found in overruns(_without_margins(situation), plan.actions) if found.amount >= _NOTABLE)
        return [found for found in notable if (found.robot, found.job) not in self._told]

    def _without_a_charger(self, situation: FleetSnapshot) -> Iterator[Event]:
        site = situation.problem.site
        for name, member in situation.members.items():
            battery = member.battery
            if battery is None or not member.can_move:
                continue
            if usable_chargers(site, member.state) or battery.charge > battery.reserve + _NEAR_RESERVE:
                self._stranded.discard(name)
            elif name not in self._stranded:
                self._stranded.add(name)
                causes = "".join(f"; {_why_not(situation, member, place)}" for place in site.chargers)
                text = f"{name} is down to {battery.charge:.0%}, and has no charger that it can use{causes}"
                yield Event("planner", text, True, time=situation.now)


def _why_not(situation: FleetSnapshot, member: RobotSnapshot, charger: str) -> str:
    if charger not in member.state.charger_free:
        return f"no open way leads to {charger} and back"
    for other in situation.members.values():
        for fault in other.battery.faults if other.battery else ():
            if fault.place == charger and (fault.dead or other is member):
                return fault.cause
        if other.absence and other.battery and other.battery.charger == charger:
            return f"{other.absence} at {charger}"
    return f"another robot parks at {charger}"


def _without_margins(situation: FleetSnapshot) -> Problem:
    robots = tuple(_as_measured(situation.members[robot.name]) for robot in situation.problem.robots)
    problem = counting_on_top_ups(dataclasses.replace(situation.problem, robots=robots))
    jobs = tuple(status.job for status in situation.jobs.values())
    return dataclasses.replace(problem, jobs=jobs)


def _as_measured(member: RobotSnapshot) -> Robot:
    robot = member.robot
    if member.battery is None:
        return robot
    battery = planning_battery(robot.machines, member.battery, cautious=False, hurried=False)
    return robot.model_copy(update={"battery": battery})
