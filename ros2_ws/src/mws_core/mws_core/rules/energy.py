"""A battery over time: what a robot starts with, where it may charge, and its charge along a plan."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.model.jobs import Process
from mws_core.model.plan import Action
from mws_core.model.problem import Problem, RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Site


class Draw(NamedTuple):
    """The `watts` that flow out of a battery from `start` to `end`, in seconds. A charger's are negative."""

    start: float
    end: float
    watts: float


def first_charge(battery: Battery, state: RobotState) -> float:
    """The share (0 to 1) of its capacity that `battery` holds at time 0: as measured in `state`, or as stated."""
    return battery.charge if state.charge is None else min(state.charge, 1.0)


def usable_chargers(site: Site, state: RobotState) -> dict[str, float]:
    """By place, the watts of each charger that a robot in `state` may count on: on its side, and not ruled out."""
    return {
        place: watts
        for place, watts in site.chargers.items()
        if state.charger_free.get(place, 0) < math.inf and (state.side is None or place in state.side)
    }


def way_to_charger(site: Site, place: str, chargers: Collection[str]) -> float:
    """The seconds from `place` to the nearest of `chargers`; 0 if there are none.

    A battery must always have enough left for this drive.
    """
    return min((site.travel(place, charger) for charger in chargers), default=0.0)


def processes_under_way(problem: Problem, robot: Robot, battery: Battery) -> Iterator[Draw]:
    """What each process that is running on `robot` at time 0 still draws. No plan has these as actions."""
    for job_id, ends in problem.state(robot).on_board.items():
        job = problem.jobs_by_id.get(job_id)
        if job is None:
            continue
        for key, end in ends.items():
            step = job.steps.get(key)
            if end > 0 and isinstance(step, Process):
                yield Draw(0, end, battery.machines.get(step.machine, 0))


def charge_curve(problem: Problem, robot: Robot, actions: Sequence[Action]) -> list[tuple[float, float]]:
    """The charge of `robot` up to the last of its `actions`, as points that straight lines join.

    Each point is (seconds from time 0, share of the capacity). A share is at most 1, and negative where the actions
    take more than there is. A robot without a battery has no points.
    """
    battery = robot.battery
    if battery is None:
        return []
    draws = [Draw(0, problem.state(robot).driving, battery.driving), *processes_under_way(problem, robot, battery)]
    draws += [Draw(action.start, action.end, _watts(action, battery, problem.site)) for action in actions]
    changes = [(draw.start, draw.watts) for draw in draws] + [(draw.end, -draw.watts) for draw in draws]
    points = [(0.0, first_charge(battery, problem.state(robot)))]
    watts = battery.idle
    for time, change in sorted(changes):
        last, share = points[-1]
        if time > last:
            gain = -watts / (battery.capacity * JOULES_PER_WH)
            unbounded = share + gain * (time - last)
            if share < 1 < unbounded:
                full_at = last + (1 - share) / gain
                points.append((full_at, 1.0))
            points.append((time, min(1.0, unbounded)))
        watts += change
    return points


def lowest_charge(problem: Problem, robot: Robot, actions: Sequence[Action]) -> float:
    """The lowest share that a robot's battery falls to during its `actions`, and on to the nearest charger."""
    battery = robot.battery
    if battery is None:
        return 1.0
    state = problem.state(robot)
    shares = [share for _, share in charge_curve(problem, robot, actions)]
    last_place = next((action.location for action in reversed(actions) if action.location), state.location)
    if battery.moving:
        site = problem.site_for(robot)
        way = way_to_charger(site, last_place, usable_chargers(site, state))
        shares.append(shares[-1] - way * battery.moving / (battery.capacity * JOULES_PER_WH))
    return min(shares)


def _watts(action: Action, battery: Battery, site: Site) -> float:
    if action.type == "charge":
        return -site.chargers.get(action.location, 0)
    if action.type == "process":
        return battery.machines.get(action.machine, 0)
    return battery.driving if action.type == "move" else 0
