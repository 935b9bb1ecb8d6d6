"""What a solver is asked: jobs for robots on a site, perhaps in mid-work."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from mws_core.model.costs import Cost
from mws_core.model.jobs import Job, StepKey
from mws_core.model.own_site import site_for
from mws_core.model.robots import Compartment, Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station, StationState


class Whereabouts(NamedTuple):
    """The name of the `workstation` that has a job at time 0, and when each of the job's `started` steps ends."""

    workstation: str
    started: Mapping[StepKey, float]


@dataclass(frozen=True)
class RobotState:
    """A robot at time 0 of a plan. All times are in seconds from then.

    Attributes:
        location: Where its base is once that is free.
        base_free: When the base is free. That covers both the rest of a lane and the rest of a fetch or delivery.
        machine_free: When each machine is free, by name. One that is left out is free at once.
        on_board: By id, each job that it has claimed, with the time at which each step already started ends. That is 0
            or less for a finished one: -30 if it ended 30 s ago, which matters to its `fresh_for`. Such a job stays on
            this robot and is part of its load from time 0. Its started steps do not appear in a plan, though their
            ends count in the objective, and a running process draws its power until it ends. With stations it
            may be dropped at one, and its finished steps may have been done anywhere.
        side: The places that a robot of a running fleet keeps to: see `mws_core.rules.reachability`. None allows all.
        refused: The jobs that it has refused and must not be given: its reason for each, by id.
        occupied: By compartment, the spaces that things outside the problem take, such as leftovers: see
            `mws_core.rules.load`.
        charge: The battery's measured share of its capacity, from 0 to 1. None means its stated `charge`.
        driving: The first seconds of `base_free` that the base spends driving, which its battery pays for.
        charger_free: By place, when this robot may first use a charger. Infinity rules one out, as for a dead one.
        stock: By stock, what it has left once its started steps have taken theirs. One that is left out is full.
    """

    location: str
    base_free: float = 0
    machine_free: Mapping[str, float] = field(default_factory=dict)
    on_board: Mapping[str, Mapping[StepKey, float]] = field(default_factory=dict)
    side: frozenset[str] | None = None
    refused: Mapping[str, str] = field(default_factory=dict)
    occupied: Mapping[Compartment, int] = field(default_factory=dict)
    charge: float | None = None
    driving: float = 0
    charger_free: Mapping[str, float] = field(default_factory=dict)
    stock: Mapping[str, float] = field(default_factory=dict)

    @property
    def running(self) -> bool:
        """Whether this is a robot of a running fleet, which can charge before it takes a job however low it is."""
        return self.side is not None or self.charge is not None


@dataclass(frozen=True)
class Problem:
    """What a solver is asked: to plan the `jobs` for the `robots` on a `site`.

    Releases and deadlines are in seconds from its time 0. `states` holds, by name, each robot that is not simply idle
    at its `start`.

    `costs` gives, by id, what each job costs by its end, and a plan then lowers their sum first. Without it, that
    follows from the jobs' deadlines and priorities. `baskets` are the ids of jobs, each with one delivery, that the
    solver `auto` brings in one visit where a robot can.

    `station_states` holds, by name, each of the `stations` that is not simply idle and empty. A job whose transfer is
    under way counts as being with the receiver, and `passing` gives, by its id, the time at which that transfer ends.
    """

    site: Site
    robots: tuple[Robot, ...]
    jobs: tuple[Job, ...]
    states: Mapping[str, RobotState] = field(default_factory=dict)
    costs: Mapping[str, Cost] | None = None
    baskets: tuple[tuple[str, ...], ...] = ()
    stations: tuple[Station, ...] = ()
    station_states: Mapping[str, StationState] = field(default_factory=dict)
    passing: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def jobs_by_id(self) -> dict[str, Job]:
        """The `jobs`, for looking one up by its id."""
        return {job.id: job for job in self.jobs}

    @cached_property
    def whereabouts(self) -> dict[str, Whereabouts]:
        """By id, each job that is on board a robot or lies at a station at time 0."""
        held = [(robot.name, self.states[robot.name].on_board) for robot in self.robots if robot.name in self.states]
        held += [(station.name, self.station_state(station).holding) for station in self.stations]
        return {job_id: Whereabouts(name, started) for name, jobs in held for job_id, started in jobs.items()}

    def station_state(self, station: Station) -> StationState:
        """What `station` is doing at time 0: idle and empty, unless `station_states` has it."""
        return self.station_states.get(station.name) or StationState()

    def site_for(self, robot: Robot) -> Site:
        """The site with only the lanes that `robot` takes, at its own times."""
        return site_for(robot, self.site)

    def state(self, robot: Robot) -> RobotState:
        """What `robot` is doing at time 0: idle at its `start`, unless `states` has it.

        The chargers that the robot's own lanes do not lead to are ruled out.
        """
        state = self.states.get(robot.name) or RobotState(robot.start)
        if robot.battery is None or state.location not in self.site.locations:
            return state
        own = self.site_for(robot)
        if own is self.site:
            return state
        beyond = {place: math.inf for place in own.chargers if not own.reaches(state.location, place)}
        return replace(state, charger_free={**state.charger_free, **beyond})
