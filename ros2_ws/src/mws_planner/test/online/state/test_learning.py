"""Learnt times are robust, stored, and follow the routes that robots really take."""

import itertools
import math

import pytest

from mws_core import Job, Site
from mws_core.model.retimed_site import retimed
from mws_core.protocol import BatteryStatus, LearntTime, NotFoundError, Timing
from mws_core.runtime.storage import Database
from mws_planner.online.state.batteries import planning_battery
from mws_planner.online.state.expectations import Expectations
from mws_planner.online.state.learning import LEARNT_TIMES, Learning


def site_with(direct=10):
    lanes = [("a", "b", direct), ("a", "c", 6), ("c", "b", 6)]
    return Site(
        locations={name: {"x": i, "y": 0} for i, name in enumerate("abc")},
        lanes=[{"from": a, "to": b, "time": time} for a, b, time in lanes],
    )


def learnt(seconds, database=None):
    learning = Learning(database or Database(None, LEARNT_TIMES), site_with(), lambda: 0)
    learning.hear(Timing("lane", "a", "b", 10, took) for took in seconds)
    learning.update()
    return learning


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ([900], {}),
        ([900, 14], {}),
        ([14, 900, 14], {("a", "b"): 14}),
        ([10.1, 9.9, 10.2], {}),
        ([14] * 50 + [7] * 8, {("a", "b"): 7}),
        ([math.nan, -1, math.inf, 14], {}),
    ],
)
def test_a_lane_takes_the_median_of_its_latest_drives(seconds, expected):
    assert learnt(seconds).lane_times() == expected


@pytest.mark.parametrize(
    ("seconds", "slowness"),
    [([10] * 9, 0), ([14] * 9, 0), ([10, 20], 0), ([10] * 9 + [900], 0), ([10] * 6 + [13, 15, 16], 0.5)],
    ids=["as stated", "as learnt", "too few", "one is stuck", "uneven"],
)
def test_uneven_drives_are_paid_for_out_of_the_battery(seconds, slowness):
    assert learnt(seconds).slowness == pytest.approx(slowness)
    reported = BatteryStatus(1, drain_known=True, capacity=10, idle=20, driving=80)
    assert planning_battery((), reported, True, False, slowness).moving == pytest.approx(100 * (1 + slowness))


def test_times_are_kept_until_the_scenario_times_the_lane_otherwise(tmp_path):
    database = Database(tmp_path / "learnt.sqlite", LEARNT_TIMES)
    learnt([14] * 3, database)
    database.close()
    database = Database(tmp_path / "learnt.sqlite", LEARNT_TIMES)
    assert Learning(database, site_with(), lambda: 0).table() == [LearntTime("lane", "a", "b", 3, 10, 14)]
    assert Learning(database, site_with(direct=11), lambda: 0).table() == []
    database.close()


def test_a_reset_may_name_a_place():
    database = Database(None, LEARNT_TIMES)
    learning = learnt([14] * 3, database)
    learning.reset("c")
    assert learning.lane_times()
    with pytest.raises(NotFoundError, match='no place "z"'):
        learning.reset("z")
    learning.reset("b")
    assert learning.table() == Learning(database, site_with(), lambda: 0).table() == []


def test_a_way_is_timed_along_the_route_that_robots_take_though_another_is_now_quicker():
    site = retimed(site_with(), {("a", "b"): 30})
    assert (site.route("a", "b"), site.travel("a", "b"), site.travel("b", "a")) == (["a", "b"], 30, 10)


def test_a_large_site_and_a_table_are_retimed_too():
    names = [f"p{n}" for n in range(150)]
    lanes = [{"from": a, "to": b, "time": 1, "one_way": True} for a, b in itertools.pairwise(names)]
    line = retimed(Site(locations={name: {"x": 0, "y": 0} for name in names}, lanes=lanes), {("p5", "p6"): 3})
    assert (line.travel("p1", "p149"), line.travel("p1", "p5"), line.travel("p1", "p0")) == (150, 4, math.inf)
    table = Site(locations={name: {"x": 0, "y": 0} for name in "ab"}, travel_times=[[0, 5], [5, 0]])
    assert retimed(table, {("a", "b"): 8}).matrix("ab").tolist() == [[0, 8], [5, 0]]


@pytest.mark.parametrize(("real", "fresh_for", "planned"), [(10, 100, 80), (10, 11, 11), (14, 12, 15)])
def test_a_margin_or_a_learnt_time_never_rules_out_a_job_that_was_accepted(real, fresh_for, planned):
    fetch = [{"location": "a", "duration": 0, "fresh_for": fresh_for}]
    job = Job(id="ice", fetch=fetch, deliver=[{"location": "b", "duration": 0}])
    assert Expectations(site_with(), learnt([real] * 3)).job(job).fetch[0].fresh_for == planned
