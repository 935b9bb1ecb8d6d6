"""What a solver is asked: jobs for robots on a site, perhaps in mid-work."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from mws_core.model.jobs import Job, StepKey
from mws_core.model.lift_use import site_for
from mws_core.model.robots import Compartment, Robot
from mws_core.model.site import Site


@dataclass(frozen=True)
class RobotState:
    """A robot at time 0 of a plan.

    Its base is free at `location` from `base_free` on: that covers both the rest of a lane and the rest of a fetch
    or delivery. `on_board` holds each job it has claimed, with the time at which each step already started ends
    (0 or less for a finished one: -30 if it ended 30 s ago, which matters to its `fresh_for`). Such a job stays on
    this robot and takes up room from time 0; its started steps do not appear in a plan, though their ends count in
    the objective, and a running process draws its power until it ends.

    A robot of a running fleet keeps to the places of its `side`, and is given none of the jobs
    that it has `refused`, which maps their ids to its reasons.
    """

    location: str
    base_free: float = 0
    machine_free: Mapping[str, float] = field(default_factory=dict)
    on_board: Mapping[str, Mapping[StepKey, float]] = field(default_factory=dict)
    side: frozenset[str] | None = None
    refused: Mapping[str, str] = field(default_factory=dict)
    occupied: Mapping[Compartment, int] = field(default_factory=dict)
    """The places on board that things outside the problem take, such as leftovers: see `mws_core.rules.load`."""
    charge: float | None = None
    """The battery's measured share of its capacity; by default its stated `charge`."""
    driving: float = 0
    """The first seconds of `base_free` that the base spends driving, which its battery pays for."""
    charger_free: Mapping[str, float] = field(default_factory=dict)
    """By place, when this robot may first use a charger. Infinity rules one out, as for a dead one."""

    @property
    def running(self) -> bool:
        """Whether this is a robot of a running fleet, which can charge before it takes a job however low it is."""
        return self.side is not None or self.charge is not None


@dataclass(frozen=True)
class Problem:
    """A planning problem. Releases and deadlines count from its time 0."""

    site: Site
    robots: tuple[Robot, ...]
    jobs: tuple[Job, ...]
    states: Mapping[str, RobotState] = field(default_factory=dict)

    @cached_property
    def jobs_by_id(self) -> dict[str, Job]:
        return {job.id: job for job in self.jobs}

    def state(self, robot: Robot) -> RobotState:
        """Where `robot` starts from: idle at its `start`, unless `states` has it."""
        state = self.states.get(robot.name) or RobotState(robot.start)
        if robot.uses_lifts or robot.battery is None or state.location not in self.site.locations:
            return state
        floor = site_for(robot, self.site)
        beyond = {place: math.inf for place in floor.chargers if not floor.reaches(state.location, place)}
        return replace(state, charger_free={**state.charger_free, **beyond})
