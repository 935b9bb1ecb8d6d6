"""The numbers of a simulated run."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mws_core import Action, Robot
from mws_core.rules.lateness import BOOKING_GRACE, GRACE
from mws_sim.figures.promises import BrokenPromise, broken_promises
from mws_sim.outcome import Outcome


@dataclass(frozen=True)
class Spread:
    """A summary of some durations, in seconds. `p95` and `p90` are their 95th and 90th percentiles."""

    mean: float
    median: float
    p95: float
    longest: float
    p90: float = 0


@dataclass(frozen=True)
class RobotUse:
    """The number of jobs that a robot delivered, and the shares of the run (0 to 1) for which its parts were busy.

    `driving`, `handing_over`, `waiting` and `standing` are those of its base, and add up to 1.
    """

    jobs: int
    driving: float
    """It really moved, or rode a lift."""
    handing_over: float
    machines: dict[str, float]
    waiting: float = 0
    """It had somewhere to go, and traffic control held it back."""
    standing: float = 0
    """It had nowhere to go: it was idle, charged, or waited for a machine or a time."""


@dataclass(frozen=True)
class BatteryUse:
    """How one robot's battery fared. Shares run from 0 to 1."""

    lowest: float
    """The least share of its capacity that it held."""
    reserve: float
    """The share of its capacity that it should never go under."""
    charging: float
    """The share of the run that it was plugged in for."""
    lost_to_charging: float
    """The seconds for which its jobs waited while it drove to a charger, queued there or charged."""


@dataclass(frozen=True)
class Figures:
    """The summary of a run, in simulated seconds. Its fields are the keys of `mws simulate --json`."""

    seconds: float
    """From time 0 until the last robot is at rest."""
    last_delivery: float
    orders: int
    delivered: int
    undelivered: dict[str, str]
    """By job that was not delivered, its state and the reason."""
    wait: Spread | None
    """From an order's release to the end of its last delivery. None if nothing was delivered."""
    with_deadline: int
    """How many of the delivered orders had a deadline."""
    late: int
    """How many of those missed it."""
    lateness: Spread | None
    """By how much the late ones missed their deadlines. None if none was late."""
    robots: dict[str, RobotUse]
    lost_to_traffic: dict[str, float] | None = None
    """By robot, the seconds of waits and detours; None without traffic control."""
    perishable: int = 0
    """The orders with a `fresh_for`."""
    stale: int = 0
    """How many of those had an item that outlasted it."""
    batteries: dict[str, BatteryUse] = field(default_factory=dict)
    bookings: int = 0
    """The orders for a later time."""
    broken: list[BrokenPromise] = field(default_factory=list)
    """Each promise that the run broke."""
    warnings: list[str] = field(default_factory=list)
    """Those about the scenario, which may explain the rest."""
    stations: dict[str, dict[str, float]] = field(default_factory=dict)
    """By station and machine, the share of the run for which it was busy."""


def figures_of(outcome: Outcome, warnings: Sequence[str] = ()) -> Figures:
    """Sum up the `outcome` of a run, whose scenario has these `warnings`.

    Waits and lateness count only the delivered orders.
    """
    delivered_at = outcome.delivered_at()
    by_robot: dict[str, list[Action]] = defaultdict(list)
    for action in outcome.plan.actions:
        by_robot[action.robot].append(action)
    delivered = [job for job in outcome.problem.jobs if job.id in delivered_at]
    overdue = {job.id: delivered_at[job.id] - job.deadline for job in delivered if job.deadline is not None}
    graces = dict.fromkeys(outcome.booked_for, BOOKING_GRACE)
    late = [seconds for job_id, seconds in overdue.items() if seconds > graces.get(job_id, GRACE)]
    lost = outcome.lost_to_traffic
    return Figures(
        seconds=round(outcome.seconds, 2),
        last_delivery=round(max(delivered_at.values(), default=0), 2),
        orders=len(outcome.problem.jobs),
        delivered=len(delivered),
        undelivered=dict(outcome.undelivered),
        wait=spread_of([delivered_at[job.id] - job.release for job in delivered]),
        with_deadline=len(overdue),
        late=len(late),
        lateness=spread_of(late),
        robots={robot.name: _use(robot, by_robot[robot.name], outcome) for robot in outcome.problem.robots},
        lost_to_traffic=None if lost is None else {name: round(lost[name], 2) for name in lost},
        perishable=sum(job.perishable for job in outcome.problem.jobs),
        stale=len(outcome.stale),
        batteries={
            robot.name: _battery_use(robot.name, robot.battery.reserve, by_robot[robot.name], outcome)
            for robot in outcome.problem.robots
            if robot.battery and robot.name in outcome.batteries
        },
        bookings=len(outcome.booked_for),
        broken=broken_promises(outcome),
        warnings=list(warnings),
        stations={
            station.name: {machine: _busy(machine, by_robot[station.name], outcome) for machine in station.machines}
            for station in outcome.problem.stations
        },
    )


def _busy(machine: str, actions: Sequence[Action], outcome: Outcome) -> float:
    return round(sum(action.duration for action in actions if action.machine == machine) / (outcome.seconds or 1), 4)


def _battery_use(robot: str, reserve: float, actions: Sequence[Action], outcome: Outcome) -> BatteryUse:
    plugged_in = sum(action.duration for action in actions if action.type == "charge")
    return BatteryUse(
        lowest=round(min(share for _, share in outcome.batteries[robot]), 4),
        reserve=reserve,
        charging=round(plugged_in / (outcome.seconds or 1), 4),
        lost_to_charging=round(outcome.lost_to_charging[robot], 2),
    )


def spread_of(seconds: Sequence[float]) -> Spread | None:
    """The summary of these durations; None if there are none."""
    if not seconds:
        return None
    return Spread(
        mean=round(statistics.fmean(seconds), 2),
        median=round(statistics.median(seconds), 2),
        p95=round(float(np.percentile(seconds, 95)), 2),
        longest=round(max(seconds), 2),
        p90=round(float(np.percentile(seconds, 90)), 2),
    )


def _use(robot: Robot, actions: Sequence[Action], outcome: Outcome) -> RobotUse:
    def busy(*types: str, machine: str = "") -> float:
        return sum(action.duration for action in actions if action.type in types and action.machine == machine)

    def share(seconds: float) -> float:
        return round(seconds / (outcome.seconds or 1), 4)

    driving = share(outcome.driving.get(robot.name, busy("move")))
    handing_over = share(busy("fetch", "deliver", "drop", "collect"))
    waiting = share(outcome.waiting.get(robot.name, 0))
    return RobotUse(
        jobs=len({action.job for action in actions if action.type == "deliver"} - outcome.undelivered.keys()),
        driving=driving,
        handing_over=handing_over,
        machines={machine: share(busy("process", machine=machine)) for machine in robot.machines},
        waiting=waiting,
        standing=round(max(0, 1 - driving - handing_over - waiting), 4),
    )
