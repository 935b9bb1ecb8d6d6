"""Turns a solver's plan into what each robot is to do: its steps, and when to drive and where to wait between them.

A solver lets a robot leave as soon as it can and wait where it arrives. For a job that is booked for later, that would
keep it in somebody's way for hours. So it parks meanwhile, and leaves just in time. No step's time changes.
A robot with a battery spends such a wait at a charger, if it has been given one. The same holds for a dish
that is not ready: its collector arrives as it is done.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from mws_core import Action, Plan, Problem
from mws_core.protocol import Activity
from mws_core.rules.booking import SLOW_DRIVE
from mws_planner.online.dispatch.queueing import LONG_WAIT, time_in_hand
from mws_planner.online.dispatch.resting import place_to_wait
from mws_planner.online.dispatch.stays import NextStay, collects_behind_a_drop, next_stays
from mws_planner.online.dispatch.top_ups import ChargerAllocation, TopUp
from mws_planner.online.state.charger_visits import ChargerVisit
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot

_UNTIL_TOLD = 600.0
"""Seconds past its planned time that a robot waits for a charger to be free, should the planner fall silent."""
_HOLD_BACK = 60.0
"""The least seconds for which a robot that holds back begins no job, should the planner fall silent."""
_MOMENT = 1.0
"""Seconds that are not worth a wait or a charge. A robot leaves a top-up so much before it must."""
_EARLY = 10.0
"""A parked robot does not queue for a place in the corridor, but leaves to get there so many seconds before it is free.
Any later, and it would meet the other on its way out."""
_LEAST_IN_HAND = 30.0
"""A robot that makes room before a booking comes back so many seconds early, even if its drives are slow."""


@dataclass
class Itinerary:
    """One robot's or station's part of a plan.

    Times are seconds from the plan's origin. An activity has one only where it must wait on purpose.
    """

    actions: list[Action] = field(default_factory=list)
    """What is expected to happen, and when."""
    activities: list[Activity] = field(default_factory=list)
    """What the robot is told."""
    stays: Mapping[str, NextStay] = field(default_factory=dict)
    """By id, what it does next with each job, in a fleet that has stations."""


def itineraries(
    snapshot: FleetSnapshot,
    plan: Plan,
    first_waits: Mapping[str, float] | None = None,
    turns: ChargerAllocation | None = None,
    solved: Plan | None = None,
    spare_refills: Mapping[str, Action] | None = None,
) -> dict[str, Itinerary]:
    """An itinerary for every robot and station, by name. A robot's ends with a park or a top-up.

    Args:
        snapshot: What `plan` was made from.
        plan: The solver's plan.
        first_waits: From `with_queues`.
        turns: Who uses which charger.
        solved: The solver's own plan, if `plan` has been timed again. Only its order holds across workstations.
        spare_refills: By robot, a refill for which it has the time before its first stop.
    """
    solved = solved or plan
    kept_away = collects_behind_a_drop(solved) if snapshot.under_traffic_control else set()
    stations = {station.name: Itinerary() for station in snapshot.problem.stations}
    earliest = earliest_times(snapshot.problem, plan)
    builders = {name: _Builder(seen, snapshot, turns or ChargerAllocation()) for name, seen in snapshot.robots.items()}
    for name, visit in snapshot.visits.items():
        builders[name].take_visit(visit)
    for name, refill in (spare_refills or {}).items():
        builders[name].take_spare_refill(refill)
    for name, wait in (first_waits or {}).items():
        builders[name].first_wait = wait
    # The same moment for a whole period, so that the robot need not be told again with each round.
    until_told = 2 * _HOLD_BACK - snapshot.now % _HOLD_BACK
    for action in plan.actions:
        not_before = earliest.get(action, 0)
        if station := stations.get(action.robot):
            station.actions.append(action)
            station.activities.append(Activity("process", action.job, action.index, not_before=not_before))
            continue
        if action.type == "collect":
            builders[action.robot].collect(action, until_told if (action.robot, action.job) in kept_away else 0)
            continue
        seen = snapshot.robots[action.robot]
        if seen.holds_back and action.type == "process" and action.job not in seen.state.on_board:
            not_before = max(not_before, until_told)
        if action.robot in snapshot.visits and seen.robot.battery and seen.robot.battery.machines.get(action.machine):
            not_before = max(not_before, snapshot.visits[action.robot].start)  # it needs its charge for the wait
        builders[action.robot].add(action, not_before)
    found = {name: builder.finish() for name, builder in builders.items()} | stations
    for name, stays in next_stays(snapshot, solved).items():
        found[name].stays = stays
    return found


def earliest_times(problem: Problem, plan: Plan) -> dict[Action, float]:
    """For each step of `plan` that has one, the time before which its robot must not start it."""
    late_starts = set(plan.late_starts)
    times = {}
    for action in plan.actions:
        if not action.is_step:
            continue
        job = problem.jobs_by_id[action.job]
        if (job.id, action.step) in late_starts:
            times[action] = action.start
        elif time := max(job.release, job.steps[action.step].not_before or 0):
            times[action] = time
    return times


class _Builder:
    def __init__(self, seen: RobotSnapshot, snapshot: FleetSnapshot, chargers: ChargerAllocation) -> None:
        self._robot = seen.robot
        self._seen = seen
        self._snapshot = snapshot
        self._site = snapshot.problem.site_for(seen.robot)
        self._place = seen.state.location
        self._free = seen.state.base_free
        self._post = snapshot.standby.get(seen.robot.name)
        self._goal = seen.goal
        """Where the base is driving to, up to its first stop."""
        self._move: Action | None = None
        self._itinerary = Itinerary()
        self._chargers = chargers
        self._top_up = chargers.top_ups.get(seen.robot.name)
        self._legs: list[Activity] = []
        """What the base does before its next stop. It is listed right before that stop, after any process."""
        self.first_wait = 0.0
        """The seconds that it would stand about at its first stop, or in the queue for that."""

    def take_visit(self, visit: ChargerVisit) -> None:
        """Begin with a `visit` at a charger. The robot's state is already the one after it."""
        name = self._robot.name
        actions = self._itinerary.actions
        place = visit.waiting_place or visit.origin
        if place != visit.origin:
            actions.append(Action(name, "move", visit.free, self._travel(visit.origin, place), location=place))
        if place != visit.charger:
            way = self._travel(place, visit.charger)
            actions.append(Action(name, "move", visit.departure, way, location=visit.charger))
        actions.append(Action(name, "charge", visit.start, visit.seconds, location=visit.charger))
        if visit.waiting_place:
            self._legs.append(Activity("park", location=visit.waiting_place))
        not_before = 0.0
        if not visit.may_plug_in:
            departure = visit.departure if visit.waiting_place else 0
            self._legs.append(Activity("park", location=visit.charger, not_before=departure))
            not_before = visit.start + _UNTIL_TOLD
        self._legs.append(Activity("charge", location=visit.charger, not_before=not_before, duration=visit.seconds))

    def take_spare_refill(self, refill: Action) -> None:
        """Begin with a `refill` that the solver's plan lacks."""
        if way := self._travel(self._place, refill.location):
            self._itinerary.actions.append(Action(refill.robot, "move", self._free, way, location=refill.location))
        self._itinerary.actions.append(refill)
        self._legs.append(Activity("refill", location=refill.location, stock=refill.stock))
        self._leave(refill)

    def add(self, action: Action, release: float) -> None:
        """Go on with `action`, which starts no sooner than `release`."""
        if action.type == "move":
            if action.start < self._free - _MOMENT:  # after a spare refill
                action = replace(action, start=self._free, duration=self._travel(self._place, action.location))
            self._move = action
            return
        if action.type == "charge":
            self._charge(action)
        elif action.type == "refill":
            self._refill(action)
        elif action.type != "process":
            arrival = replace(action, start=self._arrival_for(action))
            self._approach(arrival, max(release, self._leave_parking_at(action)))
            self._itinerary.activities += self._legs
            self._legs = []
        if action.type != "process":
            self._leave(action)
        self._itinerary.actions.append(action)
        if action.is_step or action.is_transfer:
            self._itinerary.activities.append(Activity(action.type, action.job, action.index, action.location, release))

    def collect(self, action: Action, kept_away_until: float) -> None:
        """Arrive for the collect `action` as it can begin. It has no time of its own, as the job may be ready early.

        With `kept_away_until`, the robot also waits at its resting place for so many seconds, or until it is told.
        """
        spare = action.start - self._free - self._travel(self._place, action.location)
        if kept_away_until:
            self._keep_away(action, kept_away_until)
        else:
            self._approach(action, max(action.start if spare > _MOMENT else 0, self._leave_parking_at(action)))
        self._itinerary.activities += [*self._legs, Activity("collect", action.job, location=action.location)]
        self._itinerary.actions.append(action)
        self._legs = []
        self._leave(action)

    def _keep_away(self, collect: Action, until: float) -> None:
        place = self._top_up.charger if self._top_up else self._resting_place()
        if self._top_up:
            self._wait_at_charger(self._top_up)
        else:
            self._legs.append(Activity("park", location=place))
        way = self._travel(place, collect.location)
        departure = max(self._free, collect.start - way)
        self._itinerary.actions.append(
            Action(self._robot.name, "move", departure, collect.start - departure, location=collect.location)
        )
        self._legs.append(Activity("move", collect.job, location=collect.location, not_before=max(departure, until)))

    def _leave(self, stop: Action) -> None:
        """The base goes on from the end of `stop`."""
        self.first_wait = 0
        self._place = stop.location
        self._free = stop.end
        self._goal = ""
        self._move = None

    def finish(self) -> Itinerary:
        if self._top_up:
            self._wait_at_charger(self._top_up)
        else:
            if self._move:
                self._itinerary.actions.append(self._move)
            rest = self._resting_place()
            is_named = rest in (self._goal, self._post, self._robot.parking, self._robot.end)
            makes_room = self._robot.parking in self._chargers.wanted  # with no place named, it would go back there
            stays = rest == self._place and not (is_named or makes_room)
            self._legs.append(Activity("park", location="" if stays else rest))
        self._itinerary.activities += self._legs
        if self._post:
            self._itinerary.activities = [self._on_standby(activity) for activity in self._itinerary.activities]
        self._itinerary.actions.sort(key=lambda action: action.start)
        return self._itinerary

    def _on_standby(self, activity: Activity) -> Activity:
        is_at_post = activity.type == "park" and activity.location == self._post
        return replace(activity, standby=True) if is_at_post else activity

    def _arrival_for(self, stop: Action) -> float:
        """When to be at a `stop`. For a booking that is early, and at once unless there is ample time to rest first.

        Where it would keep another robot from that place meanwhile, less time is ample.
        """
        if not time_in_hand(self._snapshot, stop, way=0):
            return stop.start
        rest = self._top_up.charger if self._top_up else self._resting_place()
        way = self._travel(rest, stop.location)
        early = time_in_hand(self._snapshot, stop, way)
        if self._top_up or self._free + 2 * self._travel(self._place, rest) + way + early <= stop.start:
            return stop.start - early
        least_early = _LEAST_IN_HAND + (SLOW_DRIVE - 1) * way
        back_from_rest = self._free + SLOW_DRIVE * self._travel(self._place, rest) + way
        if self._is_wanted_by_another(stop.location) and back_from_rest + least_early <= stop.start:
            return stop.start - least_early
        return min(stop.start, self._free + self._travel(self._place, stop.location))

    def _is_wanted_by_another(self, place: str) -> bool:
        return any(seen.goal == place for seen in self._snapshot.robots.values() if seen is not self._seen)

    def _leave_parking_at(self, stop: Action) -> float:
        """When to leave its parking for a stop, if it is to wait there; else 0. Only a long wait is worth a detour."""
        if not self.first_wait:
            return 0
        rest = self._resting_place()
        way_home = self._travel(self._place, rest)
        detour = way_home + self._travel(rest, stop.location) - self._travel(self._place, stop.location)
        parked_for = self.first_wait - detour
        is_parked = self._place == self._robot.parking and not self._goal
        if parked_for <= (_EARLY if is_parked else LONG_WAIT):
            return 0
        return self._free + way_home + parked_for - _EARLY

    def _charge(self, charge: Action) -> None:
        """The robot drives to the charger by itself. Only where it must wait for it is there more to say."""
        arrival = self._free + self._travel(self._place, charge.location)
        start = charge.start if charge.start > arrival + _MOMENT else 0
        is_queued = charge in self._chargers.queued
        self._approach(charge, start)
        drive = self._legs.pop() if self._legs and self._legs[-1].type == "move" else Activity("move")
        if start or is_queued:
            self._legs.append(Activity("park", location=charge.location, not_before=drive.not_before))
        not_before = charge.start + _UNTIL_TOLD if is_queued else start
        self._legs.append(Activity("charge", location=charge.location, not_before=not_before, duration=charge.duration))
        self._top_up = self._chargers.prolonged.get(charge)

    def _refill(self, refill: Action) -> None:
        """The robot drives there by itself too. It comes no sooner than planned, as steps may use what is left."""
        arrival = self._free + self._travel(self._place, refill.location)
        self._approach(refill, refill.start if refill.start > arrival + LONG_WAIT else 0)
        drive = self._legs.pop() if self._legs and self._legs[-1].type == "move" else Activity("move")
        not_before = drive.not_before
        if not not_before and refill.start > arrival + _MOMENT:
            self._legs.append(Activity("park", location=refill.location))
            not_before = refill.start
        self._legs.append(Activity("refill", location=refill.location, not_before=not_before, stock=refill.stock))

    def _wait_at_charger(self, top_up: TopUp) -> None:
        way = self._travel(self._place, top_up.charger)
        if way:
            self._itinerary.actions.append(Action(self._robot.name, "move", self._free, way, location=top_up.charger))
        if top_up.seconds >= _MOMENT:
            charge = Action(self._robot.name, "charge", self._free + way, top_up.seconds, location=top_up.charger)
            self._itinerary.actions.append(charge)
        self._legs.append(Activity("charge" if top_up.is_free else "park", location=top_up.charger))
        self._top_up = None

    def _approach(self, stop: Action, release: float) -> None:
        if top_up := self._top_up:
            way = self._travel(top_up.charger, stop.location)
            self._wait_at_charger(top_up)
            if way:
                drive = Action(self._robot.name, "move", stop.start - way, way, location=stop.location)
                self._itinerary.actions.append(drive)
            departure = max(0, stop.start - way - _MOMENT)
            self._legs.append(Activity("move", stop.job, location=stop.location, not_before=departure))
            return
        waiting_place = self._waiting_place(stop) if release > self._free else None
        if waiting_place is None:
            if self._move:
                self._itinerary.actions.append(self._move)
                self._legs.append(Activity("move", stop.job, location=stop.location))
            return
        move = Action(
            self._robot.name, "move", self._free, self._travel(self._place, waiting_place), location=waiting_place
        )
        if waiting_place != self._place:
            self._itinerary.actions.append(move)
        way = self._travel(waiting_place, stop.location)
        # Never after the release: from then on, the next plan would send it off at once.
        departure = min(release, stop.start - way)
        if waiting_place != stop.location:
            start = max(departure, move.end)
            self._itinerary.actions.append(replace(move, start=start, duration=way, location=stop.location))
        self._legs.append(Activity("park", location=waiting_place))
        self._legs.append(Activity("move", stop.job, location=stop.location, not_before=departure))

    def _waiting_place(self, stop: Action) -> str | None:
        """Where to wait for a stop of a job that is not yet released; None to drive there at once."""
        rest = self._resting_place()
        if rest == self._place and self._goal == stop.location:
            return None  # it has set off, and only passes here
        if self._free + self._travel(self._place, rest) + self._travel(rest, stop.location) <= stop.start:
            return rest
        return None if self._goal or self._site.locations[self._place].waypoint else self._place

    def _resting_place(self) -> str:
        wanted = [charger for charger, users in self._chargers.wanted.items() if users - {self._robot.name}]
        return place_to_wait(self._snapshot, self._seen, self._place, wanted)

    def _travel(self, source: str, target: str) -> float:
        return 0 if source == target else self._site.travel(source, target)
