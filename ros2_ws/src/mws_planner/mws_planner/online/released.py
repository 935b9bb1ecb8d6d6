"""Released names that the planner itself does not use, each as a thin adapter. Nothing else imports this."""

import dataclasses
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from mws_core import Action, Plan, Problem, Robot
from mws_core.protocol import JobStatus
from mws_core.rules.load import comes_at_once
from mws_planner import solve
from mws_planner.online.cost.fairness import shares
from mws_planner.online.cost.order_cost import BOOKING_WEIGHT
from mws_planner.online.state.baskets import wanted_together

Routes = dict[str, list[Action]]


class Rank(NamedTuple):
    """How many of its customer's jobs are `ahead` of a job, `since` when it waits, and whether it is in a backlog."""

    ahead: int
    since: float
    in_backlog: bool


def ranks_of(jobs: Sequence[JobStatus], delivered: Sequence[JobStatus], backlog: int) -> dict[str, Rank]:
    """The `shares` of the `jobs` as ranks, as if all were released; empty unless a customer has a backlog."""
    found = shares(jobs, delivered, float("inf"), backlog)
    owners = {status.owner for status in jobs if found[status.job.id].factor < 1}
    pairs = ((status, found[status.job.id]) for status in jobs if owners)
    return {s.job.id: Rank(round(share.factor**-0.5) - 1, share.since, s.owner in owners) for s, share in pairs}


def behind_earlier_orders(jobs: Sequence[JobStatus], now: float) -> dict[str, float]:
    """By id, the factor on the weight of each booking among the `jobs`. It does not depend on `now`."""
    return {status.job.id: BOOKING_WEIGHT for status in jobs if status.deadline_from == "booking"}


def baskets_of(statuses: Iterable[JobStatus], robots: Sequence[Robot]) -> list[set[str]]:
    """The ids of the items that are wanted together, where one of the `robots` has space for all."""
    open_jobs = {status.job.id: status for status in statuses}
    groups = ([open_jobs[job_id].job for job_id in ids] for ids in wanted_together(open_jobs.values()))
    return [{job.id for job in jobs} for jobs in groups if comes_at_once(jobs, robots)]


def keep_together(problem: Problem, plan: Plan, baskets: Sequence[set[str]], retime: Callable[[Plan], Plan]) -> Plan:
    """`plan`, repaired for `problem` with these `baskets`, and then given to `retime`."""
    with_baskets = dataclasses.replace(problem, baskets=tuple(tuple(sorted(basket)) for basket in baskets))
    return retime(solve(with_baskets, initial=plan, iterations=0))


def count_split(plan: Plan, baskets: Sequence[set[str]]) -> int:
    """How many of the `baskets` come on several robots in `plan`, or with over a second between two hand-overs."""
    deliveries = sorted((action for action in plan.actions if action.type == "deliver"), key=lambda a: a.start)
    pairs = (itertools.pairwise(action for action in deliveries if action.job in basket) for basket in baskets)
    return sum(any(a.robot != b.robot or b.start > a.end + 1 for a, b in own) for own in pairs)
