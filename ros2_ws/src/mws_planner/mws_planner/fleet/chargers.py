"""Who uses which charger now: robots with time to spare top up, and make way for the charges that jobs need."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from mws_core import Action, Plan, Site
from mws_core.battery import JOULES_PER_WH, Battery
from mws_core.energy import usable_chargers
from mws_core.sides import resting_place
from mws_planner.fleet.situation import Member, Situation

LOW = 0.9
"""Under this share, an idle robot drives to a charger."""
FULL = 0.99
_SHORTEST_STAY = 60.0
"""The seconds of charging that are worth a drive."""
_LEAST_LEAD = 0.03
"""The share by which a robot must be emptier than the one on a charger, to take its place."""


class TopUp(NamedTuple):
    charger: str
    seconds: float
    """About how long it lasts."""
    is_free: bool
    """Whether no other robot is still plugged in there."""


@dataclass
class Turns:
    top_ups: dict[str, TopUp] = field(default_factory=dict)
    """By robot, where it charges until its plan has something else for its base."""
    queued: set[Action] = field(default_factory=set)
    """The planned charges that another robot's comes before. One robot at a time is told to plug in."""
    wanted: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By charger, the robots that are to use it."""


@dataclass(frozen=True)
class Charging:
    """The fleet's policy. With `top_up` off, robots charge only what their jobs need."""

    top_up: bool = True

    def adjust(self, situation: Situation) -> Situation:
        """Another policy may keep robots or batteries from the solver."""
        return situation

    def turns(self, situation: Situation, plan: Plan, notice: float) -> Turns:
        """A robot that tops up leaves so many seconds of `notice` before another's charge is planned there."""
        turns = Turns()
        site = situation.problem.site
        if not site.chargers:
            return turns
        plugged = {name: place for name, member in situation.members.items() if (place := _plugged_at(member))}
        charges = sorted((action for action in plan.actions if action.type == "charge"), key=lambda a: a.start)
        free_until = {charge.location: charge.start - notice for charge in reversed(charges)}
        next_stops: dict[str, Action] = {}
        for action in plan.actions:
            if action.type not in ("move", "process"):
                next_stops.setdefault(action.robot, action)
        first_users: dict[str, str | None] = {}

        def is_free(charger: str, robot: str) -> bool:
            return all(name == robot for name, place in plugged.items() if place == charger)

        for name, member in self._by_need(situation):
            stays = _stays(member, next_stops.get(name), free_until, site)
            stays = {place: seconds for place, seconds in stays.items() if place not in first_users}
            if charger := self._choice(member, stays, _others_places(situation, name), site):
                seconds = min(stays[charger], _time_to_full(member, site.chargers[charger]))
                turns.top_ups[name] = TopUp(charger, seconds, is_free(charger, name))
                turns.wanted[charger].add(name)
                first_users[charger] = name
        for charge in charges:
            turns.wanted[charge.location].add(charge.robot)
            if first_users.setdefault(charge.location, charge.robot) != charge.robot:
                first_users[charge.location] = None
            if first_users[charge.location] is None or not is_free(charge.location, charge.robot):
                turns.queued.add(charge)
        return turns

    def _by_need(self, situation: Situation) -> list[tuple[str, Member]]:
        """The robots that may top up, the emptiest first."""
        able = [(name, member) for name, member in situation.members.items() if member.battery and member.can_move]
        return sorted(able, key=lambda item: (_standing(item[1]), item[0])) if self.top_up else []

    def _choice(self, member: Member, stays: dict[str, float], taken: set[str | None], site: Site) -> str | None:
        """The charger that it has, else the one that fills it soonest; a free one before one that it must ask for."""
        assert member.battery
        state = member.state
        charge = state.charge or 0
        rest = resting_place(member.robot, state.location, state.side or (), site)
        if member.battery.charger in stays and charge < FULL:
            return member.battery.charger
        if charge >= LOW:
            return rest if rest in stays else None

        def cost(place: str) -> tuple[bool, float]:
            return place in taken, site.travel(state.location, place) + _time_to_full(member, site.chargers[place])

        return min(stays, key=cost, default=None)


def _others_places(situation: Situation, robot: str) -> set[str | None]:
    """Where the other robots charge or park."""
    others = [member for name, member in situation.members.items() if name != robot]
    return {member.robot.parking for member in others} | {member.battery.charger for member in others if member.battery}


def _plugged_at(member: Member) -> str | None:
    return member.battery.charger if member.battery and member.battery.plugged_in else None


def _battery(member: Member) -> Battery:
    assert member.robot.battery
    return member.robot.battery


def _standing(member: Member) -> float:
    """Its charge, less a bonus for having a charger, so that two robots do not swap at every per cent.

    The bonus shrinks as the reserve comes near.
    """
    charge = member.state.charge or 0
    if not (member.battery and member.battery.charger) or charge >= FULL:
        return charge
    return min(charge - _LEAST_LEAD, (2 * charge + _battery(member).reserve) / 3)


def _stays(member: Member, next_stop: Action | None, free_until: dict[str, float], site: Site) -> dict[str, float]:
    """For each charger that is worth it, the seconds that a robot could spend there and delay nothing."""
    assert member.battery
    state = member.state
    stays = {}
    for place, watts in usable_chargers(site, state).items():
        leave = free_until.get(place, math.inf)
        if next_stop:
            leave = min(leave, next_stop.start - site.travel(place, next_stop.location))
        seconds = leave - state.base_free - site.travel(state.location, place)
        is_there = place in (member.battery.charger, state.location)
        detour = site.travel(state.location, place) + site.travel(place, next_stop.location) if next_stop else 0
        gains = watts * min(seconds, 1e9) > detour * _battery(member).driving and watts > _battery(member).idle
        if seconds > (1 if is_there else _SHORTEST_STAY) and (gains or place == member.battery.charger):
            stays[place] = seconds
    return stays


def _time_to_full(member: Member, watts: float) -> float:
    battery = _battery(member)
    return (1 - (member.state.charge or 0)) * battery.capacity * JOULES_PER_WH / max(watts - battery.idle, 1)
