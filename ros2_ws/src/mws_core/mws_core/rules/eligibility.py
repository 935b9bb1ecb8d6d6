"""Which robots may do a job, and why the others may not.

The queue, the planner, the solvers and the executor all ask `objection`, directly or through `Candidates`.
Only the validator repeats these rules, as it is the check on them.
"""

import itertools
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

from mws_core.errors import Fault, KeyPath
from mws_core.model.baskets import Basket, items_of
from mws_core.model.drivers.payload_limits import payload_limits
from mws_core.model.jobs import Job, Process, StepKey
from mws_core.model.own_site import limits_in_words, site_for
from mws_core.model.problem import RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.rules.endurance import Endurance
from mws_core.rules.freshness import fresh_order
from mws_core.rules.load import WHOLE_ROBOT, Load, limits
from mws_core.rules.stock import lack_of_stock, steps_beyond_a_full_stock


class RejectionReason(IntEnum):
    """The kinds of objection, in the order that they are checked: with a later one, the robot passed more checks."""

    RESERVED = auto()
    """The job names another robot, or another has it on board."""
    MACHINE = auto()
    """The robot lacks a machine that the job needs."""
    PAYLOAD_LIMIT = auto()
    """A machine's settings rule a step out, such as one that heats for too long."""
    STOCK = auto()
    """A step uses a stock that the robot does not hold, or more of it than it holds when full."""
    UNKNOWN_PLACE = auto()
    """A stop is not on the site."""
    NO_WAY = auto()
    """No way leads to a stop, from one to the next, or on to the robot's `end`."""
    NO_WAY_BACK = auto()
    """A stop lies outside the side that the robot keeps to."""
    OUT_OF_STOCK = auto()
    """The robot has too little left of a stock, and can get to no place that refills it."""
    STALE = auto()
    """No order of its steps keeps a `fresh_for`."""
    ENERGY = auto()
    """The battery could not power the job, even as the robot's only one."""
    NO_ROOM = auto()
    """What will not leave the robot, such as leftovers, fills a compartment that the job needs."""
    REFUSED = auto()
    """The robot itself has said no, by its own copy of the scenario."""


class Objection(NamedTuple):
    """Why one robot may not do a job.

    Attributes:
        reason: The kind of objection.
        path: The keys that lead from the job to the value at fault.
        cause: Continues a sentence that begins with the job's name, such as `is on board waiter`.
        place: The location at fault, for the reasons that concern one; else empty.
    """

    reason: RejectionReason
    path: KeyPath
    cause: str
    place: str = ""

    @property
    def fault(self) -> Fault:
        """Its path and cause, for reporting as a fault of the input."""
        return Fault(self.path, self.cause)


class _Demand(NamedTuple):
    """What the steps of a job that have not started ask of a robot."""

    job: Job
    started: Collection[StepKey]
    machines: frozenset[str]
    places: frozenset[str]


def objection(job: Job, robot: Robot, state: RobotState, site: Site) -> Objection | None:
    """Why `robot`, as it is in `state`, may not do what is left of `job`; None if it may."""
    if job.robot not in (None, robot.name) and job.id not in state.on_board:
        return Objection(RejectionReason.RESERVED, ("robot",), f'is only for the robot "{job.robot}"')
    found = _objection(_demand(job, state.on_board.get(job.id, ())), robot, state, site)
    if found is None and job.id not in state.on_board:
        found = _boarding_objection(job, robot, state, site, _endurance(robot, state, site))
    if found is None and job.id in state.refused:
        return Objection(RejectionReason.REFUSED, (), state.refused[job.id])
    return found


@dataclass(frozen=True)
class Eligibility:
    """Which `robots` may do one `job`, as `Candidates.for_job` finds them."""

    job: Job
    robots: tuple[Robot, ...]
    """Those that may do it, in the fleet's order."""
    _candidates: "Candidates"

    @property
    def objections(self) -> dict[str, Objection]:
        """By name, why each of the other robots may not."""
        return self._candidates.objections(self.job)


