"""The promises that a run broke, in words."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from mws_core import Action
from mws_core.rules.lateness import BOOKING_GRACE
from mws_core.text.quantities import spelt
from mws_sim.hosts.battery_log import BatteryPoint
from mws_sim.outcome import Outcome

_RESERVE_TOLERANCE = 0.001
"""A share of the capacity. A plan may end exactly on the reserve, and messages take a moment."""


@dataclass(frozen=True)
class BrokenPromise:
    """One thing that a fleet should never let happen.

    Attributes:
        promise: Which kind.
        time: When it was broken, in seconds from time 0.
        text: A sentence for people.
        robot: The robot that it happened to.
        job: The job that it happened to; empty for a reserve or a standstill.
        blocked_by: In a standstill, the robot that is in the way, if one is.
    """

    promise: Literal["reserve", "freshness", "booking", "standstill"]
    time: float
    text: str
    robot: str
    job: str = ""
    blocked_by: str = ""


def broken_promises(outcome: Outcome) -> list[BrokenPromise]:
    """All that the run of `outcome` broke, in the order of time."""
    last_steps = {action.job: action for action in sorted(outcome.plan.actions, key=lambda action: action.start)}
    broken = [
        *_reserves(outcome),
        *(_stale(last_steps[job_id]) for job_id in outcome.stale if job_id in last_steps),
        *_bookings(outcome, last_steps),
        *_standstills(outcome),
    ]
    return sorted(broken, key=lambda promise: promise.time)


def _reserves(outcome: Outcome) -> Iterator[BrokenPromise]:
    """A battery that starts under its reserve is not the fleet's fault, unless it then runs flat."""
    for robot in outcome.problem.robots:
        curve = outcome.batteries.get(robot.name)
        if not (robot.battery and curve):
            continue
        reserve = robot.battery.reserve
        falls = _falls_to(reserve - _RESERVE_TOLERANCE, curve)
        empties = _falls_to(0, curve)
        if empties or curve[-1].share == 0:
            time = empties[0] if empties else 0
            text = f"{robot.name} ran flat after {_span(time)}: its battery was at 0%, so it could not drive or work"
            yield BrokenPromise("reserve", round(time, 2), text, robot.name)
        elif falls:
            lowest = min(share for time, share in curve if time >= falls[0])
            text = f"{robot.name} went under its reserve of {reserve:.0%} after {_span(falls[0])}, down to {lowest:.1%}"
            yield BrokenPromise("reserve", round(falls[0], 2), text, robot.name)


def _falls_to(share: float, curve: Sequence[BatteryPoint]) -> list[float]:
    """Each second at which `curve` comes down to `share`."""
    return [
        before.time + (after.time - before.time) * (before.share - share) / (before.share - after.share)
        for before, after in itertools.pairwise(curve)
        if before.share > share >= after.share
    ]


def _stale(last_step: Action) -> BrokenPromise:
    text = f"{last_step.job} went stale on {last_step.robot}: an item outlasted its `fresh_for`"
    return BrokenPromise("freshness", round(last_step.start, 2), text, last_step.robot, last_step.job)


def _bookings(outcome: Outcome, last_steps: dict[str, Action]) -> Iterator[BrokenPromise]:
    for job_id, wanted in outcome.booked_for.items():
        booking = f"{job_id} was booked for {_span(wanted)} into the run"
        if job_id in outcome.undelivered:
            yield BrokenPromise("booking", round(wanted, 2), f"{booking}, and never came", "", job_id)
            continue
        handover = last_steps[job_id]
        late = handover.start - wanted
        if late > BOOKING_GRACE:
            text = f"{booking}, and {handover.robot} brought it {_span(late)} late"
            yield BrokenPromise("booking", round(wanted, 2), text, handover.robot, job_id)


def _standstills(outcome: Outcome) -> Iterator[BrokenPromise]:
    for halt in outcome.standstills:
        text = f"{halt.robot} got no further than {halt.place} after {_span(halt.since)}: {halt.cause}"
        yield BrokenPromise("standstill", round(halt.since, 2), text, halt.robot, blocked_by=halt.blocked_by)


def _span(seconds: float) -> str:
    return spelt(round(seconds))
