"""The queues at the chargers, which last from one plan to the next.

A solver plans each charge afresh, and counts no time for one robot to make room for another. Robots that followed it
alone would be sent to a charger and turned back again and again. So a charge that is due becomes a **charger visit**,
which is settled. The solver is given each robot as it will be after its visit, and each charger as free after its last
one.

A robot joins a queue when:

- its plan has it charge next, at a charger that others may use too;
- it has come down to its reserve, whatever its plan says;
- it has no work, and cannot get to where it rests on one charge;
- it has no work, and an operator has sent it to charge.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mws_core import Action, Plan, RobotState
from mws_core.rules.energy import usable_chargers
from mws_core.rules.relays import Relays, full_range, range_left
from mws_planner.online.dispatch.charger_line import MOMENT, Caller, Line, Ticket
from mws_planner.online.dispatch.resting import resting_place
from mws_planner.online.state.charger_visits import SHORTEST_VISIT, ChargerVisit
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot

_AT_RESERVE = 0.005
_OUT_OF_DANGER = 0.04
"""Shares above its reserve and its allowance. An idle robot joins a queue at the first, and charges to the second."""
_LEAST_VISIT = 10.0
"""Seconds. A shorter charge is not worth docking for, and could pass unseen between two plans."""


class ChargerQueues:
    """Who waits for which charger. Give the solver `settled(snapshot)`, and then show its plan to `admit`."""

    def __init__(self) -> None:
        self._tickets: dict[str, Ticket] = {}
        """By robot, in the order of their visits at each charger."""
        self._served: dict[str, str] = {}
        """By robot, the charger at which its visit has ended, while it is still there and others wait."""
        self._charges: dict[str, float] = {}
        """By robot, its charge as it was last heard."""
        self._cut: set[str] = set()
        """The robots whose visits are shorter than they want."""

    @property
    def is_anyone_waiting(self) -> bool:
        """Whether any robot has a visit, or waits for one."""
        return bool(self._tickets)

    def settled(self, snapshot: FleetSnapshot) -> FleetSnapshot:
        """`snapshot` with the visits, and with the robots and the chargers as those leave them."""
        self._follow(snapshot)
        self._cut = set()
        visits: dict[str, ChargerVisit] = {}
        robots = dict(snapshot.robots)
        for charger in dict.fromkeys(ticket.charger for ticket in self._tickets.values()):
            line = Line(snapshot, charger, self._queue(charger), set(self._served))
            for ticket in line.tickets:
                self._tickets[ticket.robot] = self._tickets.pop(ticket.robot)
            own_visits = line.visits()
            visits |= own_visits
            for name, visit in own_visits.items():
                ticket = self._tickets[name]
                robots[name] = _after(visit, line.share_at_origin(name, visit), robots[name])
                if line.charged(ticket) + visit.seconds < ticket.seconds - MOMENT:
                    self._cut.add(name)
            last_name, last = list(own_visits.items())[-1]
            for name, seen in robots.items():
                wait = 0 if name == last_name else line.changeover + _visit_of_its_own(snapshot, name, charger)
                robots[name] = _kept_from(charger, last.end + wait, seen)
        if not visits:
            return snapshot
        return replace(snapshot.with_robots(robots), visits=visits)

    def admit(self, snapshot: FleetSnapshot, plan: Plan) -> bool:
        """Take in whoever must charge by `plan`, which is for the settled `snapshot`. Return whether anyone joined."""
        before = len(self._tickets)
        actions = (*plan.actions, *snapshot.under_way)
        working = {action.robot for action in actions if action.is_step or action.is_transfer}
        for name, seen in snapshot.robots.items():
            if name in self._tickets or not _chargers(snapshot, seen) or not seen.can_move:
                continue
            self._admit_at_reserve(snapshot, seen, is_working=name in working)
            if name not in working and name not in self._tickets and seen.sent_to_charge:
                self._admit_on_request(snapshot, seen)
            if name not in working and name not in self._tickets:
                self._admit_on_its_way_to_rest(snapshot, seen)
        for charger, charges in _due_charges(snapshot, plan).items():
            self._admit_planned(snapshot, charger, charges)
        return len(self._tickets) > before

    def withdraw(self, robot: str, leave_at: float = math.inf) -> None:
        """Take a `robot` out of its queue. It may be admitted again.

        One that is charging already stays, but only until `leave_at` on the fleet clock.
        """
        ticket = self._tickets.get(robot)
        if ticket is None:
            return
        if ticket.since is None:
            del self._tickets[robot]
        else:
            ticket.seconds = min(ticket.seconds, leave_at - ticket.since)

    def _queue(self, charger: str) -> list[Ticket]:
        return [ticket for ticket in self._tickets.values() if ticket.charger == charger]

    def _follow(self, snapshot: FleetSnapshot) -> None:
        """Note which visits have begun, and drop those that have ended or have become impossible."""
        for name, ticket in list(self._tickets.items()):
            seen = snapshot.robots.get(name)
            if seen is None or not _may_keep(ticket, snapshot, seen):
                del self._tickets[name]
                continue
            is_charging = seen.battery is not None and seen.battery.charging and seen.plugged_at == ticket.charger
            # A very short visit may begin and end between two statuses. Then only the charge tells of it.
            has_gained = seen.battery is not None and seen.battery.charge > self._charges.get(name, 1)
            if ticket.since is None and (is_charging or (has_gained and seen.state.location == ticket.charger)):
                ticket.since = snapshot.now
            if ticket.since is None or ticket.is_new:
                continue
            is_over = snapshot.now - ticket.since > ticket.seconds - MOMENT or seen.state.charge == 1
            if is_over or not is_charging:
                del self._tickets[name]
                self._served[name] = ticket.charger
        self._charges = {name: seen.battery.charge for name, seen in snapshot.robots.items() if seen.battery}
        self._served = {
            name: charger
            for name, charger in self._served.items()
            if name in snapshot.robots
            and snapshot.robots[name].state.location == charger
            and any(ticket.robot != name for ticket in self._queue(charger))
        }

    def _admit_at_reserve(self, snapshot: FleetSnapshot, seen: RobotSnapshot, is_working: bool) -> None:
        """A plan may use a battery right down to its reserve, but counts nothing after a robot's last action."""
        name = seen.robot.name
        callers = {place: Caller(snapshot, name, place) for place in _chargers(snapshot, seen)}
        limit = -_AT_RESERVE if is_working else seen.allowance + _AT_RESERVE
        if any(caller.spare() >= limit for caller in callers.values()):
            return
        place = self._best_charger(callers)
        caller = callers[place]
        seconds = caller.seconds_for(seen.allowance + _OUT_OF_DANGER - caller.spare())
        self._tickets[name] = Ticket(name, place, max(seconds, caller.worthwhile_visit))

    def _admit_on_request(self, snapshot: FleetSnapshot, seen: RobotSnapshot) -> None:
        name = seen.robot.name
        callers = {place: Caller(snapshot, name, place) for place in _chargers(snapshot, seen)}
        place = self._best_charger(callers)
        if seen.plugged_at != place or seen.state.charge != 1:
            # Its visit ends once it is full.
            self._tickets[name] = Ticket(name, place, callers[place].seconds_for(1), on_request=True)

    def _best_charger(self, callers: Mapping[str, Caller]) -> str:
        """The charger at which a robot has most left when its turn comes. `callers` has the robot, by charger."""

        def left_at_its_visit(place: str) -> tuple[float, float]:
            caller = callers[place]
            start = max(caller.arrival(caller.direct), sum(ticket.seconds for ticket in self._queue(place)))
            return caller.stored_at(start, caller.direct), -start

        return max(callers, key=left_at_its_visit)

    def _admit_on_its_way_to_rest(self, snapshot: FleetSnapshot, seen: RobotSnapshot) -> None:
        battery = seen.robot.battery
        assert battery
        site = snapshot.problem.site_for(seen.robot)
        state = seen.state
        rest = resting_place(seen.robot, state.location, state.side or (), site)
        if state.driving + site.travel(state.location, rest) <= full_range(battery):
            return
        first_range = range_left(battery, state)
        calls = Relays(battery, _chargers(snapshot, seen), site).on_the_way(state.location, rest, first_range)
        if len(calls) > 1 and site.travel(state.location, calls[1]) <= first_range:
            del calls[0]
        if calls:
            name = seen.robot.name
            self._tickets[name] = Ticket(name, calls[0], Caller(snapshot, name, calls[0]).seconds_for(1))

    def _admit_planned(self, snapshot: FleetSnapshot, charger: str, charges: list[Action]) -> None:
        wanting = {charge.robot for charge in charges} | {ticket.robot for ticket in self._queue(charger)}
        is_contested = len(wanting) > 1
        users = sum(charger in _chargers(snapshot, seen) for seen in snapshot.robots.values())
        for charge in charges:
            name = charge.robot
            seen = snapshot.robots[name]
            if ticket := self._tickets.get(name):
                # The last in the queue needs no longer visit: it stays on, and a new order can still call it away.
                visit = snapshot.visits.get(name)
                if visit and visit.charger == charger and not visit.is_last and name not in self._cut:
                    ticket.seconds += charge.duration
                continue
            is_plugged_in = seen.plugged_at == charger
            if users < 2 or (is_plugged_in and not is_contested):
                continue
            seconds = charge.duration if is_plugged_in else max(charge.duration, _LEAST_VISIT)
            if snapshot.under_traffic_control and not (is_plugged_in or _carries_perishables(snapshot, seen.state)):
                seconds = Caller(snapshot, name, charger).worthwhile_visit
            self._tickets[name] = Ticket(name, charger, seconds)


