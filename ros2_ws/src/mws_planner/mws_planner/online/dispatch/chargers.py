"""Who uses which charger now: robots with time to spare top up, and make way for the charges that jobs need."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mws_core import Action, Plan, Problem
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.rules.energy import usable_chargers
from mws_planner.online.dispatch.resting import resting_place
from mws_planner.online.state.long_waits import counting_on_top_ups
from mws_planner.online.state.snapshot import FleetSnapshot, RobotSnapshot

LOW = 0.9
"""Under this share, an idle robot drives to a charger."""
FULL = 0.99
_SHORTEST_STAY = 60.0
"""The seconds of charging that are worth a drive."""
_MOMENT = 1.0
_LEAST_LEAD = 0.03
"""The share by which a robot must be emptier than the one on a charger, to take its place."""
_AT_RESERVE = 0.005
_OUT_OF_DANGER = 0.04
"""Shares above its reserve. From the first until the second, a robot comes before every job at its nearest charger."""


class TopUp(NamedTuple):
    """A charge that no job needs, at `charger`, which ends when the robot or the charger is wanted."""

    charger: str
    seconds: float
    """About how long it lasts."""
    is_free: bool
    """Whether no other robot is still plugged in there."""


@dataclass
class ChargerAllocation:
    """Who uses which charger, beyond what the solver has planned."""

    top_ups: dict[str, TopUp] = field(default_factory=dict)
    """By robot, where it charges until its plan has something else for its base."""
    prolonged: dict[Action, TopUp] = field(default_factory=dict)
    """The planned charges that go on as a top-up."""
    queued: set[Action] = field(default_factory=set)
    """The planned charges that another robot's comes before. One robot at a time is told to plug in."""
    wanted: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By charger, the robots that are to use it."""


@dataclass
class Charging:
    """The fleet's policy for its chargers. With `top_up` off, robots charge only what their jobs need."""

    top_up: bool = True
    last: ChargerAllocation = field(default_factory=ChargerAllocation)
    """Says who has which charger. The robots' own statuses lag, and would make two of them swap for ever."""
    endangered: set[str] = field(default_factory=set)

    def adjust(self, snapshot: FleetSnapshot) -> FleetSnapshot:
        """The `snapshot` that the solver is to see. Another policy may keep robots or batteries from it."""
        if not (self.top_up and snapshot.problem.site.chargers):
            return snapshot
        problem = snapshot.problem
        robot_snapshots = [snapshot.robots[robot.name] for robot in problem.robots]
        self.endangered = {seen.robot.name for seen in robot_snapshots if self._is_endangered(seen)}
        for name in sorted(self.endangered):
            problem = _with_charger_kept(problem, snapshot.robots[name], self.endangered)
        return replace(snapshot, problem=counting_on_top_ups(problem))

    def _is_endangered(self, seen: RobotSnapshot) -> bool:
        """A plan does not count what a robot draws after its last action, as while it waits for another's charge."""
        limit = _OUT_OF_DANGER if seen.robot.name in self.endangered else _AT_RESERVE
        battery = seen.battery
        return battery is not None and not seen.state.on_board and battery.charge < battery.reserve + limit

    def turns(self, snapshot: FleetSnapshot, plan: Plan, notice: float) -> ChargerAllocation:
        """Share out the chargers around the charges of `plan`.

        A robot that tops up leaves so many seconds of `notice` before another's charge is planned there.
        """
        if not snapshot.problem.site.chargers:
            return ChargerAllocation()
        allocator = _Allocator(snapshot, plan, notice, self.last)
        able = [seen for seen in snapshot.robots.values() if self.top_up and seen.battery and seen.can_move]
        for seen in sorted(able, key=lambda seen: (allocator.standing(seen), seen.robot.name)):
            allocator.offer_top_up(seen)
        allocator.queue_planned_charges()
        for seen in able:
            allocator.prolong_first_charge(seen)
        self.last = allocator.allocation
        return allocator.allocation


