"""Runs one day, and measures what the customers see."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import Order, Scenario
from mws_planner import objective
from mws_planner.online.cost.policy import Policy
from mws_planner.online.replanner import Round
from mws_sim import SimulatedFleet
from mws_sim.experiments.overlap.orders import Arrival
from mws_sim.run import PACE as PACE
from mws_sim.run import POLICY as POLICY

MAKESPAN_ONLY = dataclasses.replace(POLICY, batch_window=math.inf)
"""The paper's replanning: the shortest makespan for the open jobs, however long each has waited."""


class Reassignment(NamedTuple):
    """A replan that moved jobs between robots, with what it gained in each part of the objective."""

    jobs: int
    gains: tuple[float, ...]


class Day(NamedTuple):
    waits: dict[str, float]
    """By job, from its order to the end of its delivery."""
    reassignments: list[Reassignment]


def simulate(scenario: Scenario, orders: Sequence[Arrival], policy: Policy, seed: int = 0) -> Day:
    """Submit each order at its time, and run until all are delivered."""
    fleet = SimulatedFleet(scenario, policy, PACE, seed)
    reassignments: list[Reassignment] = []
    fleet.on_round = lambda done: reassignments.extend(_reassignments(done))
    fleet.world.run(PACE.silence)
    opening = fleet.world.now
    for time, job in orders:
        fleet.world.run(opening + time - fleet.world.now)
        fleet.submit(Order(job=job))
    if not fleet.finish(1e6):
        raise RuntimeError("the fleet left orders open")
    delivered = {e.task.job: e.end for e in fleet.efforts if e.completed and e.end is not None}
    return Day({job.id: delivered[job.id] - opening - time for time, job in orders}, reassignments)


def _reassignments(done: Round) -> list[Reassignment]:
    if done.search_seed is not None or done.present is None or done.error:
        return []
    problem = done.policy.problem_for(done.situation)
    before, after = ({a.job: a.robot for a in plan.actions if a.job} for plan in (done.present, done.result))
    moved = sum(before[job] != after[job] for job in before.keys() & after.keys())
    if not moved:
        return []
    kept = objective(problem, done.policy.repair(problem, done.present))
    return [
        Reassignment(moved, tuple(old - new for old, new in zip(kept, objective(problem, done.result), strict=True)))
    ]
