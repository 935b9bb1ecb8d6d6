"""Tells the operator, once, of each reserve, stock or `fresh_for` that the fleet cannot keep."""

import dataclasses
from collections.abc import Iterator, Sequence

from mws_core import Job, Plan, Problem
from mws_core.model.plan import Overrun
from mws_core.protocol import Event
from mws_core.rules.energy import usable_chargers
from mws_core.rules.overruns import overruns
from mws_core.rules.stock import refill_places, stock_needed
from mws_planner.online.state.long_waits import counting_on_top_ups
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot

_NOTABLE = 1.0
"""Seconds, or Wh."""
_NEAR_RESERVE = 0.1
"""The share above its reserve from which a robot with no charger is worth a warning."""


class OverrunNotices:
    """Remembers which overruns have been told.

    A plan's own `overruns` count from the planner's margins. These count from the scenario's limits.
    """

    def __init__(self) -> None:
        self._told: set[tuple[str, str | None]] = set()
        self._stranded: set[str] = set()
        self._short: set[tuple[str, str, bool]] = set()
        """Each robot and stock that only a person can fill, with whether too little is left to work."""
        self.wants_search = False
        """Whether the last plan has an overrun that is untold, as a search may yet find a way around it."""

    def news(self, snapshot: FleetSnapshot, plan: Plan, searched: bool, waiting: Sequence[Job] = ()) -> Iterator[Event]:
        """The warnings that `plan` calls for, and the `waiting` jobs that it leaves out.

        `searched` says whether a search has just tried to better it.
        """
        yield from self._without_a_charger(snapshot)
        yield from self._without_a_refill(snapshot, waiting)
        untold = self._untold(snapshot, plan)
        self.wants_search = bool(untold) and not searched
        for overrun in untold if searched else ():
            self._told.add((overrun.robot, overrun.job or overrun.stock))
            yield Event("planner", f"in the best plan, {overrun}", True, overrun.job or "", snapshot.now)

    def _untold(self, snapshot: FleetSnapshot, plan: Plan) -> list[Overrun]:
        if not plan.overruns:
            self._told.clear()
            return []
        notable = (found for found in overruns(_without_margins(snapshot), plan.actions) if found.amount >= _NOTABLE)
        return [found for found in notable if (found.robot, found.job or found.stock) not in self._told]

    def _without_a_charger(self, snapshot: FleetSnapshot) -> Iterator[Event]:
        site = snapshot.problem.site
        for name, seen in snapshot.robots.items():
            battery = seen.battery
            if battery is None or not seen.can_move:
                continue
            if usable_chargers(site, seen.state) or battery.charge > battery.reserve + _NEAR_RESERVE:
                self._stranded.discard(name)
            elif name not in self._stranded:
                self._stranded.add(name)
                causes = "".join(f"; {_why_not(snapshot, seen, place)}" for place in site.chargers)
                text = f"{name} is down to {battery.charge:.0%}, and has no charger that it can use{causes}"
                yield Event("planner", text, True, time=snapshot.now)

    def _without_a_refill(self, snapshot: FleetSnapshot, waiting: Sequence[Job]) -> Iterator[Event]:
        told = self._short
        self._short = set()
        for name, seen in snapshot.robots.items():
            for stock in seen.stocks:
                needs = (stock_needed(job).get(stock.name, 0) for job in waiting)
                is_out = not stock.left or any(stock.left < need <= stock.full for need in needs)
                site = snapshot.problem.site_for(seen.robot)
                if not (is_out or stock.is_low) or refill_places(site, seen.state, stock.name):
                    continue
                shortage = name, stock.name, is_out
                self._short.add(shortage)
                if shortage not in told:
                    count = f"{name} has {stock.left:g} of {stock.full:g} {stock.name}"
                    text = f"{count}, and can get to no place that refills that; fill it by hand"
                    yield Event("planner", text, True, time=snapshot.now)


def _why_not(snapshot: FleetSnapshot, seen: RobotSnapshot, charger: str) -> str:
    if charger not in seen.state.charger_free:
        return f"no open way leads to {charger} and back"
    for other in snapshot.robots.values():
        for fault in other.battery.faults if other.battery else ():
            if fault.place == charger and (fault.dead or other is seen):
                return fault.cause
        if other.absence and other.battery and other.battery.charger == charger:
            return f"{other.absence} at {charger}"
    return f"another robot parks at {charger}"


def _without_margins(snapshot: FleetSnapshot) -> Problem:
    robots = tuple(snapshot.robots[robot.name].without_margins().robot for robot in snapshot.problem.robots)
    problem = counting_on_top_ups(dataclasses.replace(snapshot.problem, robots=robots))
    jobs = tuple(status.job for status in snapshot.jobs.values())
    return dataclasses.replace(problem, jobs=jobs)
