"""The charges of an earlier plan, as a start for those of its repair."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from mws_core import Action, Plan
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import Table
from mws_planner.search.tables.state import CHARGE

ROUNDING = 1e-3
"""The seconds by which a stop may seem to start before the end of a process that it follows."""


def charges_of(encoding: Encoding, plan: Plan, routes: list[list[int]]) -> Table:
    """What is left of the charges of the earlier `plan`, as `CHARGE` records in the times of `encoding`.

    A charge is kept only if the stop after it is still in its robot's list of `routes`, and its charger is usable.
    """
    bases, passed = _bases(encoding, plan)
    model = encoding.model
    chargers = {encoding.places[place]: c for c, place in enumerate(model.chargers["place"].tolist())}
    rows = []
    for r, base in enumerate(bases):
        for stop, charge in _charges_by_stop(encoding, r, base, routes[r]):
            c = chargers.get(charge.location)
            start = max(0.0, charge.start - passed)
            left = charge.end - passed - start
            if c is None or model.chargers["watts"][c] <= model.batteries["idle"][r]:
                continue
            if model.charger_free[r, c] < math.inf and 0 < left < model.no_way:
                rows.append((start, left, stop, c))
    return np.array(rows, CHARGE)


def holds_of(encoding: Encoding, plan: Plan) -> Table:
    """By step of `encoding`: the time until which the earlier `plan` held a process back for a charge, or 0.

    That is the end of the last charge before its job's next stop, or the process's own start if that is earlier.
    """
    bases, passed = _bases(encoding, plan)
    stops = defaultdict(list)
    for base in bases:
        unplugged = 0.0
        for action in base:
            if action.type == "charge":
                unplugged = action.end
            elif action.is_step:
                stops[action.job].append((action.start, unplugged))
    numbers = {key: s for s, key in enumerate(encoding.keys)}
    holds = np.zeros(len(encoding.model.steps))
    for action in plan.actions:
        if action.type == "process" and (s := numbers.get((action.job, action.step))) is not None:
            unplugged = next((time for start, time in stops[action.job] if start >= action.end - ROUNDING), 0.0)
            holds[s] = max(0.0, min(action.start, unplugged, encoding.model.no_way) - passed)
    return holds


def _bases(encoding: Encoding, plan: Plan) -> tuple[list[list[Action]], float]:
    """The actions of each robot's base, and the seconds since the plan began."""
    by_robot = defaultdict(list)
    for action in plan.actions:
        if action.type != "process":
            by_robot[action.robot].append(action)
    bases = [by_robot[robot.name] for robot in encoding.problem.robots]
    estimates = [seconds for r, base in enumerate(bases) for seconds in _time_passed(encoding, r, base)]
    return bases, max([0.0, *estimates])


def _time_passed(encoding: Encoding, r: int, base: Sequence[Action]) -> Iterator[float]:
    """The seconds since the plan began, by each stop that this robot has started. One that is late gives too few."""
    state = encoding.states[r]
    for action in base:
        started = state.on_board.get(action.job, {})
        if action.is_step and action.step in started:
            yield action.end - started[action.step]
        elif action.is_step and action.job in encoding.problem.jobs_by_id:
            return


def _charges_by_stop(
    encoding: Encoding, r: int, base: Sequence[Action], route: list[int]
) -> Iterator[tuple[int, Action]]:
    """Each charge among a base's actions, with the number of the stop or finish after it, if that is in `route`."""
    stops = {encoding.keys[s]: s for s in route}
    charge = None
    for action in base:
        if action.type == "charge":
            charge = action
        elif action.is_step:
            if charge and (action.job, action.step) in stops:
                yield stops[action.job, action.step], charge
            charge = None
    if charge:
        yield len(encoding.keys) + r, charge
