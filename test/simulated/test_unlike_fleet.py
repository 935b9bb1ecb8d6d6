"""Robots of different speeds and widths in one running fleet."""

import itertools
import math

import pytest
from traffic_bench import CLEARANCE, site_of

import check_tracks
from mws_core import InputError, Job, Order, Scenario
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet
from mws_traffic.conditions import traffic_warnings

NARROW = {"tags": ["narrow"]}
# The short way from the hall to the ward is narrow, and so is the quicker of two doors into the store.
PLACES = {
    "bay_1": (-3, 2),
    "bay_2": (-3, -2),
    "hall": (0, 0),
    "gap": (10, 0),
    "yard": (10, 12),
    "ward": (20, 0),
    "hatch": {"x": 22, "y": 1, "waypoint": True, "passthrough": True},
    "gate": {"x": 22, "y": -4, "waypoint": True, "passthrough": True},
    "store": (24, 0),
}
LANES = [
    *("bay_1 hall", "bay_2 hall", "hall yard", "yard ward", "hatch store", "ward gate", "gate store"),
    *(("hall gap", NARROW), ("gap ward", NARROW), ("ward hatch", NARROW)),
]
RAMP_OR_LIFT = site_of(
    {
        "bay_1": {"x": -3, "y": 2, "level": "L1"},
        "bay_2": {"x": -3, "y": -2, "level": "L1"},
        "hall": {"x": 0, "y": 0, "level": "L1"},
        "down": {"x": 0, "y": 4, "level": "L1", "lift": "north", "waypoint": True},
        "up": {"x": 0, "y": 4, "level": "L2", "lift": "north", "waypoint": True},
        "ramp": {"x": 30, "y": 0, "level": "L1", "waypoint": True},
        "ward": {"x": 0, "y": 8, "level": "L2"},
    },
    ["bay_1 hall", "bay_2 hall", "hall down", ("down up", {"time": 10}), "up ward", "hall ramp", "ramp ward"],
)
with_and_without_traffic = pytest.mark.parametrize("traffic", [None, {"clearance": CLEARANCE}], ids=["free", "traffic"])


def fleet_of(traffic, first, site=None):
    robots = [
        {"name": "odd", "start": "bay_1", "parking": "bay_1", **first},
        {"name": "plain", "start": "bay_2", "parking": "bay_2"},
    ]
    scenario = Scenario(site=site or site_of(PLACES, LANES), robots=robots, traffic=traffic)
    fleet = SimulatedFleet(scenario, Policy(search_iterations=50), Pace(5), latency=0.01, learns=True)
    fleet.world.run(1)
    return fleet


def order(fleet, robot, place, job_id="job"):
    return fleet.submit(Order(job=Job(id=job_id, robot=robot, deliver=[{"location": place, "duration": 2}])))


def has_passed(fleet, robot, place):
    at = fleet.scenario.site.locations[place]
    return any(point[1:] == (at.x, at.y, at.level) for point in fleet.robots[robot].track)


def top_speed(fleet, robot):
    pieces = itertools.pairwise(fleet.robots[robot].track)
    return max(math.dist(a[1:3], b[1:3]) / (b[0] - a[0]) for a, b in pieces if b[0] > a[0])


@with_and_without_traffic
def test_a_wide_robot_goes_round_the_narrow_lanes_that_another_takes(traffic):
    fleet = fleet_of(traffic, {"avoids": ["narrow"]})
    order(fleet, "odd", "store", "wide")
    order(fleet, "plain", "store", "slim")
    assert fleet.finish(600)
    assert [has_passed(fleet, "odd", place) for place in ("gap", "hatch", "yard", "gate")] == [False, False, True, True]
    assert has_passed(fleet, "plain", "gap")


