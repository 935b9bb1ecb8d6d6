"""Between temporal plans and the kernels' routes."""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mws_core import Action, InputError, Plan, StepKey
from mws_core.rules.load import Load
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Table
from mws_planner.search.tables.state import REFILL, State


class Costs(NamedTuple):
    """The objective, after the violation of the rules, which outranks it."""

    violation: float = math.inf
    lateness: float = math.inf
    makespan: float = math.inf
    completions: float = math.inf

    def beats(self, other: "Costs") -> bool:
        """Whether it is less than `other` in the first part in which they differ by more than rounding."""
        return next((a < b for a, b in zip(self, other, strict=True) if abs(a - b) > EPSILON), False)


class Solution(NamedTuple):
    """A copy of a worker's best.

    Attributes:
        costs: What it costs.
        routes: Each robot's steps and then its finish, as `pack` lays them out.
        starts: By step, in seconds.
        charges: The `CHARGE` records of all robots.
        late: By step, whether it starts later than it could.
        refills: The `REFILL` records of all robots.
    """

    costs: Costs
    routes: Table
    starts: Table
    charges: Table
    late: Table = np.empty(0, bool)
    refills: Table = np.empty(0, REFILL)


def routes_of(encoding: Encoding, plan: Plan | None) -> list[list[int]]:
    """The steps of each robot in `plan`, less every job that it no longer plans whole and by the rules."""
    routes: dict[str, list[int]] = {robot.name: [] for robot in encoding.problem.robots}
    if plan is None:
        return list(routes.values())
    numbers = {key: s for s, key in enumerate(encoding.keys)}
    for action in plan.actions:
        s = numbers.get((action.job, (action.type, action.index)))  # type: ignore[arg-type]
        if s is not None and action.robot in routes:
            del numbers[encoding.keys[s]]
            routes[action.robot].append(s)
    model = encoding.model
    steps = model.steps[: len(encoding.keys)]
    robots = np.full(len(steps), NONE)
    positions = np.zeros(len(steps), int)
    for r, route in enumerate(routes.values()):
        robots[route] = r
        positions[route] = range(len(route))
    jobs = steps["job"]
    wrong = (robots == NONE) | (robots != robots[model.jobs["first"][jobs]]) | ~model.able[jobs, robots]
    needers = np.repeat(np.arange(len(steps)), steps["needs_to"] - steps["needs_from"])
    wrong[needers[positions[needers] < positions[model.needs]]] = True
    dropped = set(jobs[wrong].tolist())
    job_of = jobs.tolist()
    kept = [[s for s in route if job_of[s] not in dropped] for route in routes.values()]
    return [_feasible_part(encoding, r, route, job_of) for r, route in enumerate(kept)]


def _feasible_part(encoding: Encoding, r: int, route: list[int], job_of: list[int]) -> list[int]:
    """Drop each job that boards a full robot, and each with a stop that no way leads to."""
    if encoding.model.robots["compartments"][r]:
        state = encoding.states[r]
        jobs = [encoding.jobs[job_of[s]] for s in route]
        on_board = {job.id: job for job in jobs if job.id in state.on_board}
        refused = Load(encoding.problem.robots[r], on_board.values(), state.occupied).overfilling(jobs)
        route = [s for s, job in zip(route, jobs, strict=True) if job.id not in refused]
    while encoding.has_dead_ends and (stranded := stranded_stop(encoding, r, route)) is not None:
        route = [s for s in route if job_of[s] != job_of[stranded[0]]]
    return route


def stranded_stop(encoding: Encoding, r: int, route: list[int]) -> tuple[int, str] | None:
    """The first stop in robot `r`'s `route` that no way leads to from the one before it, and that one's place."""
    model = encoding.model
    stops = [s for s, resource in zip(route, model.steps["resource"][route].tolist(), strict=True) if resource == BASE]
    places = np.append(model.robots["place"][r], model.steps["place"][stops])
    blocked = np.flatnonzero(encoding.travel_of(r)[places[:-1], places[1:]] >= model.no_way)
    return (stops[blocked[0]], encoding.places[places[blocked[0]]]) if len(blocked) else None


def pack(encoding: Encoding, routes: list[list[int]]) -> Table:
    """Lay `routes` out like `State.best`, in the order in which the robots reserve a shared charger.

    One that stands at a charger comes first, as it may be plugged in. The others follow, the emptiest first.
    """
    model = encoding.model
    away = ~np.isin(model.robots["place"], model.chargers["place"])
    order = np.lexsort((model.batteries["present"], away)).tolist()
    return np.array([s for r in order for s in (*routes[r], len(encoding.keys) + r)], np.uint32)


