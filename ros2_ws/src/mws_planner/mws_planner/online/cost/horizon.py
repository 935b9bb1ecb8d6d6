"""The planning horizon: of a long queue, only the most pressing jobs are planned, and the rest stand in line.

A round of planning costs time for each job, and the far end of a long plan is never carried out as planned. So the
jobs that the same robots can do form a **line**, and only its head is planned. A line is ordered by Smith's rule
(1956), the weight of a job over the time that it takes, which is the best order on one machine. Weights grow with age,
so every job comes to the head in the end.

Example. With 12 jobs a robot, two like robots plan the first 24 of 300 orders. One that has been planned stays in the
plan unless it falls behind the first 48, so that a newcomer seldom changes what another customer has been told.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import Job, Site
from mws_core.model.own_site import site_for
from mws_core.protocol import JobForecast, JobStatus, RobotStatus, TemporalPlan
from mws_core.rules.stock import stock_needed
from mws_planner.online.cost.fairness import ready_at, shares
from mws_planner.online.cost.order_cost import order_cost
from mws_planner.online.cost.policy import Policy
from mws_planner.online.state.baskets import wanted_together
from mws_planner.online.state.view import FleetView

_PERIOD = 60.0
"""Seconds after which the lines are ordered again though nothing has changed, as jobs age and are released."""
_SOON = 1800.0
"""A job that is due within so many seconds weighs as a late one."""
_DRIVE_TO_IT = 2.0
"""With no plan to go by, a job is taken to keep a robot for this many times its own length."""


class _Able(NamedTuple):
    """What decides whether a robot at work could do a job."""

    name: str
    machines: frozenset[str]
    stocks: frozenset[str]
    side: frozenset[str]

    @staticmethod
    def of(status: RobotStatus, view: FleetView) -> "_Able":
        stocks = frozenset(stock.name for stock in status.stock)
        side = site_for(view.robot(status), view.site).side(status.place)
        return _Able(status.name, frozenset(status.machines), stocks, side)


class _Line(NamedTuple):
    """What the jobs of one line share: the `robots` that can do them or, if they need a station, their `machines`."""

    robots: tuple[str, ...]
    machines: frozenset[str]


class Horizon:
    """Chooses which jobs of the fleet's `view` are left out of the plan for now.

    Attributes:
        in_line: By id, when each of those jobs is expected. It has no robot yet.
    """

    def __init__(self, view: FleetView) -> None:
        self._view = view
        self._lengths: dict[str, float] = {}
        self._planned: set[str] = set()
        self._plan = TemporalPlan()
        self._waiting: set[str] = set()
        """The jobs that cannot be planned just now. They take no room, or a closed lane could fill the horizon."""
        self._basis: object = None
        self._chosen_at = -math.inf
        self.in_line: dict[str, JobForecast] = {}

    def update(self, policy: Policy, plan: TemporalPlan) -> bool:
        """Choose anew if that is due, by the `policy` and the latest `plan`. Return whether any job has left a line."""
        view = self._view
        if len(view.jobs) <= policy.least_horizon and not self.in_line:
            return False
        if plan is not self._plan:
            self._plan = plan
            self._waiting = {forecast.job for forecast in plan.forecasts if forecast.waiting}
        at_work = [status for status in view.robots.values() if not view.absence(status)]
        basis = view.demand, self._waiting, [status.name for status in at_work], id(view.site)
        if basis == self._basis and view.now() < self._chosen_at + _PERIOD:
            return False
        self._basis = basis
        self._chosen_at = view.now()
        robots = [_Able.of(status, view) for status in at_work]
        before = self.in_line
        self.in_line = self._choose(policy, robots)
        self._planned = view.jobs.keys() - self.in_line.keys()
        return not self._planned.isdisjoint(before)

    def _choose(self, policy: Policy, robots: Sequence[_Able]) -> dict[str, JobForecast]:
        open_jobs = self._view.jobs
        lines = self._lines(policy, robots)
        behind: set[str] = set()
        for (able, _), line in lines.items():
            room = max(policy.least_horizon, policy.horizon * len(able or robots))
            ids = [status.job.id for status in line]
            behind.update(job for job in ids[room : 2 * room] if job not in self._planned)
            behind.update(ids[2 * room :])
        for basket in wanted_together(open_jobs.values()) if behind else ():
            if not behind.issuperset(basket):
                behind.difference_update(basket)
        finishes = {
            forecast.job: forecast.finish
            for forecast in self._plan.forecasts
            if forecast.robot and not forecast.waiting
        }
        expected = (self._expect(line, behind, finishes, len(able or robots)) for (able, _), line in lines.items())
        return {forecast.job: forecast for forecast in itertools.chain.from_iterable(expected)}

    def _lines(self, policy: Policy, robots: Sequence[_Able]) -> dict[_Line, list[JobStatus]]:
        """By line, the jobs that have not begun, the most pressing first."""
        view = self._view
        now = view.now()
        statuses = list(view.jobs.values())
        known = self._lengths
        self._lengths = {job: known.get(job) or _length(status.job, view.site) for job, status in view.jobs.items()}
        share = shares(statuses, view.delivered, now, policy.backlog)
        if not robots or policy.is_batch(statuses, view.delivered, share):
            return {}

        def rank(status: JobStatus) -> tuple[float, float]:
            job = status.job
            deadline = None if job.deadline is None else status.submitted_at + job.deadline - now
            cost = order_cost(status, deadline, now, share[job.id], policy.patience)
            weight = cost.weight + (cost.late_weight if cost.due < _SOON else 0)
            return max(0, ready_at(status) - now - _PERIOD), -weight / self._lengths[job.id]

        lines: dict[_Line, list[JobStatus]] = {}
        for status in sorted(statuses, key=rank):
            job = status.job
            if status.state == "queued" and job.id not in self._waiting:
                able = _able_robots(job, robots)
                lines.setdefault(_Line(able, frozenset() if able else job.machines), []).append(status)
        return lines

    def _expect(
        self, line: Sequence[JobStatus], behind: set[str], finishes: dict[str, float], robots: int
    ) -> list[JobForecast]:
        """When the jobs of a `line` that are `behind` its head end, if it moves as its head does by its `finishes`."""
        now = self._view.now()
        timed = [status.job.id for status in line if status.job.id in finishes and ready_at(status) <= now]
        pace = _DRIVE_TO_IT / robots
        if timed:
            pace = max(0, max(finishes[job] for job in timed) - now) / sum(self._lengths[job] for job in timed)
        work = 0.0
        forecasts = []
        for status in line:
            job = status.job
            length = self._lengths[job.id]
            work += length if ready_at(status) <= now else 0
            if job.id not in behind:
                continue
            handover = job.deliver[-1].duration if job.deliver else 0
            booked = status.submitted_at + (job.deliver[-1].not_before or 0) if job.deliver else 0
            finish = max(now + pace * work, ready_at(status) + length, booked + handover)
            forecasts.append(JobForecast(job.id, "", finish - handover, finish))
        return forecasts


def _able_robots(job: Job, robots: Sequence[_Able]) -> tuple[str, ...]:
    """A quick guess, which only sorts jobs into lines. The snapshot asks `mws_core.rules.eligibility`."""
    machines = job.machines
    places = job.locations
    stocks = stock_needed(job).keys()
    equipped = (robot for robot in robots if machines <= robot.machines and stocks <= robot.stocks)
    return tuple(robot.name for robot in equipped if places <= robot.side and job.robot in (None, robot.name))


def _length(job: Job, site: Site) -> float:
    """About the seconds from the first step of `job` to its end, and at least 1."""
    places = [step.location for step in job.fetch] + [step.location for step in job.deliver]
    stops = [place for place in places if place in site.locations]
    drives = (site.travel(a, b) for a, b in itertools.pairwise(stops))
    return max(1, sum(filter(math.isfinite, drives)) + sum(step.duration for step in job.steps.values()))
