"""Makes the arrival that an order is first told one that holds.

In a busy fleet an order seldom comes early, and often late: later orders are fitted in before it, and robots meet. So
the time that is told has a **margin**, from how far the latest orders slipped, which shrinks as the order comes nearer.

Example. Nine in ten of the latest orders came within 70 s of their first plans. An order that is planned for 200 s from
now is told 240 s, so it is within a minute of that whether it slips by nothing or by 100 s.
"""

import statistics
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from mws_core.protocol import JobForecast, TemporalPlan
from mws_planner.online.state.snapshot import FleetSnapshot

MOST_QUEUED = 4
"""A fleet with more open orders than this for each robot is overloaded. Its times are estimates and no promises, as
it catches up soonest if quick orders may pass slow ones."""
_UNNOTICED = 30.0
"""Seconds of slip that need no margin."""
_MOST_MARGIN = 45.0
"""Seconds. An order that does not slip at all still comes within a minute of what it was told."""
_SAMPLES = 30
_LEAST_SAMPLES = 5
_REMEMBERED = 1800.0
"""The margin is from the last `_SAMPLES` deliveries within so many seconds, if there are enough."""


class _Promise(NamedTuple):
    """At the time `made`, a plan had a job end at `finish`, and it was told a `margin` of so many seconds later."""

    made: float
    finish: float
    margin: float

    @property
    def wait(self) -> float:
        return max(1, self.finish - self.made)


class _Slip(NamedTuple):
    delivered_at: float
    seconds: float


class Promises:
    """The promises of one planner; after a restart it promises anew. Times are on the fleet clock."""

    def __init__(self) -> None:
        self._promises: dict[str, _Promise] = {}
        self._told: set[str] = set()
        self._slips: deque[_Slip] = deque(maxlen=_SAMPLES)

    def tell(self, snapshot: FleetSnapshot, plan: TemporalPlan) -> TemporalPlan:
        """The `plan` of a `snapshot` with its margins. A job that is new in it, or has had to wait, gets a promise."""
        for done in snapshot.delivered:
            if promise := self._promises.get(done.job.id):
                self._slips.append(_Slip(done.finished_at, done.finished_at - promise.finish))
        finishes = {forecast.job: forecast.finish for forecast in plan.forecasts if not forecast.waiting}
        self._promises = {job: promise for job, promise in self._promises.items() if job in finishes}
        if len(finishes) <= MOST_QUEUED * len(snapshot.problem.robots):
            for job in finishes.keys() - self._told:
                status = snapshot.jobs.get(job)
                if status and status.deadline_from != "booking" and not status.job.release:
                    self._promises[job] = _Promise(snapshot.now, finishes[job], self._margin(snapshot.now))
        self._told = set(finishes)
        return replace(plan, forecasts=tuple(self._with_margin(forecast, snapshot.now) for forecast in plan.forecasts))

    def _margin(self, now: float) -> float:
        slips = [slip.seconds for slip in self._slips if slip.delivered_at > now - _REMEMBERED]
        if len(slips) < _LEAST_SAMPLES:
            return 0
        nine_in_ten = statistics.quantiles(slips, n=10, method="inclusive")[-1]
        return min(max(0, nine_in_ten - _UNNOTICED), _MOST_MARGIN)

    def _with_margin(self, forecast: JobForecast, now: float) -> JobForecast:
        promise = self._promises.get(forecast.job)
        if promise is None or not promise.margin:
            return forecast
        handover = forecast.finish - forecast.arrival
        share_left = (forecast.arrival - now) / max(1, promise.wait - handover)
        margin = promise.margin * min(1, max(0, share_left))
        return replace(forecast, arrival=forecast.arrival + margin, finish=forecast.finish + margin)