def _chargers(snapshot: FleetSnapshot, seen: RobotSnapshot) -> list[str]:
    """The chargers that a robot may use, and that give it more than it draws at rest."""
    battery = seen.robot.battery
    if battery is None:
        return []
    return [
        place for place, watts in usable_chargers(snapshot.problem.site, seen.state).items() if watts > battery.idle
    ]


def _may_keep(ticket: Ticket, snapshot: FleetSnapshot, seen: RobotSnapshot) -> bool:
    """Whether a visit is still possible, and still wanted."""
    is_wanted = seen.sent_to_charge or not ticket.on_request
    return is_wanted and seen.can_move and ticket.charger in _chargers(snapshot, seen)


def _visit_of_its_own(snapshot: FleetSnapshot, robot: str, charger: str) -> float:
    """The seconds that a robot stays under traffic control, however short a charge the solver plans."""
    if not snapshot.under_traffic_control or charger not in _chargers(snapshot, snapshot.robots[robot]):
        return 0
    return Caller(snapshot, robot, charger).worthwhile_visit


def _due_charges(snapshot: FleetSnapshot, plan: Plan) -> dict[str, list[Action]]:
    """By charger, the charges that their robots do next, and that wait for nothing but the charger."""
    due: dict[str, list[Action]] = defaultdict(list)
    for charge in sorted(_next_charges(plan), key=lambda charge: charge.start):
        place = charge.location
        seen = snapshot.robots[charge.robot]
        state = seen.state
        arrival = state.base_free + snapshot.problem.site_for(seen.robot).travel(state.location, place)
        earliest = max(arrival, state.charger_free.get(place, 0), *(before.end for before in due[place]))
        if charge.start <= earliest + SHORTEST_VISIT:
            due[place].append(charge)
    return due