class _Allocator:
    """Makes one `allocation`. The emptiest robot chooses first."""

    def __init__(self, snapshot: FleetSnapshot, plan: Plan, notice: float, before: ChargerAllocation) -> None:
        self._snapshot = snapshot
        self._site = snapshot.problem.site
        self._notice = notice
        self._charges = sorted((action for action in plan.actions if action.type == "charge"), key=lambda a: a.start)
        self._stops: dict[str, list[Action]] = defaultdict(list)
        """By robot, its fetches, deliveries and charges."""
        for action in plan.actions:
            if action.type not in ("move", "process"):
                self._stops[action.robot].append(action)
        self._first_users: dict[str, str | None] = {}
        self._held = {name: top_up.charger for name, top_up in before.top_ups.items()}
        self._held |= {name: place for name, seen in snapshot.robots.items() if (place := _plugged_at(seen))}
        self.allocation = ChargerAllocation()

    def standing(self, seen: RobotSnapshot) -> float:
        """Its charge, less a bonus for having a charger, so that two robots do not swap at every per cent.

        The bonus shrinks as the reserve comes near.
        """
        assert seen.battery
        charge = seen.state.charge or 0
        if seen.robot.name not in self._held or charge >= FULL:
            return charge
        return min(charge - _LEAST_LEAD, (2 * charge + seen.battery.reserve) / 3)

    def offer_top_up(self, seen: RobotSnapshot) -> None:
        name = seen.robot.name
        stays = self._stays(seen)
        if charger := self._choice(seen, stays):
            seconds = min(stays[charger], _time_to_full(seen, self._site.chargers[charger]))
            self.allocation.top_ups[name] = TopUp(charger, seconds, self._is_free(charger, name))
            self.allocation.wanted[charger].add(name)
            self._first_users[charger] = name

    def queue_planned_charges(self) -> None:
        for charge in self._charges:
            self.allocation.wanted[charge.location].add(charge.robot)
            if self._first_users.setdefault(charge.location, charge.robot) != charge.robot:
                self._first_users[charge.location] = None
            if self._first_users[charge.location] is None or not self._is_free(charge.location, charge.robot):
                self.allocation.queued.add(charge)

    def prolong_first_charge(self, seen: RobotSnapshot) -> None:
        """A plan charges only what it needs. A robot that would then only wait stays plugged in."""
        stops = self._stops[seen.robot.name]
        if not stops or stops[0].type != "charge" or stops[0] in self.allocation.queued:
            return
        charge = stops[0]
        seconds = self._must_leave(charge.robot, charge.location, stops[1:]) - charge.end
        if seconds > _MOMENT:
            to_full = _time_to_full(seen, self._site.chargers[charge.location]) - charge.duration
            self.allocation.prolonged[charge] = TopUp(charge.location, min(seconds, to_full), is_free=True)

    def _is_free(self, charger: str, robot: str) -> bool:
        robot_snapshots = self._snapshot.robots
        return all(name == robot for name, seen in robot_snapshots.items() if _plugged_at(seen) == charger)

    def _must_leave(self, robot: str, charger: str, stops: list[Action]) -> float:
        """For the first of its `stops`, or for another robot."""
        times = [c.start - self._notice for c in self._charges if c.location == charger and c.robot != robot]
        times += [stop.start - self._site.travel(charger, stop.location) for stop in stops[:1]]
        return min(times, default=math.inf)

    def _stays(self, seen: RobotSnapshot) -> dict[str, float]:
        """For each charger that is worth it, the seconds that a robot could spend there and delay nothing."""
        site = self._site
        state = seen.state
        stops = self._stops[seen.robot.name]
        stays = {}
        for place, watts in usable_chargers(site, state).items():
            if place in self._first_users or watts <= _battery(seen).idle:
                continue
            way = site.travel(state.location, place)
            seconds = self._must_leave(seen.robot.name, place, stops) - state.base_free - way
            detour = way + site.travel(place, stops[0].location) if stops else 0
            is_worth_a_drive = seconds > _SHORTEST_STAY and watts * seconds > detour * _battery(seen).driving
            is_at_hand = place in (self._held.get(seen.robot.name), state.location)
            has_left = seen.goal not in ("", place)
            if is_worth_a_drive or (seconds > _MOMENT and is_at_hand and not has_left):
                stays[place] = seconds
        return stays

    def _choice(self, seen: RobotSnapshot, stays: dict[str, float]) -> str | None:
        """The charger that it has, else the one that fills it soonest; a free one before another robot's."""
        site = self._site
        name = seen.robot.name
        state = seen.state
        charge = state.charge or 0
        if self._held.get(name) in stays and charge < FULL:
            return self._held[name]
        if charge >= LOW:
            rest = resting_place(seen.robot, state.location, state.side or (), site)
            return rest if rest in stays else None
        others = [other.robot for other in self._snapshot.robots.values() if other is not seen]
        taken = {place for robot in others for place in (robot.parking, self._held.get(robot.name))}

        def cost(place: str) -> tuple[bool, float]:
            return place in taken, site.travel(state.location, place) + _time_to_full(seen, site.chargers[place])

        return min(stays, key=cost, default=None)


def _with_charger_kept(problem: Problem, seen: RobotSnapshot, endangered: set[str]) -> Problem:
    """Only the `endangered` may use the charger nearest to `seen`, until that one is out of danger."""
    assert seen.battery
    site = problem.site
    battery = seen.battery
    state = seen.state
    chargers = {place: watts for place, watts in usable_chargers(site, state).items() if watts > battery.idle}
    if not chargers:
        return problem
    place = min(chargers, key=lambda charger: site.travel(state.location, charger))
    joules = (battery.reserve + _OUT_OF_DANGER - battery.charge) * battery.capacity * JOULES_PER_WH
    until = state.base_free + site.travel(state.location, place) + joules / (chargers[place] - battery.idle)
    states = dict(problem.states)
    for name in states.keys() - endangered:
        free = states[name].charger_free
        states[name] = replace(states[name], charger_free={**free, place: max(until, free.get(place, 0))})
    return replace(problem, states=states)


def _plugged_at(seen: RobotSnapshot) -> str | None:
    return seen.battery.charger if seen.battery and seen.battery.plugged_in else None


def _battery(seen: RobotSnapshot) -> Battery:
    assert seen.robot.battery
    return seen.robot.battery


def _time_to_full(seen: RobotSnapshot, watts: float) -> float:
    battery = _battery(seen)
    return (1 - (seen.state.charge or 0)) * battery.capacity * JOULES_PER_WH / max(watts - battery.idle, 1)
