"""What a buyer wants to know of a simulated run."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mws_core import Action, Robot
from mws_sim.outcome import Outcome

_ON_TIME = 0.5
"""Seconds past a deadline that are the network's, and no lateness."""


@dataclass(frozen=True)
class Spread:
    """Of some seconds."""

    mean: float
    median: float
    p95: float
    longest: float


@dataclass(frozen=True)
class RobotUse:
    """The jobs that a robot delivered, and the shares of the run that its parts were busy for."""

    jobs: int
    driving: float
    handing_over: float
    machines: dict[str, float]


@dataclass(frozen=True)
class BatteryUse:
    lowest: float
    """The least share of its capacity that it held."""
    reserve: float
    charging: float
    """The share of the run that it was plugged in for."""
    lost_to_charging: float
    """The seconds for which its jobs waited while it drove to a charger, queued there or charged."""


@dataclass(frozen=True)
class Figures:
    seconds: float
    """From time 0 until the last robot is at rest."""
    last_delivery: float
    orders: int
    delivered: int
    undelivered: dict[str, str]
    wait: Spread | None
    """From an order's release to the end of its last delivery."""
    with_deadline: int
    late: int
    lateness: Spread | None
    """Of the late ones."""
    robots: dict[str, RobotUse]
    lost_to_traffic: dict[str, float] | None = None
    """By robot, the seconds of waits and detours; None without traffic control."""
    perishable: int = 0
    """The orders with a `fresh_for`."""
    stale: int = 0
    batteries: dict[str, BatteryUse] = field(default_factory=dict)


def figures_of(outcome: Outcome) -> Figures:
    delivered_at: dict[str, float] = defaultdict(float)
    by_robot: dict[str, list[Action]] = defaultdict(list)
    for action in outcome.plan.actions:
        by_robot[action.robot].append(action)
        if action.type == "deliver" and action.job not in outcome.undelivered:
            delivered_at[action.job] = max(delivered_at[action.job], action.end)
    delivered = [job for job in outcome.problem.jobs if job.id in delivered_at]
    overdue = [delivered_at[job.id] - job.deadline for job in delivered if job.deadline is not None]
    late = [seconds for seconds in overdue if seconds > _ON_TIME]
    seconds = outcome.plan.makespan
    lost = outcome.lost_to_traffic
    return Figures(
        seconds=round(seconds, 2),
        last_delivery=round(max(delivered_at.values(), default=0), 2),
        orders=len(outcome.problem.jobs),
        delivered=len(delivered),
        undelivered=dict(outcome.undelivered),
        wait=_spread([delivered_at[job.id] - job.release for job in delivered]),
        with_deadline=len(overdue),
        late=len(late),
        lateness=_spread(late),
        robots={robot.name: _use(robot, by_robot[robot.name], outcome) for robot in outcome.problem.robots},
        lost_to_traffic=None if lost is None else {name: round(lost[name], 2) for name in lost},
        perishable=sum(job.perishable for job in outcome.problem.jobs),
        stale=len(outcome.stale),
        batteries={
            robot.name: _battery_use(robot.name, robot.battery.reserve, by_robot[robot.name], outcome)
            for robot in outcome.problem.robots
            if robot.battery and robot.name in outcome.batteries
        },
    )


def _battery_use(robot: str, reserve: float, actions: Sequence[Action], outcome: Outcome) -> BatteryUse:
    plugged_in = sum(action.duration for action in actions if action.type == "charge")
    return BatteryUse(
        lowest=round(min(share for _, share in outcome.batteries[robot]), 4),
        reserve=reserve,
        charging=round(plugged_in / (outcome.plan.makespan or 1), 4),
        lost_to_charging=round(outcome.lost_to_charging[robot], 2),
    )


def _spread(seconds: Sequence[float]) -> Spread | None:
    if not seconds:
        return None
    figures = statistics.fmean(seconds), statistics.median(seconds), float(np.percentile(seconds, 95)), max(seconds)
    return Spread(*(round(figure, 2) for figure in figures))


def _use(robot: Robot, actions: Sequence[Action], outcome: Outcome) -> RobotUse:
    def share(*types: str, machine: str = "") -> float:
        busy = sum(action.duration for action in actions if action.type in types and action.machine == machine)
        return round(busy / (outcome.plan.makespan or 1), 4)

    return RobotUse(
        jobs=len({action.job for action in actions if action.type == "deliver"} - outcome.undelivered.keys()),
        driving=share("move"),
        handing_over=share("fetch", "deliver"),
        machines={machine: share("process", machine=machine) for machine in robot.machines},
    )
