"""One simulated day of one fleet, cut down to what sizing needs."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mws_core import Scenario
from mws_sim.figures.promises import broken_promises
from mws_sim.outcome import Outcome
from mws_sim.run import simulate
from mws_sim.sizing.causes import CriticalPaths
from mws_sim.sizing.days import Day
from mws_sim.sizing.target import Target
from mws_sim.sizing.timeline import CHARGER, Cause

_SLOWEST = 0.1
"""This share of a day's orders is explained at least, even if they were all in time."""


class Wait(NamedTuple):
    """An order that was wanted so many seconds `after_midnight`, and came `seconds` later: infinite if never."""

    after_midnight: float
    seconds: float


@dataclass(frozen=True)
class Trial:
    """What one day showed.

    Attributes:
        waits: One for each order. A booking's counts from the time that it was booked for.
        causes: The seconds that the late orders, or else the slowest, waited for each.
        broken: How many promises of each kind were broken.
        undelivered: For each order that never came, why not.
        waited_for_charging: Whether any job waited while its robot charged or queued to, or the robots ran down.
    """

    waits: Sequence[Wait]
    causes: Mapping[Cause, float]
    broken: Mapping[str, int]
    undelivered: Sequence[str] = ()
    waited_for_charging: bool = False


def run_trial(fleet: Scenario, day: Day, target: Target, delay: float, progress: Callable[[float], None]) -> Trial:
    """Simulate a day.

    Args:
        fleet: The scenario, with no jobs of its own.
        day: The orders.
        target: Says which orders are late.
        delay: As in `simulate`.
        progress: Hears the share of the orders that are finished. It may raise, to end the run.
    """
    if not day.arrivals:
        return Trial((), {}, {})
    outcome = simulate(fleet, day.arrivals, delay, day.seed, lambda _, finished: progress(finished / len(day.arrivals)))
    return trial_of(outcome, day.opens, target)


def trial_of(outcome: Outcome, opens: float, target: Target) -> Trial:
    """Judge the `outcome` of a run, whose time 0 is `opens` seconds after midnight, by the `target`."""
    delivered_at = outcome.delivered_at()
    wanted_at = {job.id: outcome.booked_for.get(job.id, job.release) for job in outcome.problem.jobs}
    waited = {job: max(0, delivered_at.get(job, math.inf) - time) for job, time in wanted_at.items()}
    slowest = sorted(delivered_at, key=waited.__getitem__, reverse=True)
    late = sum(waited[job] > target.seconds for job in slowest)
    paths = CriticalPaths(outcome)
    causes: dict[Cause, float] = defaultdict(float)
    for job in slowest[: max(late, math.ceil(_SLOWEST * len(slowest)))]:
        for cause, seconds in paths.seconds_by_cause(job, wanted_at[job]).items():
            causes[cause] += seconds
    broken = Counter[str](promise.promise for promise in broken_promises(outcome))
    # With no charger, robots that stop short of their reserve have run down too.
    has_no_charger = bool(outcome.batteries) and not outcome.problem.site.chargers
    ran_down = "reserve" in broken or (has_no_charger and bool(outcome.undelivered))
    if ran_down:
        for job in outcome.undelivered:
            causes[CHARGER] += max(target.seconds, outcome.seconds - wanted_at[job])
    return Trial(
        waits=[Wait(opens + wanted_at[job], seconds) for job, seconds in waited.items()],
        causes=dict(causes),
        broken=broken,
        undelivered=list(outcome.undelivered.values()),
        waited_for_charging=ran_down or any(outcome.lost_to_charging.values()),
    )