def unpack(encoding: Encoding, state: State) -> list[list[int]]:
    """The current routes of a `state`: the steps of each robot, in order."""
    return [state.order[r, : state.routes["length"][r]].tolist() for r in range(len(encoding.states))]


def actions_of(encoding: Encoding, solution: Solution) -> tuple[Action, ...]:
    """The actions of a `solution`, robot by robot. Raises InputError if one-way lanes rule an order out."""
    ends = np.flatnonzero(solution.routes >= len(encoding.keys)) + 1
    writer = _Writer(encoding, solution)
    actions: list[Action] = []
    for r, (begin, end) in enumerate(itertools.pairwise([0, *ends.tolist()])):
        route = solution.routes[begin : end - 1].tolist()
        if encoding.has_dead_ends:
            _check_ways(encoding, r, route)
        actions += sorted(writer.actions(r, route), key=operator.attrgetter("start"))
    return tuple(actions)


def late_starts_of(encoding: Encoding, solution: Solution) -> tuple[tuple[str, StepKey], ...]:
    """The steps that a `solution` holds back, each with the id of its job."""
    steps = np.flatnonzero(solution.late[: len(encoding.keys)])
    return tuple(encoding.keys[s] for s in steps.tolist())


class _Writer:
    """A robot leaves as soon as it can, and waits where it arrives."""

    def __init__(self, encoding: Encoding, solution: Solution) -> None:
        self._encoding = encoding
        self._steps = encoding.model.steps[["duration", "resource", "place"]].tolist()
        self._starts = solution.starts.tolist()
        self._charges = {
            stop: (charger, start, duration) for start, duration, stop, charger in solution.charges.tolist()
        }
        self._refills: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for stop, source, end in solution.refills[["stop", "source", "end"]].tolist():
            self._refills[stop].append((source, end))

    def actions(self, r: int, route: list[int]) -> Iterator[Action]:
        encoding = self._encoding
        model = encoding.model
        self._robot = encoding.problem.robots[r].name
        self._travel = encoding.travel_of(r)
        self._here = int(model.robots["place"][r])
        self._left = float(model.free[r, BASE])
        finish = len(encoding.keys) + r
        for s in (*route, finish):
            duration, resource, place = self._steps[s]
            if s in self._charges:
                yield from self._charge(*self._charges[s])
            for source, end in self._refills.get(s, ()):
                yield from self._refill(source, end)
            if resource == BASE and place != self._here and place < len(encoding.places):
                yield self._move(place)
            if s == finish:
                return
            job, (kind, index) = encoding.keys[s]
            start = self._starts[s]
            if resource == BASE:
                yield Action(self._robot, kind, start, duration, job, index, encoding.places[place])
                self._left = start + duration
            else:
                yield Action(self._robot, kind, start, duration, job, index, "", encoding.machines[resource])

    def _charge(self, charger: int, start: float, duration: float) -> Iterator[Action]:
        place = int(self._encoding.model.chargers["place"][charger])
        if place != self._here:
            yield self._move(place)
        yield Action(self._robot, "charge", start, duration, location=self._encoding.places[place])
        self._left = start + duration

    def _refill(self, number: int, end: float) -> Iterator[Action]:
        source = self._encoding.sources[number]
        place = int(self._encoding.model.sources["place"][number])
        if place != self._here:
            yield self._move(place)
        # Rounding must not put it before the action that it follows.
        start = max(end - source.seconds, self._left)
        yield Action(self._robot, "refill", start, source.seconds, location=source.place, stock=source.stock)
        self._left = end

    def _move(self, place: int) -> Action:
        drive = self._travel.item(self._here, place)
        self._here = place
        return Action(self._robot, "move", self._left, drive, "", 0, self._encoding.places[place])


def _check_ways(encoding: Encoding, r: int, route: list[int]) -> None:
    if stranded := stranded_stop(encoding, r, route):
        s, origin = stranded
        place = encoding.places[encoding.model.steps["place"][s]]
        raise InputError(
            f"found no order of the jobs that the lanes allow: {encoding.problem.robots[r].name} would have to reach "
            f'"{place}" for job {encoding.keys[s][0]} after "{origin}", and no way leads from there'
        )
