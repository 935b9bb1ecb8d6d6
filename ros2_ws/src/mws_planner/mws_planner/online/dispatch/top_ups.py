"""The time that no visit needs: robots with time to spare top up, and make way for every charge that a job needs."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from mws_core import Action, Plan, Site
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.rules.energy import usable_chargers, way_to_charger
from mws_core.rules.relays import range_left
from mws_planner.online.dispatch.charger_line import MOMENT
from mws_planner.online.dispatch.queueing import time_in_hand
from mws_planner.online.dispatch.resting import place_to_wait
from mws_planner.online.state.charger_visits import SHORTEST_VISIT
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot

LOW = 0.9
"""Under this share, an idle robot drives to a charger."""
FULL = 0.99
_NEARLY_FULL = 0.95
_LEAST_LEAD = 0.03
"""The share by which a robot must be emptier than the one on a charger, to take its place."""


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


def allocate(
    snapshot: FleetSnapshot, plan: Plan, notice: float, before: ChargerAllocation, top_up: bool
) -> ChargerAllocation:
    """Share out the time that the chargers have left, around the visits of `snapshot` and the charges of `plan`.

    Args:
        snapshot: The fleet, with its visits.
        plan: What the robots do after those.
        notice: The seconds before another's planned charge by which a robot that tops up has left.
        before: The last allocation. The robots' own statuses lag, and would make two of them swap for ever.
        top_up: Whether robots charge more than their jobs need.
    """
    allocator = _Allocator(snapshot, plan, notice, before)
    able = [seen for seen in snapshot.robots.values() if top_up and seen.battery and seen.can_move]
    for seen in sorted(able, key=lambda seen: (allocator.standing(seen), seen.robot.name)):
        allocator.offer_top_up(seen)
    allocator.queue_planned_charges()
    for seen in able:
        allocator.prolong_first_charge(seen)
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
        self._held |= {name: seen.plugged_at for name, seen in snapshot.robots.items() if seen.plugged_at}
        self.allocation = ChargerAllocation()
        for name, visit in snapshot.visits.items():
            self.allocation.wanted[visit.charger].add(name)
            self._held[name] = visit.charger
            self._first_users[visit.charger] = name  # the last in the queue may stay on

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
        if seconds > MOMENT:
            to_full = _time_to_full(seen, self._site.chargers[charge.location]) - charge.duration
            self.allocation.prolonged[charge] = TopUp(charge.location, min(seconds, to_full), is_free=True)

    def _site_for(self, seen: RobotSnapshot) -> Site:
        return self._snapshot.problem.site_for(seen.robot)

    def _is_free(self, charger: str, robot: str) -> bool:
        robot_snapshots = self._snapshot.robots
        return all(name == robot for name, seen in robot_snapshots.items() if seen.plugged_at == charger)

    def _must_leave(self, robot: str, charger: str, stops: list[Action]) -> float:
        """For the first of its `stops`, or for another robot."""
        times = [c.start - self._notice for c in self._charges if c.location == charger and c.robot != robot]
        if stops:
            way = self._site_for(self._snapshot.robots[robot]).travel(charger, stops[0].location)
            times.append(stops[0].start - way - time_in_hand(self._snapshot, stops[0], way))
        return min(times, default=math.inf)

    def _stays(self, seen: RobotSnapshot) -> dict[str, float]:
        """For each charger that is worth it, the seconds that a robot could spend there and delay nothing."""
        site = self._site_for(seen)
        state = seen.state
        stops = self._stops[seen.robot.name]
        chargers = usable_chargers(site, state)
        reach = max(range_left(_battery(seen), state), way_to_charger(site, state.location, chargers))
        if seen.robot.name in self._snapshot.visits:
            reach = 0
        stays = {}
        for place, watts in chargers.items():
            is_taken = self._first_users.get(place, seen.robot.name) != seen.robot.name
            way = site.travel(state.location, place)
            if is_taken or watts <= _battery(seen).idle or way > reach:
                continue
            seconds = self._must_leave(seen.robot.name, place, stops) - state.base_free - way
            detour = way + site.travel(place, stops[0].location) if stops else 0
            is_worth_a_drive = seconds > SHORTEST_VISIT and watts * seconds > detour * _battery(seen).driving
            is_at_hand = place in (self._held.get(seen.robot.name), state.location)
            has_left = seen.goal not in ("", place)
            if is_worth_a_drive or (seconds > MOMENT and is_at_hand and not has_left):
                stays[place] = seconds
        return stays

    def _choice(self, seen: RobotSnapshot, stays: dict[str, float]) -> str | None:
        """The charger that it has, else the one that fills it soonest; a free one before another robot's."""
        site = self._site_for(seen)
        name = seen.robot.name
        state = seen.state
        charge = state.charge or 0
        if self._held.get(name) in stays and charge < FULL:
            return self._held[name]
        rest = place_to_wait(self._snapshot, seen, state.location)
        if seen.goal == rest and rest in stays:
            return rest
        # The drive from a charger to where it rests is no reason to go back.
        way_home = min((site.travel(place, rest) for place in stays), default=0)
        drive_home = way_home * _battery(seen).moving / (_battery(seen).capacity * JOULES_PER_WH)
        if charge >= min(LOW, _NEARLY_FULL - drive_home):
            return rest if rest in stays else None
        others = [other.robot for other in self._snapshot.robots.values() if other is not seen]
        taken = {place for robot in others for place in (robot.parking, self._held.get(robot.name))}

        def cost(place: str) -> tuple[bool, float]:
            return place in taken, site.travel(state.location, place) + _time_to_full(seen, site.chargers[place])

        return min(stays, key=cost, default=None)


def _battery(seen: RobotSnapshot) -> Battery:
    assert seen.robot.battery
    return seen.robot.battery


def _time_to_full(seen: RobotSnapshot, watts: float) -> float:
    battery = _battery(seen)
    return (1 - (seen.state.charge or 0)) * battery.capacity * JOULES_PER_WH / max(watts - battery.idle, 1)