@with_and_without_traffic
def test_a_slow_robot_keeps_to_its_speed_and_comes_when_first_promised(traffic):
    fleet = fleet_of(traffic, {"speed": 0.25})
    placed = fleet.world.now
    order(fleet, "odd", "ward")
    assert fleet.world.run(10, lambda: fleet.plan.forecasts)
    promised = max(action.start for action in fleet.plan.actions)
    assert fleet.finish(600)
    driving = (math.hypot(3, 2) + 20) / 0.25
    assert fleet.efforts[0].start - placed == pytest.approx(driving, abs=2)
    assert promised == pytest.approx(driving, abs=3)
    assert top_speed(fleet, "odd") == pytest.approx(0.25)


def test_a_quick_robot_behind_a_slow_one_keeps_its_distance():
    fleet = fleet_of({"clearance": CLEARANCE}, {"speed": 0.25})
    order(fleet, "odd", "store", "slow")
    fleet.world.run(30)
    order(fleet, "plain", "store", "quick")
    assert fleet.finish(600)
    assert check_tracks.closest_approach(*(host.track for host in fleet.robots.values()))[0] >= CLEARANCE - 1e-6


def test_a_slow_robot_does_not_teach_the_planner_that_the_lanes_are_slow():
    fleet = fleet_of(None, {"speed": 0.25})
    fleet.real_lane_time = lambda _source, _target, stated: 1.5 * stated
    for n in range(8):
        order(fleet, "odd", "ward", f"job{n}")
        assert fleet.finish(600)
        fleet.world.run(200)
    assert fleet.planner.logic.learning.lane_times()["hall", "gap"] == pytest.approx(15, abs=0.1)


def test_the_check_finds_a_parking_that_blocks_only_the_wide_robots_way():
    def warnings(**first):
        robots = [{"name": "odd", "start": "bay_1", **first}, {"name": "plain", "start": "yard"}]
        return traffic_warnings(Scenario(site=site_of(PLACES, LANES), robots=robots, traffic={"clearance": CLEARANCE}))

    assert warnings() == []
    [warning] = warnings(avoids=["narrow"])
    assert warning.startswith('the parking of plain at "yard" keeps odd from ward')


def test_a_robot_that_the_server_does_not_know_tells_it_which_lanes_it_takes():
    fleet = fleet_of({"clearance": CLEARANCE}, {})
    host = fleet.robots["odd"]
    host.robot = host.robot.model_copy(update={"avoids": ("narrow",)})
    host.crash()
    fleet.world.run(20)
    order(fleet, "odd", "store")
    assert fleet.finish(600)
    assert [has_passed(fleet, "odd", place) for place in ("gap", "hatch", "gate")] == [False, False, True]


@with_and_without_traffic
def test_a_robot_that_uses_no_lift_takes_the_ramp(traffic):
    fleet = fleet_of(traffic, {"uses_lifts": False}, RAMP_OR_LIFT)
    order(fleet, "odd", "ward", "by_ramp")
    order(fleet, "plain", "ward", "by_lift")
    assert fleet.finish(600)
    assert [has_passed(fleet, "odd", place) for place in ("ramp", "down")] == [True, False]
    assert [has_passed(fleet, "plain", place) for place in ("ramp", "down")] == [False, True]


def test_the_margin_on_freshness_keeps_no_slow_robot_from_a_job_that_it_can_do():
    fleet = fleet_of(None, {"speed": 0.25})
    fetch = [{"location": "hall", "duration": 2, "fresh_for": 90}]
    fleet.submit(Order(job=Job(id="soup", robot="odd", fetch=fetch, deliver=[{"location": "ward", "duration": 2}])))
    assert fleet.finish(600)
    assert not fleet.job("soup").stale


def test_an_order_is_refused_where_only_an_avoided_lane_leads_back():
    lanes = ["bay_1 hall", "bay_2 hall", ("hall ward", {"one_way": True}), ("ward gap", NARROW), "gap hall"]
    site = site_of({name: PLACES[name] for name in ("bay_1", "bay_2", "hall", "gap", "ward")}, lanes)
    fleet = fleet_of(None, {"avoids": ["narrow"]}, site)
    with pytest.raises(InputError, match='would strand odd: no way leads back from "ward"'):
        order(fleet, "odd", "ward")
