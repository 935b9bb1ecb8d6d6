"""The margin on the arrival that an order is told."""

import pytest

from mws_core import Job, Problem, Robot, Site
from mws_core.protocol import JobForecast, JobStatus, TemporalPlan
from mws_planner.online.cost.promises import MOST_QUEUED, Promises
from mws_planner.online.state.snapshot import FleetSnapshot

PROBLEM = Problem(Site(locations={"desk": {"x": 0, "y": 0}}), (Robot(name="cart", start="desk"),), ())


def status(job_id, **fields):
    return JobStatus(Job(id=job_id, deliver=[{"location": "desk", "duration": 10}]), **fields)


def tell(promises, now, arrivals, delivered=(), **fields):
    """By job, the arrival that is told at `now` for the planned `arrivals`."""
    jobs = {job: status(job, **fields) for job in arrivals}
    plan = TemporalPlan(forecasts=tuple(JobForecast(job, "cart", time, time + 10) for job, time in arrivals.items()))
    told = promises.tell(FleetSnapshot(now, PROBLEM, jobs, delivered=delivered), plan)
    return {forecast.job: forecast.arrival for forecast in told.forecasts}


def after_slips_of(seconds):
    promises = Promises()
    for number in range(6):
        tell(promises, 0, {f"job{number}": 100})
        tell(promises, 0, {}, delivered=(status(f"job{number}", finished_at=110 + seconds),))
    return promises


@pytest.mark.parametrize(("slip", "told"), [(0, 500), (25, 500), (70, 540), (600, 545)])
def test_the_margin_follows_how_far_the_latest_orders_slipped(slip, told):
    assert tell(after_slips_of(slip), 300, {"tea": 500}) == {"tea": told}


def test_the_margin_shrinks_to_nothing_as_the_order_comes():
    promises = after_slips_of(70)
    assert [tell(promises, now, {"tea": 500})["tea"] for now in (300, 400, 500)] == [540, 520, 500]


def test_a_booking_has_no_margin_and_nor_has_an_order_long_after_the_rush():
    assert tell(after_slips_of(70), 300, {"tea": 500}, deadline_from="booking") == {"tea": 500}
    assert tell(after_slips_of(70), 9000, {"tea": 9200}) == {"tea": 9200}


def test_an_overloaded_fleet_adds_no_margin():
    planned = {f"tea{number}": 500 for number in range(MOST_QUEUED + 1)}
    assert tell(after_slips_of(70), 300, planned) == planned
