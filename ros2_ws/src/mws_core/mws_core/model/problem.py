"""What a solver is asked: jobs for robots on a site, perhaps in mid-work."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from mws_core.model.costs import Cost
from mws_core.model.jobs import Job, StepKey
from mws_core.model.lift_use import site_for
from mws_core.model.robots import Compartment, Robot
from mws_core.model.site import Site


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
            ends count in the objective, and a running process draws its power until it ends.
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
    """

    site: Site
    robots: tuple[Robot, ...]
    jobs: tuple[Job, ...]
    states: Mapping[str, RobotState] = field(default_factory=dict)
    costs: Mapping[str, Cost] | None = None
    baskets: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def jobs_by_id(self) -> dict[str, Job]:
        """The `jobs`, for looking one up by its id."""
        return {job.id: job for job in self.jobs}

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
