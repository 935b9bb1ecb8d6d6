"""What an order costs in a stream, and that every solver prices it alike."""

import dataclasses
import math

import pytest

from mws_core import Job, Problem, Robot, Site
from mws_core.model.costs import Cost
from mws_core.protocol import JobStatus
from mws_planner import SOLVERS, objective, solve
from mws_planner.online.cost.fairness import shares
from mws_planner.online.cost.policy import Policy
from mws_planner.online.state.snapshot import FleetSnapshot

SITE = Site(locations={"near": {"x": 0, "y": 0}, "far": {"x": 50, "y": 0}}, lanes=[{"from": "near", "to": "far"}])
ROBOTS = (Robot(name="cart", start="near"),)
NOW = 1000


def job(job_id, to="near", **fields):
    return Job(id=job_id, deliver=[{"location": to, "duration": 10}], **fields)


def order(job_id, age=0, owner="", source="order", **fields):
    return JobStatus(job(job_id, **fields), submitted_at=NOW - age, owner=owner, deadline_from=source)


def from_now(status):
    deadline = status.job.deadline
    return status.job.model_copy(update={"deadline": deadline and status.submitted_at + deadline - NOW})


def problem_of(*statuses):
    statuses = (*statuses, order("an old one, so that this is no batch", age=100, owner="zoe"))
    problem = Problem(SITE, ROBOTS, tuple(map(from_now, statuses)))
    solved = Policy().problem_for(FleetSnapshot(NOW, problem, {status.job.id: status for status in statuses}))
    assert solved.jobs == problem.jobs
    return solved


def test_both_weights_count_and_grow_with_age():
    assert problem_of(order("x", source="product", deadline=600)).costs["x"] == Cost(0, 1, 600, 10)
    assert problem_of(order("x", age=800, source="product", deadline=600)).costs["x"] == Cost(0, 5, -200, 50)
    assert problem_of(order("x", age=400, priority=3)).costs["x"] == Cost(0, 6, math.inf, 0)


@pytest.mark.parametrize("source", ["order", "product", "booking"])
def test_no_cost_depends_on_whether_another_order_has_a_time(source):
    plain = order("x", age=50, owner="ann")
    assert problem_of(plain, order("y", source=source, deadline=60)).costs["x"] == problem_of(plain).costs["x"]


def test_bookings_for_later_days_are_no_backlog():
    own = order("x", owner="bo", source="product", deadline=600)
    days = [
        order(f"day-{n}", owner="bo", source="booking", release=n * 86400, deadline=n * 86400 + 300)
        for n in (1, 2, 3, 4)
    ]
    other = order("y", owner="ann", source="product", deadline=600)
    with_bookings, without = problem_of(own, other, *days).costs, problem_of(own, other).costs
    assert {job_id: with_bookings[job_id] for job_id in without} == without


def test_a_backlog_scales_both_weights_and_nobody_else_s():
    flood = [order(f"f{n}", owner="bo", source="product", deadline=600) for n in range(4)]
    costs = problem_of(*flood, order("x", owner="ann"), order("y", owner="ann")).costs
    assert [costs[status.job.id].weight for status in flood] == pytest.approx([1, 1 / 4, 1 / 9, 1 / 16])
    assert costs["f3"].late_weight == pytest.approx(10 / 16)
    assert costs["x"].weight == costs["y"].weight == 1


def test_in_a_backlog_a_wait_starts_afresh_only_when_an_earlier_order_is_delivered():
    jobs = [order(f"a{n}", age=500, owner="ann") for n in range(4)] + [order("b", owner="bo")]

    def since(age_of_the_delivered):
        delivered = dataclasses.replace(order("x", age=age_of_the_delivered, owner="ann"), finished_at=NOW - 10)
        return shares(jobs, [delivered], NOW, backlog=3)["a0"].since

    assert (since(600), since(100)) == (NOW - 10, NOW - 500)


def test_a_booking_at_short_notice_counts_for_less_than_an_order():
    soon = problem_of(order("x", source="booking", release=20, deadline=90)).costs["x"]
    assert soon.weight + soon.late_weight < 1
    ahead = problem_of(order("x", source="booking", release=3000, deadline=3600)).costs["x"]
    assert ahead.late_weight == 10


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("due", "first", "least"), [(500, "near", 10 + 120), (110, "far", 110 + 220)])
def test_a_solver_lowers_the_sum_of_the_costs(solver, due, first, least):
    costs = {"near": Cost(0, 1), "far": Cost(0, 1, due, 100)}
    problem = Problem(SITE, ROBOTS, (job("near"), job("far", "far")), costs=costs)
    plan = solve(problem, solver)
    assert next(action.job for action in plan.actions if action.job) == first
    assert objective(problem, plan).lateness == pytest.approx(least)


def test_a_few_submissions_are_a_batch_but_the_first_orders_of_a_rush_are_not():
    def is_batch(ages, **settings):
        return Policy(**settings).is_batch([order(f"j{n}", age=age) for n, age in enumerate(ages)], (), {})

    assert is_batch([0, 3, 9, 20, 29] * 10)
    assert not is_batch(range(6))
    assert is_batch(range(600), batch_window=1e9)
