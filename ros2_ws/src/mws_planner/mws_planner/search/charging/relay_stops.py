"""Several charges on one leg.

The kernels plan one charge at most between two stops. So a leg that is longer than a charge gets a **relay stop**, of
no duration, at each charger on its way. The same kernels then plan its charges, around the other robots' too.
"""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mws_core import Action, Deliver, Job
from mws_core.rules.energy import usable_chargers
from mws_core.rules.relays import Relays, full_range, range_left
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import BASE, Table
from mws_planner.search.tables.plans import Solution, pack

_RELAY = "\0relay "
"""How the id of a relay stop's job begins. No real job's can."""
_ROUNDING = 1e-6


class Relayed(NamedTuple):
    """A problem's `encoding` with relay stops, and `routes` that call at them, for a worker to load."""

    encoding: Encoding
    routes: Table


def with_relay_stops(encoding: Encoding, solution: Solution) -> Relayed | None:
    """The routes of `solution`, with relay stops on their long legs. None if they have no such leg."""
    problem = encoding.problem
    if len(problem.site.chargers) < 2:
        return None
    ends = np.flatnonzero(solution.routes >= len(encoding.keys)) + 1
    jobs: list[Job] = []
    routes = []
    for r, (robot, steps) in enumerate(zip(problem.robots, np.split(solution.routes, ends[:-1]), strict=True)):
        calls = _calls(encoding, r, steps.tolist())
        route = []
        for s in steps.tolist():
            for place in calls.get(s, ()):
                route.append(len(encoding.keys) + len(jobs))
                job = Job(id="relay", robot=robot.name, deliver=(Deliver(location=place, duration=0),))
                jobs.append(job.model_copy(update={"id": f"{_RELAY}{len(jobs)}"}))
            route.append(s)
        routes.append(route[:-1])  # `pack` adds the finish
    if not jobs:
        return None
    relayed = Encoding(dataclasses.replace(problem, jobs=(*problem.jobs, *jobs)))
    relayed.model.jobs["compartments"][-len(jobs) :] = 0  # they take no room on board
    return Relayed(relayed, pack(relayed, routes))


def without_relay_stops(actions: Iterable[Action]) -> tuple[Action, ...]:
    """`actions` without the relay stops. A charge that one has cut in two is whole again."""
    kept: list[Action] = []
    for action in actions:
        if kept and _continues(kept[-1], action):
            kept[-1] = dataclasses.replace(kept[-1], duration=action.end - kept[-1].start)
        elif not action.job.startswith(_RELAY):
            kept.append(action)
    return tuple(kept)


def _continues(first: Action, second: Action) -> bool:
    is_same = (first.robot, first.location) == (second.robot, second.location)
    return first.type == second.type == "charge" and is_same and second.start <= first.end + _ROUNDING


def _calls(encoding: Encoding, r: int, steps: list[int]) -> dict[int, list[str]]:
    """By stop among the `steps` of robot `r`, the chargers on the leg to it, where that needs more than one."""
    site = encoding.problem.site_for(encoding.problem.robots[r])
    battery = encoding.problem.robots[r].battery
    state = encoding.states[r]
    if battery is None:
        return {}
    chargers = [place for place, watts in usable_chargers(site, state).items() if watts > battery.idle]
    if len(chargers) < 2:
        return {}
    relays = Relays(battery, chargers, site)
    here = state.location
    left = range_left(battery, state)
    calls = {}
    for s in steps:
        step = encoding.model.steps[s]
        if step["resource"] != BASE or step["place"] >= len(encoding.places):
            continue
        target = encoding.places[step["place"]]
        way = relays.on_the_way(here, target, left)
        if len(way) > 1:
            calls[s] = way
        from_a_charger = full_range(battery) - min(site.travel(place, target) for place in chargers)
        left = max(left - site.travel(here, target), from_a_charger)
        here = target
    return calls