def _next_charges(plan: Plan) -> Iterator[Action]:
    first_stops: dict[str, Action] = {}
    for action in plan.actions:
        if action.type not in ("move", "process"):
            first_stops.setdefault(action.robot, action)
    return (stop for stop in first_stops.values() if stop.type == "charge")


def _carries_perishables(snapshot: FleetSnapshot, state: RobotState) -> bool:
    jobs = snapshot.problem.jobs_by_id
    return any(jobs[job_id].perishable for job_id in state.on_board if job_id in jobs)


def _after(visit: ChargerVisit, share: float, seen: RobotSnapshot) -> RobotSnapshot:
    """A robot that is busy until its `visit` ends, and whose charge counts as `share` at time 0."""
    battery = seen.robot.battery
    assert battery
    state = seen.state
    powered = (machine for machine, watts in battery.machines.items() if watts)
    machine_free = {machine: max(visit.start, state.machine_free.get(machine, 0)) for machine in powered}
    state = replace(
        state,
        location=visit.charger,
        base_free=visit.end,
        machine_free={**state.machine_free, **machine_free},
        charge=share,
        driving=0,
    )
    return replace(seen, state=state, goal="", traffic_delay=0)


def _kept_from(charger: str, until: float, seen: RobotSnapshot) -> RobotSnapshot:
    free = seen.state.charger_free
    state = replace(seen.state, charger_free={**free, charger: max(until, free.get(charger, 0))})
    return replace(seen, state=state)
