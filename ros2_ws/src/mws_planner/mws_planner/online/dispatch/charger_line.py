"""The order and the times of the visits at one charger.

The robot with the least time to its reserve goes first: earliest deadline first. Each visit is cut short by as much as
those behind it need to plug in above their reserves, but never to less than pays for the wait. To keep the order
stable, a robot passes another only with a clear lead, and with a large one if that other is on its way.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mws_core.model.battery import JOULES_PER_WH
from mws_core.rules.energy import first_charge, processes_under_way
from mws_planner.online.dispatch.resting import place_to_wait
from mws_planner.online.state.charger_visits import SHORTEST_VISIT, ChargerVisit, changeover, slow_changeover
from mws_planner.online.state.snapshot import FleetSnapshot

MOMENT = 1.0
"""Seconds that are not worth a wait or a charge."""
_MARGIN = 0.01
"""The share above its reserve with which a waiting robot should plug in."""
_LEAD = 0.02
"""The share by which a robot must be nearer to its reserve than one before it, to pass it."""
_LEAD_TO_TURN_BACK = 0.08
"""The same, if that one is on its way already."""
_LEAST_IDLE = 0.1
"""Watts. It ranks robots that draw nothing at rest by their charge."""
_PAYBACK = 2
"""A visit that is not cut short gives at least so many times what waiting for it may take."""
_STUCK = 180.0
"""The seconds of delay from which a robot that is on its way no longer keeps the others waiting."""
_EARLY = 10.0
"""The next robot sets off to be there so many seconds before the charger is left, so that the two pass close to it."""


@dataclass
class Ticket:
    """A robot's place in the queue of a `charger`, which it keeps from one plan to the next.

    Attributes:
        robot: Its name.
        charger: The place.
        seconds: How long it wants to charge in all.
        since: When it was first seen to charge, on the fleet clock.
        is_new: Whether it has not been given its place in the order yet.
        on_request: Whether only an operator's wish has put it in the queue.
    """

    robot: str
    charger: str
    seconds: float
    since: float | None = None
    is_new: bool = True
    on_request: bool = False


class Approach(NamedTuple):
    """One way to a charger: by a `waiting_place` if that is not empty, with so many seconds of `driving` in all."""

    waiting_place: str
    driving: float


class Caller:
    """A robot that wants a charger, as one snapshot has it. Times are seconds from then, and energies joules.

    Args:
        snapshot: The fleet as measured.
        robot: Its name. It must have a battery.
        charger: The place.
    """

    def __init__(self, snapshot: FleetSnapshot, robot: str, charger: str) -> None:
        seen = snapshot.robots[robot]
        assert seen.robot.battery and seen.battery
        site = snapshot.problem.site_for(seen.robot)
        state = seen.state
        self.seen = seen
        self.battery = seen.robot.battery
        self.capacity = self.battery.capacity * JOULES_PER_WH
        self.watts = site.chargers[charger]
        self.direct = Approach("", site.travel(state.location, charger))
        self.by_rest = self.direct
        """Under traffic control, the way by the place at which it would wait."""
        self.slow_changeover = 0.0
        """How long the charger may stand unused before it plugs in."""
        if snapshot.under_traffic_control:
            rest = place_to_wait(snapshot, seen, state.location, wanted=(charger,))
            self.by_rest = Approach(rest, site.travel(state.location, rest) + site.travel(rest, charger))
            self.slow_changeover = slow_changeover(site, charger, rest)
        self.is_there = state.location == charger and not seen.goal
        self.is_on_its_way = self.is_there or seen.goal == charger
        running = processes_under_way(snapshot.problem, seen.robot, self.battery)
        self.for_machines = sum(draw.watts * draw.end for draw in running)
        """What its running processes have yet to draw."""
        drawn = state.driving * self.battery.driving + self.for_machines
        self._stored = first_charge(self.battery, state) * self.capacity - drawn
        self._reserve = seen.battery.reserve * self.capacity

    def arrival(self, approach: Approach) -> float:
        """When it can be at the charger."""
        return self.seen.state.base_free + approach.driving

    def stored_at(self, time: float, approach: Approach) -> float:
        """What its battery holds if it plugs in at `time`."""
        return self._stored - approach.driving * self.battery.driving - time * self.battery.idle

    def spare(self) -> float:
        """The share of its capacity that it would have above its reserve, if it drove to the charger at once."""
        return (self.stored_at(self.arrival(self.direct), self.direct) - self._reserve) / self.capacity

    def can_afford(self, approach: Approach, time: float) -> bool:
        """Whether the detour of an `approach` leaves it above its reserve until `time`, or is none."""
        return approach.driving <= self.direct.driving + MOMENT or self.stored_at(time, approach) >= self._reserve

    def deadline(self, lead: float = 0) -> float:
        """The latest time at which it should plug in, were it fuller by the share `lead`.

        Even one that is on its way counts on a detour, as traffic control may have it wait as far off.
        """
        approach = self.direct if self.is_there else self.by_rest
        spare = self.stored_at(0, approach) - self._reserve + (lead - _MARGIN) * self.capacity
        return spare / max(self.battery.idle, _LEAST_IDLE)

    def seconds_for(self, share: float) -> float:
        """How long it must charge to gain this `share` of its capacity."""
        return share * self.capacity / max(self.watts - self.battery.idle, 1)

    @property
    def shortest_visit(self) -> float:
        """The seconds of charging after which it is better off than before it joined the queue."""
        return max(SHORTEST_VISIT / 2, self.seconds_for(self.seen.allowance))

    @property
    def worthwhile_visit(self) -> float:
        """The seconds of charging that are worth the wait."""
        return max(SHORTEST_VISIT, self.seconds_for(_PAYBACK * self.seen.allowance))


class Line:
    """The queue of one charger, at the moment of one snapshot.

    Args:
        snapshot: The fleet as measured.
        charger: The place.
        tickets: Those for this charger, in their last order.
        served: The robots that have had their visit and are still there. They must leave before they get another.

    Attributes:
        tickets: In their order from now on.
    """

    def __init__(self, snapshot: FleetSnapshot, charger: str, tickets: Sequence[Ticket], served: set[str]) -> None:
        self._snapshot = snapshot
        self._charger = charger
        self._served = served
        self._callers = {ticket.robot: Caller(snapshot, ticket.robot, charger) for ticket in tickets}
        self.changeover = changeover(snapshot.problem.site, charger) if snapshot.under_traffic_control else 0
        self.tickets: list[Ticket] = []
        for ticket in tickets:
            place = len(self.tickets)
            while place and self._passes(ticket, self.tickets[place - 1]):
                place -= 1
            self.tickets.insert(place, ticket)
        for ticket in tickets:
            ticket.is_new = False

    def visits(self) -> dict[str, ChargerVisit]:
        """Each robot's visit, by its name, in their order."""
        visits: dict[str, ChargerVisit] = {}
        waiting = list(self.tickets)
        free = 0.0
        while waiting:
            ticket = self._next(waiting, free)
            waiting.remove(ticket)
            visit = self._visit(ticket, len(visits), free, waiting)
            visits[ticket.robot] = visit
            free = visit.end + self.changeover
        return visits

    def share_at_origin(self, robot: str, visit: ChargerVisit) -> float:
        """The charge of `robot` (0 to 1), were the drive to its `visit` and what the visit gives counted at time 0."""
        caller = self._callers[robot]
        approach = caller.by_rest if visit.waiting_place else caller.direct
        stored = caller.stored_at(0, approach) + caller.for_machines + visit.seconds * caller.watts
        return min(max(stored / caller.capacity, 0), 1)

    def charged(self, ticket: Ticket) -> float:
        """The seconds of a `ticket` that are used up."""
        return 0 if ticket.since is None else self._snapshot.now - ticket.since

    def _progress(self, ticket: Ticket) -> tuple[bool, ...]:
        """How far a robot has come. None passes one that has come further."""
        caller = self._callers[ticket.robot]
        return ticket.since is not None, ticket.robot not in self._served, caller.is_there

    def _passes(self, ticket: Ticket, ahead: Ticket) -> bool:
        own = self._progress(ticket)
        other = self._progress(ahead)
        if own != other:
            return own > other
        if ahead.is_new:
            lead = 0.0
        elif self._callers[ahead.robot].is_on_its_way:
            lead = _LEAD_TO_TURN_BACK
        else:
            lead = _LEAD
        return self._callers[ticket.robot].deadline(lead) < self._callers[ahead.robot].deadline()

    def _next(self, waiting: Sequence[Ticket], free: float) -> Ticket:
        """The first of the `waiting`, unless another can be in and out again before that one comes."""
        first = self._callers[waiting[0].robot]
        if first.is_on_its_way and first.seen.state.base_free < _STUCK:
            return waiting[0]  # what holds it up in traffic would hold up another too
        for ticket in waiting[1:]:
            caller = self._callers[ticket.robot]
            start = max(free, caller.arrival(caller.direct))
            if start + caller.shortest_visit + self.changeover <= first.arrival(first.direct):
                return ticket
        return waiting[0]

    def _visit(self, ticket: Ticket, rank: int, free: float, behind: Sequence[Ticket]) -> ChargerVisit:
        caller = self._callers[ticket.robot]
        state = caller.seen.state
        approach = self._approach(caller, rank, free)
        start = max(free, caller.arrival(approach))
        departure = state.base_free
        if approach.waiting_place:
            way = self._snapshot.problem.site_for(caller.seen.robot).travel(approach.waiting_place, self._charger)
            departure = max(state.base_free + approach.driving - way, start - self.changeover - _EARLY - way)
        charged = self.charged(ticket)
        allowed = max(caller.shortest_visit, self._fair_visit(start - charged, behind)) - charged
        to_full = caller.seconds_for(1 - caller.stored_at(start, approach) / caller.capacity)
        others = (seen for seen in self._snapshot.robots.values() if seen is not caller.seen)
        is_taken = any(seen.plugged_at == self._charger for seen in others)
        return ChargerVisit(
            charger=self._charger,
            origin=state.location,
            free=state.base_free,
            waiting_place=approach.waiting_place,
            departure=departure,
            start=start,
            seconds=max(MOMENT, min(ticket.seconds - charged, allowed, to_full)),
            may_plug_in=rank == 0 and not is_taken,
            is_last=not behind,
        )

    def _approach(self, caller: Caller, rank: int, free: float) -> Approach:
        """A robot that came early would stand in the way out, or take the place of one before it."""
        if rank == 0:
            return caller.direct
        time_at_rest = free - self.changeover - _EARLY - caller.arrival(caller.by_rest)
        if caller.is_there:
            waits = True
        elif not caller.can_afford(caller.by_rest, free):
            waits = False
        elif caller.is_on_its_way:
            waits = time_at_rest > (SHORTEST_VISIT if rank == 1 else 0)
        else:
            waits = time_at_rest > 0 or rank > 1
        return caller.by_rest if waits else caller.direct

    def _fair_visit(self, start: float, behind: Sequence[Ticket]) -> float:
        """The longest that a visit from `start`, and each after it, may last for every robot `behind` to be in time."""
        longest = math.inf
        for visits_before, ticket in enumerate(behind, 1):
            caller = self._callers[ticket.robot]
            start += caller.slow_changeover
            longest = min(longest, (caller.deadline() - start) / visits_before)
        return longest
