"""Changing level and docking, on a simulated commander. mws_gazebo's tests do both on Nav2 itself."""

import math

import pytest
from scripted_commander import Bench

from mws_core import Scenario, Site
from mws_core.authoring.fleet_warnings import fleet_warnings
from mws_executor.bases.nav2.goals import Outcome, Pose

TOWER = Site.model_validate(
    {
        "locations": {
            "charger": {"x": 0, "y": 0, "level": "1", "dock": "dock_a"},
            "cabin_1": {"x": -5, "y": 0, "level": "1"},
            "cabin_2": {"x": 20, "y": 30, "level": "2"},
            "ward": {"x": 20, "y": 35, "level": "2"},
        },
        "level_turns": {"2": math.pi / 2},
        "lanes": [
            {"from": "charger", "to": "cabin_1"},
            {"from": "cabin_1", "to": "cabin_2", "lift": True, "time": 30},
            {"from": "cabin_2", "to": "ward"},
        ],
    }
)
MAPS = {"1": "one.yaml", "2": "two.yaml"}


@pytest.fixture
def bench():
    return Bench(TOWER, "cabin_1", maps=MAPS, dock_timeout=30)


def stands_at(bench, place):
    report = bench.until(lambda report: report.state in ("standing", "failed"))
    return (report.state, report.place, report.between, report.doubt) == ("standing", place, False, None)


def arrive_and_dock(bench):
    bench.base.go(["cabin_1", "charger"])
    assert stands_at(bench, "charger")
    bench.base.dock()
    assert bench.base.poll().state == "waiting"


def test_a_change_of_level_keeps_the_spot_and_heading_in_the_cabin(bench):
    bench.nav2.true_pose = bench.nav2.pose = Pose(-4.7, 0, math.pi / 4)
    bench.base.change_level("cabin_2")
    report = bench.base.poll()
    assert report.state == "waiting"
    assert report.doubt
    assert stands_at(bench, "cabin_2")
    assert bench.nav2.requests == ["load two.yaml", "set_pose", "clear"]
    assert bench.nav2.set_poses[0] == pytest.approx((20, 30.3, 3 * math.pi / 4))
    bench.base.go(["cabin_2", "ward"])
    assert stands_at(bench, "ward")


@pytest.mark.parametrize(
    ("switch", "broken", "cause"),
    [
        ("has_maps", False, "no map_server/load_map"),
        ("map_result", 1, "cannot load the map two.yaml: there is no such file"),
        ("answering", False, "does not answer"),
        ("takes_poses", False, "has not taken the pose"),
        ("running", False, "not running"),
    ],
)
def test_after_a_failed_change_of_level_it_drives_only_once_that_has_worked(bench, switch, broken, cause):
    sound = getattr(bench.nav2, switch)
    setattr(bench.nav2, switch, broken)
    bench.base.change_level("cabin_2")
    assert cause in bench.until_state("failed").detail
    bench.base.go(["cabin_2", "ward"])
    report = bench.until_state("failed")
    assert report.doubt
    assert not bench.nav2.sent
    setattr(bench.nav2, switch, sound)
    bench.base.go(["cabin_2", "ward"])
    assert stands_at(bench, "ward")
    assert bench.nav2.set_poses[-1] == pytest.approx((20, 30, math.pi / 2))


def test_a_level_with_no_map_names_the_setting():
    bench = Bench(TOWER, "cabin_1")
    bench.base.change_level("cabin_2")
    assert 'no Nav2 map of level "2": add it to the robot\'s `base.maps`' in bench.until_state("failed", 1).detail


def test_check_warns_of_a_map_for_a_level_that_the_site_lacks():
    robot = {"name": "waiter", "start": "charger", "base": {"type": "nav2", "maps": {"1": "one.yaml", "3": "x.yaml"}}}
    (warning,) = fleet_warnings(Scenario(site=TOWER, robots=[robot]))
    assert 'a Nav2 map for "3", which is no level' in warning


def test_a_halt_does_not_cut_a_change_of_level_short(bench):
    bench.base.change_level("cabin_2")
    bench.base.go(["cabin_2", "ward"])
    bench.base.halt()
    assert stands_at(bench, "cabin_2")
    assert not bench.nav2.sent


