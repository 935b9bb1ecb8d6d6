"""Measures one day under a given policy: how long the customers wait, and how often jobs change robots."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import Plan, Scenario
from mws_planner import objective
from mws_planner.online.cost.policy import Policy
from mws_planner.online.replanner import Round
from mws_sim.demand import Arrival
from mws_sim.fleet import SimulatedFleet
from mws_sim.run import PACE, POLICY, run_fleet
from mws_sim.time_zero import always_open

MAKESPAN_ONLY = dataclasses.replace(POLICY, batch_window=math.inf)
"""The paper's replanning: the shortest makespan for the open jobs, however long each has waited."""
_ROUNDING = 1e-6


class Reassignment(NamedTuple):
    """A replan that moved so many `jobs` between robots, with its `gains` in each part of the objective, in seconds."""

    jobs: int
    gains: tuple[float, ...]
    least_gains: tuple[float, ...] = (POLICY.min_gain,) * 3
    """What the policy asked of each part."""

    @property
    def is_for_a_gain(self) -> bool:
        """Whether the weightiest part in which the plans do not tie has gained."""
        parts = zip(self.gains, self.least_gains, strict=True)
        return next((gain > 0 for gain, least in parts if not -_ROUNDING < gain < least - _ROUNDING), False)


class Day(NamedTuple):
    """What was measured in one day."""

    waits: dict[str, float]
    """By job, the seconds from its order to the end of its delivery."""
    reassignments: list[Reassignment]


def measure_day(scenario: Scenario, arrivals: Sequence[Arrival], policy: Policy, seed: int = 0) -> Day:
    """Run a fleet until it has delivered every order. Raises RuntimeError if it leaves any.

    Args:
        scenario: The site and the robots.
        arrivals: The orders. The fleet is up and idle before the first comes.
        policy: How the planner replans. It keeps this all day and learns no times, so that policies can be compared.
        seed: For the simulated world.
    """
    fleet = SimulatedFleet(always_open(scenario), policy, PACE, seed)
    reassignments: list[Reassignment] = []
    fleet.on_round = lambda done: reassignments.extend(_reassignments(done))
    fleet.world.run(PACE.silence)
    outcome = run_fleet(fleet, arrivals)
    if outcome.undelivered:
        raise RuntimeError("the fleet left orders open")
    delivered_at = outcome.delivered_at()
    return Day({arrival.job_id: delivered_at[arrival.job_id] - arrival.time for arrival in arrivals}, reassignments)


def _reassignments(done: Round) -> list[Reassignment]:
    if done.search_seed is not None or done.present is None or done.error:
        return []
    before = _robot_by_job(done.present)
    after = _robot_by_job(done.result)
    moved = sum(before[job] != after[job] for job in before.keys() & after.keys())
    if not moved:
        return []
    problem = done.policy.problem_for(done.snapshot)
    kept = done.policy.repair(problem, done.present)
    parts = zip(objective(problem, kept), objective(problem, done.result), strict=True)
    return [Reassignment(moved, tuple(old - new for old, new in parts), done.policy.least_gains(problem, kept))]


def _robot_by_job(plan: Plan) -> dict[str, str]:
    return {action.job: action.robot for action in plan.actions if action.job}