class Candidates:
    """Asks `objection` for a whole fleet, but only once for all the robots that must get the same answer.

    Args:
        site: Where the robots work, with only its open lanes.
        robots: The fleet.
        states: By name, each robot's state. One without a state is idle at its `start`.
    """

    def __init__(self, site: Site, robots: Sequence[Robot], states: Mapping[str, RobotState] | None = None) -> None:
        self._site = site
        self._robots = robots
        states = states or {}
        self._states = [states.get(robot.name) or RobotState(robot.start) for robot in robots]
        self._holders = {job: i for i, state in enumerate(self._states) for job in state.on_board}
        self._refused = {job for state in self._states for job in state.refused}
        self._endurances = [_endurance(robot, state, site) for robot, state in zip(robots, self._states, strict=True)]
        # The first robot of each kind is the example that is asked for all of them.
        examples: dict[Hashable, int] = {}
        self._example_of = [examples.setdefault(self._kind(i), i) for i in range(len(robots))]
        self._examples = list(examples.values())
        self._robots_of_kinds: dict[tuple[int, ...], tuple[Robot, ...]] = {}

    def for_job(self, job: Job) -> Eligibility:
        """Which robots may do `job`, and why the others may not."""
        if job.robot or job.id in self._holders or job.id in self._refused:
            # The answer can differ between robots of one kind.
            asked = [self._holders[job.id]] if job.id in self._holders else range(len(self._robots))
            able = tuple(self._robots[i] for i in asked if not self._objection_of(i, job))
            return Eligibility(job, able, self)
        demand = _demand(job, ())
        kinds = tuple(i for i in self._examples if self._suits(demand, i))
        if kinds not in self._robots_of_kinds:
            pairs = zip(self._robots, self._example_of, strict=True)
            self._robots_of_kinds[kinds] = tuple(robot for robot, example in pairs if example in kinds)
        return Eligibility(job, self._robots_of_kinds[kinds], self)

    def objections(self, job: Job) -> dict[str, Objection]:
        """By name, the objection of each robot that may not do `job`."""
        found = ((robot.name, self._objection_of(i, job)) for i, robot in enumerate(self._robots))
        return {name: why for name, why in found if why}

    def _suits(self, demand: _Demand, i: int) -> bool:
        robot = self._robots[i]
        state = self._states[i]
        if _objection(demand, robot, state, self._site):
            return False
        return not _boarding_objection(demand.job, robot, state, self._site, self._endurances[i])

    def _objection_of(self, i: int, job: Job) -> Objection | None:
        holder = self._holders.get(job.id, i)
        if holder != i:
            return Objection(RejectionReason.RESERVED, (), f"is on board {self._robots[holder].name}")
        return objection(job, self._robots[i], self._states[i], self._site)

    def _kind(self, i: int) -> Hashable:
        """All that decides whether `_suits` holds for robot `i`. Robots that are equal in this get the same answers."""
        robot = self._robots[i]
        state = self._states[i]
        endurance = self._endurances[i]
        payloads = tuple((machine, repr(settings)) for machine, settings in robot.payloads.items())
        own = site_for(robot, self._site)
        ways = id(own), own.side(state.location), state.side, robot.end
        # Few robots have spaces taken by leftovers, so each of those is a kind of its own.
        blocked = robot.name if state.occupied else None
        spaces = frozenset(limits(robot).items())
        stock = frozenset(robot.stock.items()), frozenset(state.stock.items())
        return frozenset(robot.machines), payloads, ways, spaces, stock, blocked, endurance and endurance.kind


def stops_left(job: Job, started: Collection[StepKey]) -> frozenset[str]:
    """The places of the fetches and deliveries of `job` that are not among its `started` steps."""
    return _demand(job, started).places


def no_way(site: Site, source: str, target: str) -> str:
    """The part of a message that says that `source` does not reach `target`, and why where `site` tells."""
    notes = [f"{name}: {site.locations[name].note}" for name in (source, target) if site.locations[name].note]
    if not site.lanes:
        notes = notes or ["the site has no `lanes` or `travel_times`"]
    return f'no way leads from "{source}" to "{target}"' + "".join(f" ({note})" for note in notes)


def _demand(job: Job, started: Collection[StepKey]) -> _Demand:
    if not started:
        return _Demand(job, started, job.machines, job.locations)
    steps = [step for key, step in job.steps.items() if key not in started]
    machines = frozenset(step.machine for step in steps if isinstance(step, Process))
    places = frozenset(step.location for step in steps if not isinstance(step, Process))
    return _Demand(job, started, machines, places)


