"""The validator's check of batteries and chargers. As the check on the solvers, it shares no arithmetic with them."""

import itertools
from collections.abc import Iterator, Sequence

from mws_core.model.battery import Battery
from mws_core.model.plan import Action
from mws_core.model.problem import Problem
from mws_core.model.robots import Robot

_HOUR = 3600
_LEAST_TOLERANCE = 5e-3
"""In Wh."""


def charger_violations(problem: Problem, actions: Sequence[Action], tolerance: float) -> Iterator[str]:
    """A sentence for each charge among `actions` that lacks a battery, or a charger that is free.

    `actions` are those of all robots. Times may be off by `tolerance` seconds.
    """
    robots = {robot.name: robot for robot in problem.robots}
    charges = [action for action in actions if action.type == "charge"]
    charges.sort(key=lambda charge: (charge.location, charge.start, charge.end))
    for charge in charges:
        robot = robots[charge.robot]
        what = f"{robot.name} charges at {charge.location} at {charge.start:g} s"
        if robot.battery is None:
            yield f"{what}, but has no battery"
        elif problem.site.locations[charge.location].charger is None:
            yield f"{what}, where there is no charger"
        elif charge.start < problem.state(robot).charger_free.get(charge.location, 0) - tolerance:
            yield f"{what}, before that charger is free for it"
    for earlier, later in itertools.pairwise(charges):
        if earlier.location == later.location and later.start < earlier.end - tolerance:
            yield f"{earlier.robot} and {later.robot} both charge at {later.location} at {later.start:g} s"


def battery_violations(
    problem: Problem, robot: Robot, actions: Sequence[Action], tolerance: float, allowance: float
) -> Iterator[str]:
    """A sentence if the battery of `robot` falls under its reserve, up to its last action and on to a charger.

    Args:
        problem: Gives the site, and the robot's state at time 0.
        robot: One without a battery or without actions breaks no rule.
        actions: The robot's own, in order.
        tolerance: The seconds by which a time may be off.
        allowance: The Wh under the reserve that the plan admits to in its `overruns`.
    """
    battery = robot.battery
    if battery is None or not actions:
        return
    state = problem.state(robot)
    reserve = battery.capacity * battery.reserve
    most_watts = battery.idle + battery.driving + sum(battery.machines.values())
    rounding = max(_LEAST_TOLERANCE, most_watts * tolerance / _HOUR)
    floor = reserve - allowance - rounding
    level = battery.capacity * min(1, battery.charge if state.charge is None else state.charge)
    watts = battery.idle
    now = 0.0
    for time, change in sorted(_changes_in_watts(problem, robot, battery, actions)):
        level = min(battery.capacity, level - watts * (time - now) / _HOUR)
        if level < floor:
            yield f"{robot.name} has {level:.4g} Wh at {time:g} s; its reserve is {reserve:.4g} Wh"
            return
        watts += change
        now = time
    here = next((action.location for action in reversed(actions) if action.type != "process"), state.location)
    ways = (
        problem.site_for(robot).travel(here, place)
        for place in problem.site.chargers
        if state.charger_free.get(place, 0) != float("inf") and (state.side is None or place in state.side)
    )
    needed = min(ways, default=0) * (battery.idle + battery.driving) / _HOUR
    if level - needed < floor:
        has = f"it has {level - reserve:.4g} Wh above its reserve"
        yield f"{robot.name} ends at {here}, {needed:.4g} Wh from the nearest charger; {has}"


def _changes_in_watts(
    problem: Problem, robot: Robot, battery: Battery, actions: Sequence[Action]
) -> Iterator[tuple[float, float]]:
    """Pairs of a time and the watts by which the robot's draw changes then, in no order."""
    state = problem.state(robot)
    spans = [(0.0, state.driving, battery.driving)]
    for job_id, ends in state.on_board.items():
        if job_id not in problem.jobs_by_id:
            continue
        for i, step in enumerate(problem.jobs_by_id[job_id].process):
            end = ends.get(("process", i), 0)
            spans.append((0.0, max(end, 0.0), battery.machines.get(step.machine, 0)))
    for action in actions:
        watts = {
            "move": battery.driving,
            "process": battery.machines.get(action.machine, 0),
            "charge": -problem.site.chargers.get(action.location, 0),
        }
        spans.append((action.start, action.end, watts.get(action.type, 0)))
    for start, end, extra in spans:
        yield start, extra
        yield end, -extra