def test_a_rescue_on_another_level_loads_its_map_before_the_next_drive(bench):
    bench.base.relocalise("ward")
    bench.base.go(["ward", "cabin_2"])
    assert stands_at(bench, "cabin_2")
    assert bench.nav2.requests == ["load two.yaml", "set_pose", "clear"]


def test_a_rescue_loads_the_map_again_as_nav2_may_have_restarted(bench):
    bench.nav2.true_pose = bench.nav2.pose = Pose(-4.7, 0, 0)
    bench.base.change_level("cabin_2")
    assert stands_at(bench, "cabin_2")
    bench.base.relocalise("cabin_2")
    assert stands_at(bench, "cabin_2")
    assert bench.nav2.requests == ["load two.yaml", "set_pose", "clear"] * 2
    assert bench.nav2.set_poses[-1] == pytest.approx((20, 30.3, math.pi / 2))


def test_it_is_at_its_place_while_docked_and_undocks_before_it_drives(bench):
    arrive_and_dock(bench)
    assert stands_at(bench, "charger")
    assert bench.base.poll().x > bench.settings.arrival_radius
    bench.base.dock()
    bench.base.go(["charger"])
    bench.base.relocalise("charger")
    assert stands_at(bench, "charger")
    assert bench.nav2.requests == ["dock dock_a"]
    bench.base.go(["charger", "cabin_1"])
    assert stands_at(bench, "cabin_1")
    assert bench.nav2.requests == ["dock dock_a", "undock"]


def test_without_a_docking_server_it_stands_at_the_place(bench):
    bench.nav2.has_docks = False
    arrive_and_dock(bench)
    assert stands_at(bench, "charger")
    bench.base.go(["charger", "cabin_1"])
    assert stands_at(bench, "cabin_1")
    assert not bench.nav2.requests


@pytest.mark.parametrize(
    ("switch", "broken", "cause"),
    [
        ("dock_outcome", Outcome("aborted", 906), "the charge does not start (error 906)"),
        ("dock_outcome", None, "has not ended after 30 s"),
        ("accepting", False, "docking server is not active"),
    ],
)
def test_docking_fails_in_time_with_its_cause(bench, switch, broken, cause):
    arrive_and_dock(bench)
    setattr(bench.nav2, switch, broken)
    assert cause in bench.until_state("failed", 35).detail
    bench.tick()
    assert bench.nav2.manoeuvre is None


def test_a_halt_cancels_docking(bench):
    bench.nav2.dock_outcome = None
    arrive_and_dock(bench)
    bench.until(lambda _: bench.nav2.manoeuvre)
    bench.base.halt()
    bench.until_state("standing")
    assert bench.nav2.result == Outcome("cancelled")


@pytest.mark.parametrize(("code", "drives"), [(0, True), (905, False)], ids=["not docked", "cannot get off"])
def test_a_new_executor_at_a_dock_tries_to_undock_first(code, drives):
    bench = Bench(TOWER, "charger")
    bench.nav2.undock_outcome = Outcome("aborted", code)
    bench.base.go(["charger", "cabin_1"])
    assert stands_at(bench, "cabin_1") == drives
    assert bool(bench.nav2.sent) == drives
    assert bench.nav2.requests == ["undock"]


def test_undocking_names_the_docks_type():
    charger = TOWER.locations["charger"].model_copy(update={"dock_type": "contacts"})
    bench = Bench(TOWER.model_copy(update={"locations": TOWER.locations | {"charger": charger}}), "charger")
    bench.base.go(["charger", "cabin_1"])
    assert stands_at(bench, "cabin_1")
    assert bench.nav2.requests == ["undock contacts"]


def test_a_robot_on_a_dock_of_unknown_type_does_not_drive_off():
    bench = Bench(TOWER, "charger")
    bench.nav2.undock_outcome = Outcome("aborted", 902)
    for _ in range(2):
        bench.base.go(["charger", "cabin_1"])
        assert "`dock_type`" in bench.until_state("failed").detail
    assert not bench.nav2.sent