def _objection(demand: _Demand, robot: Robot, state: RobotState, site: Site) -> Objection | None:
    """What the robot's machines, its stock and the site's lanes rule out, whether or not the job is on board."""
    if not demand.machines.issubset(robot.machines):
        machine = min(demand.machines.difference(robot.machines))
        return Objection(
            RejectionReason.MACHINE, ("process",), f'needs the machine "{machine}", which {robot.name} lacks'
        )
    if robot.payloads:
        # The steps of a basket have other keys than in its items.
        started = () if isinstance(demand.job, Basket) else demand.started
        for item in items_of(demand.job):
            for fault in payload_limits(item, robot.name, robot.payloads, started):
                return Objection(RejectionReason.PAYLOAD_LIMIT, fault.path, fault.cause)
    if not demand.job.uses_stock:
        return _lane_objection(demand, robot, state, site)
    for fault in steps_beyond_a_full_stock(demand.job, demand.started, robot):
        return Objection(RejectionReason.STOCK, fault.path, fault.cause)
    found = _lane_objection(demand, robot, state, site)
    if found is None and (lack := lack_of_stock(demand.job, demand.started, robot, state, site_for(robot, site))):
        return Objection(RejectionReason.OUT_OF_STOCK, lack.path, lack.cause)
    return found


def _lane_objection(demand: _Demand, robot: Robot, state: RobotState, site: Site) -> Objection | None:
    own = site_for(robot, site)
    places = demand.places | {robot.end} if robot.end else demand.places
    if places <= own.side(state.location) and (state.side is None or places <= state.side):
        return None
    found = _way_objection(demand, robot, state, own)
    if found and found.reason is RejectionReason.NO_WAY and (kept_off := limits_in_words(robot, site)):
        return found._replace(cause=f"{found.cause}; {robot.name} {kept_off}")
    return found


def _endurance(robot: Robot, state: RobotState, site: Site) -> Endurance | None:
    if robot.battery is None or state.location not in site.locations:
        return None
    return Endurance(robot.name, robot.battery, state, site_for(robot, site))


def _boarding_objection(
    job: Job, robot: Robot, state: RobotState, site: Site, endurance: Endurance | None
) -> Objection | None:
    """What keeps a job from boarding. A job that is on board already must be finished, so these do not apply."""
    if job.perishable:
        order = fresh_order(job, site_for(robot, site))
        if isinstance(order, Fault):
            return Objection(RejectionReason.STALE, order.path, order.cause)
    if endurance and (fault := endurance.fault(job)):
        return Objection(RejectionReason.ENERGY, fault.path, fault.cause)
    may_not_fit = state.occupied or isinstance(job, Basket)
    if may_not_fit and (full := Load(robot, occupied=state.occupied).full_for(job)):
        where = robot.name if full[0] is WHOLE_ROBOT else f"the {full[0]} of {robot.name}"
        return Objection(RejectionReason.NO_ROOM, (), f"finds no place, as {where} is full of items that wait")
    return None


def _way_objection(demand: _Demand, robot: Robot, state: RobotState, site: Site) -> Objection | None:
    def at(reason: RejectionReason, place: str, cause: str) -> Objection:
        stops = {step.location: key for key, step in demand.job.steps.items() if not isinstance(step, Process)}
        path = (*stops[place], "location") if place in stops else ()
        return Objection(reason, path, cause, place)

    places = sorted(demand.places)
    for place in places:
        if place not in site.locations:
            cause = f'stops at "{place}", which is no place on the site of {robot.name}'
            return at(RejectionReason.UNKNOWN_PLACE, place, cause)
    for source, target in _needed_ways(demand, robot, state.location, site):
        if not site.reaches(source, target):
            cause = f"is unreachable for {robot.name}: {no_way(site, source, target)}"
            return at(RejectionReason.NO_WAY, target if target in demand.places else source, cause)
    for place in places:
        if state.side is not None and place not in state.side:
            cause = f'would strand {robot.name}: no way leads back from "{place}"'
            return at(RejectionReason.NO_WAY_BACK, place, cause)
    return None


def _needed_ways(demand: _Demand, robot: Robot, here: str, site: Site) -> Iterator[tuple[str, str]]:
    """The ways that must exist for some order of the stops to be drivable, where one-way lanes make it matter."""
    places = sorted(demand.places)
    yield from ((here, place) for place in places)
    if robot.end:
        yield from ((place, robot.end) for place in places)
    yield from _fetch_to_delivery(demand)
    yield from ((a, b) for a, b in itertools.combinations(places, 2) if not site.reaches(b, a))


def _fetch_to_delivery(demand: _Demand) -> Iterator[tuple[str, str]]:
    """The way from each fetch that is still to come to each delivery that depends on it."""
    job = demand.job
    sources: dict[StepKey, set[str]] = {}
    for key, needed in job.prerequisites.items():
        kind, i = key
        sources[key] = {source for earlier in needed for source in sources[earlier]}
        if key in demand.started:
            continue
        if kind == "fetch":
            sources[key].add(job.fetch[i].location)
        elif kind == "deliver":
            yield from ((source, job.deliver[i].location) for source in sorted(sources[key]))
