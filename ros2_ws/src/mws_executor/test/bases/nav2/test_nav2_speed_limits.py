"""A lane's speed limit reaches the controller before the robot enters the lane, and holds until it has left."""

import math

import pytest
from scripted_commander import Bench

from mws_core import Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings

PLACES = {"hall": 0, "ward_in": 10, "ward_out": 20, "store": 30}


def corridor(limit=0.1):
    lanes = [{"from": "hall", "to": "ward_in"}, {"from": "ward_out", "to": "store"}]
    lanes.append({"from": "ward_in", "to": "ward_out", "speed_limit": limit})
    return Site.model_validate({"locations": {name: {"x": x, "y": 0} for name, x in PLACES.items()}, "lanes": lanes})


def drive(bench, route):
    """The controller's limit at each x on the way."""
    bench.base.go(route)
    limits = {}

    def has_arrived(report):
        if bench.nav2.goal:
            limits[report.x] = bench.nav2.speed_limit
        return report.state == "standing"

    bench.until(has_arrived)
    return limits


@pytest.mark.parametrize("ends", [("hall", "store"), ("store", "hall")])
@pytest.mark.parametrize("cell", [None, 0.7, 2])
def test_the_limit_holds_on_the_whole_lane_and_only_near_it(ends, cell):
    site = Cells(corridor(), TrafficSettings(clearance=0.3, cell_length=cell)).site if cell else corridor()
    limits = drive(Bench(site, ends[0]), site.route(*ends))
    assert {limit for x, limit in limits.items() if 9.3 < x < 20.7} == {0.1}
    assert {limit for x, limit in limits.items() if not 8.5 < x < 21.5} == {math.inf}


def test_a_robot_that_starts_on_the_lane_is_limited_from_its_first_goal():
    assert set(drive(Bench(corridor(), "ward_in"), ["ward_in", "ward_out"]).values()) == {0.1}


def test_a_controller_that_has_restarted_hears_the_limit_again():
    bench = Bench(corridor(), "ward_in")
    bench.base.go(["ward_in", "ward_out"])
    bench.until(lambda report: report.x > 12)
    bench.nav2.speed_limit = math.inf
    assert bench.until(lambda _: bench.nav2.speed_limit == 0.1).x < 14


def test_the_limit_of_an_earlier_executor_is_lifted_once():
    bench = Bench(corridor(), "hall")
    bench.nav2.speed_limit = 0.1
    bench.base.go(["hall", "ward_in"])
    bench.until_state("standing")
    assert bench.nav2.limits_heard == [math.inf]


def test_a_site_with_no_limits_leaves_the_topic_to_nav2s_speed_filter():
    bench = Bench(corridor(None), "hall")
    drive(bench, list(PLACES))
    assert not bench.nav2.limits_heard


def test_a_high_limit_never_speeds_the_robot_up():
    assert set(drive(Bench(corridor(2), "ward_in"), ["ward_in", "ward_out"]).values()) == {0.5}


def test_the_robot_does_not_enter_a_lane_whose_limit_nobody_hears():
    bench = Bench(corridor(), "hall", startup_timeout=20)
    bench.nav2.hears_limits = False
    bench.base.go(list(PLACES))
    report = bench.until_state("failed")
    assert "does not listen to speed_limit" in report.detail
    assert report.x == pytest.approx(10)
