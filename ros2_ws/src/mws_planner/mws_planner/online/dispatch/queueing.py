"""A plan's times where only one robot fits into a place, as under traffic control.

Solvers let any number of robots stand at one place. Here they are served first come, first served. No action starts
earlier than in the solver's plan, and each robot keeps its order. A booking, which the solver has early, is put back to
its time.
"""

import heapq
from collections import defaultdict, deque
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mws_core import Action, Plan, StepKey
from mws_planner.online.state.charger_visits import changeover
from mws_planner.online.state.snapshot import FleetSnapshot

LONG_WAIT = 60.0
"""Seconds for which a robot should not stand about at a stop, where it is in the others' way."""
_ROUNDING = 1e-6


class Queued(NamedTuple):
    """A `plan` whose times allow for the queues at its places."""

    plan: Plan
    first_waits: dict[str, float]
    """By robot, the seconds that it would wait at its first stop: for another to leave, or long for its machines."""


class _Visit(NamedTuple):
    robot: str
    end: float


@dataclass
class _Timeline:
    """One robot's actions still to be timed, and when those before them now end."""

    actions: deque[Action] = field(default_factory=deque)
    free: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """By machine; the base has no name."""
    ends: dict[tuple[str, StepKey], float] = field(default_factory=dict)
    has_stopped: bool = False


def with_queues(snapshot: FleetSnapshot, plan: Plan) -> Queued:
    """Put off each stop until its place is free, and with it only what depends on it: a machine works on meanwhile."""
    jobs = {job.id: job for job in snapshot.problem.jobs}
    timelines: dict[str, _Timeline] = defaultdict(_Timeline)
    for action in sorted(plan.actions, key=lambda action: action.start):
        timelines[action.robot].actions.append(action)
    visits = {action.location: _Visit(action.robot, action.end) for action in snapshot.under_way if action.location}

    def ready(timeline: _Timeline) -> float:
        action = timeline.actions[0]
        needs = jobs[action.job].prerequisites[action.step] if action.is_step else ()
        ends = (timeline.ends.get((action.job, needed), 0) for needed in needs)
        booked = _booked_in(snapshot, action) if action.type == "deliver" else 0
        return max(action.start, booked, timeline.free[action.machine], *ends)

    has_company = len(snapshot.robots) > 1
    timed = []
    late_starts = set(plan.late_starts)
    first_waits: dict[str, float] = {}
    heads = sorted((ready(timeline), robot) for robot, timeline in timelines.items())
    while heads:
        start, robot = heapq.heappop(heads)
        timeline = timelines[robot]
        action = timeline.actions.popleft()
        if action.is_step and start > action.start + _ROUNDING:
            late_starts.discard((action.job, action.step))  # what it waits for now sets its time
        if action.type not in ("move", "process"):
            last = visits.get(action.location)
            if has_company and not timeline.has_stopped and (wait := _idle_at(snapshot, action)) > LONG_WAIT:
                first_waits[robot] = wait
            if last and last.robot != robot:
                if not timeline.has_stopped and last.end > start:
                    first_waits[robot] = first_waits.get(robot, 0) + last.end - start
                site = snapshot.problem.site_for(snapshot.robots[robot].robot)
                is_free_at = last.end + changeover(site, action.location)
                if is_free_at > start + _ROUNDING and action.type == "fetch" and jobs[action.job].perishable:
                    late_starts.add((action.job, action.step))  # fetched any sooner, its item would only age
                start = max(start, is_free_at)
            timeline.has_stopped = True
            visits[action.location] = _Visit(robot, start + action.duration)
        timed.append(replace(action, start=start) if start > action.start + _ROUNDING else action)
        timeline.free[action.machine] = start + action.duration
        if action.is_step:
            timeline.ends[action.job, action.step] = start + action.duration
        if timeline.actions:
            heapq.heappush(heads, (ready(timeline), robot))
    makespan = max([plan.makespan, *(action.end for action in timed)])
    is_optimal = plan.optimal and makespan <= plan.makespan + _ROUNDING
    queued = replace(plan, actions=tuple(timed), makespan=makespan, late_starts=tuple(sorted(late_starts)))
    return Queued(replace(queued, optimal=is_optimal), first_waits)


def time_in_hand(snapshot: FleetSnapshot, action: Action, way: float) -> float:
    """The seconds by which a robot is to be early for `action`, when it sets off on a `way` of so many seconds.

    That is 0 unless the solver has a booking before its real time. Then the way may also take twice as long.
    """
    if action.type != "deliver":
        return 0
    planned = snapshot.problem.jobs_by_id[action.job].steps[action.step].not_before or 0
    seconds = _booked_in(snapshot, action) - planned
    return seconds + way if seconds > _ROUNDING else 0


def _booked_in(snapshot: FleetSnapshot, delivery: Action) -> float:
    """The seconds from the `snapshot` until a `delivery` may begin, as it was ordered."""
    status = snapshot.jobs[delivery.job]
    wanted = status.job.steps[delivery.step].not_before
    return status.submitted_at + wanted - snapshot.now if wanted else 0


def _idle_at(snapshot: FleetSnapshot, stop: Action) -> float:
    """The seconds that a robot which drove straight to this stop would stand there, as while its machines work."""
    seen = snapshot.robots[stop.robot]
    drive = snapshot.problem.site_for(seen.robot).travel(seen.state.location, stop.location)
    return stop.start - seen.state.base_free - drive
