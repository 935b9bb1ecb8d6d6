"""The logic of the Nav2 base, on a simulated commander. mws_gazebo's tests run it on Nav2 itself."""

import math
import sys

import pytest
from scripted_commander import Bench

from mws_core import InputError, Site
from mws_executor.bases.nav2.goals import SILENCE, Outcome, Pose

RING = Site.model_validate(
    {
        "locations": {
            "a": {"x": 0, "y": 0},
            "b": {"x": 6, "y": 0, "yaw": 1.0},
            "c": {"x": 6, "y": 6},
            "d": {"x": 0, "y": 6},
            "upstairs": {"x": 0, "y": 6, "level": "2"},
        },
        "lanes": [
            {"from": "a", "to": "b"},
            {"from": "b", "to": "c", "one_way": True},
            {"from": "c", "to": "d", "one_way": True},
            {"from": "d", "to": "a", "one_way": True},
            {"from": "d", "to": "upstairs", "lift": True, "time": 30},
        ],
    }
)


@pytest.fixture
def bench():
    return Bench(RING, "a")


def under_way(bench, route=("a", "b")):
    bench.base.go(route)
    return bench.until(lambda report: report.x > 2)


def test_it_goes_the_long_way_round_a_one_way_ring_without_stopping(bench):
    bench.base.go(RING.route("a", "d"))
    reports = [bench.base.poll()]
    bench.until(lambda report: reports.append(report) or report.state == "standing")
    assert [goal[:2] for goal in bench.nav2.sent] == [(6, 0), (6, 6), (0, 6)]
    assert list(dict.fromkeys(report.place for report in reports)) == ["b", "c", "d"]
    assert {(report.state, report.between) for report in reports[:-1]} == {("driving", True)}
    assert not reports[-1].between
    assert min(math.dist((report.x, report.y), (6, 0)) for report in reports) > 0.5


@pytest.mark.parametrize(("route", "yaw"), [("ab", 1.0), ("abc", math.pi / 2)])
def test_it_ends_facing_the_place_s_yaw_or_else_the_way_it_came(bench, route, yaw):
    bench.base.go(route)
    assert bench.until_state("standing").yaw == pytest.approx(yaw)


def test_it_stands_only_once_the_wheels_have_stopped(bench):
    under_way(bench)
    bench.base.halt()
    assert bench.base.poll().state == "driving"
    report = bench.until_state("standing")
    assert not bench.nav2.busy()
    assert (report.place, report.between) == ("b", True)
    assert report.time_to_place == pytest.approx((6 - report.x) / RING.speed)


def test_a_drive_right_after_a_halt_waits_for_the_cancel_to_end(bench):
    under_way(bench)
    bench.base.halt()
    bench.tick()
    bench.base.go(["b"])
    assert bench.until_state("standing").x == pytest.approx(6)


def test_a_new_route_turns_round_in_a_two_way_lane(bench):
    under_way(bench)
    bench.base.go(["b", "a"])
    assert bench.until(lambda report: report.x > 3 or report.state == "standing").x == pytest.approx(0)


def test_a_new_route_finishes_a_one_way_lane():
    bench = Bench(RING, "b")
    bench.base.go("bc")
    bench.until(lambda report: report.y > 2)
    bench.base.go(RING.route("c", "b"))
    bench.until_state("standing")
    assert [goal[:2] for goal in bench.nav2.sent[1:]] == [(6, 6), (0, 6), (0, 0), (6, 0)]


@pytest.mark.parametrize(
    ("outcome", "detail"),
    [
        (Outcome("aborted", 208), "Nav2 gave up: there is no path (error 208)"),
        (Outcome("aborted", 9001, "bumper pressed"), "Nav2 gave up: bumper pressed (error 9001)"),
        (Outcome("aborted"), "Nav2 gave up: see its log"),
        (Outcome("cancelled"), "something else cancelled the Nav2 goal"),
    ],
)
def test_nav2_s_error_is_reported_until_the_next_command(bench, outcome, detail):
    under_way(bench)
    bench.nav2.end(outcome)
    assert bench.until_state("failed").detail == bench.tick().detail == detail
    bench.base.go(["b"])
    assert bench.base.poll().state == "driving"
    assert bench.until_state("standing").detail == ""


@pytest.mark.parametrize(
    ("switch", "cause"), [("running", "not running"), ("accepting", "rejects goals"), ("answering", "does not answer")]
)
def test_it_waits_for_nav2_but_not_for_ever(switch, cause):
    bench = Bench(RING, "a", startup_timeout=30)
    setattr(bench.nav2, switch, False)
    bench.base.go("ab")
    assert cause in bench.until_state("waiting").detail
    assert cause in bench.until_state("failed", 31).detail
    bench.until(lambda _: not bench.nav2.busy(), 2)
    bench.base.go(["b"])
    bench.until_state("waiting")
    setattr(bench.nav2, switch, True)
    assert bench.until_state("standing").x == pytest.approx(6)


def test_a_nav2_that_falls_silent_fails_the_drive_and_is_cancelled_when_it_returns(bench):
    under_way(bench)
    bench.nav2.running = False
    assert "silent" in bench.until_state("failed", SILENCE + 1).detail
    bench.nav2.running = True
    bench.tick()
    assert bench.nav2.goal is None


def test_a_stop_that_nav2_does_not_confirm_is_a_failure(bench):
    under_way(bench)
    bench.nav2.running = False
    bench.base.halt()
    assert "not confirmed the stop" in bench.until_state("failed").detail


def test_success_far_from_the_place_is_no_arrival(bench):
    bench.nav2.stops_short_by = 0.9
    bench.base.go("ab")
    report = bench.until_state("failed")
    assert "0.9 m from b" in report.detail
    assert report.between


def test_at_start_it_cancels_a_goal_left_by_a_crash_and_does_not_relocalise(bench):
    bench.nav2.true_pose = bench.nav2.pose = Pose(2, 0, 0)
    bench.nav2.goal = Pose(6, 0, 0)
    report = bench.tick()
    assert bench.nav2.goal is None
    assert not bench.nav2.set_poses
    assert (report.place, report.between) == ("a", True)


@pytest.mark.parametrize(
    ("x", "y", "place", "between"),
    [(0.3, 0, "a", False), (5, 0.4, "b", True), (6, 1, "c", True), (0.2, 6, "d", False), (-1, 5, "a", True)],
)
def test_a_robot_moved_by_hand_takes_up_the_nearest_lane_in_its_direction(bench, x, y, place, between):
    bench.tick()
    bench.nav2.pose = Pose(x, y, 0)
    report = bench.tick()
    assert (report.state, report.place, report.between) == ("standing", place, between)


@pytest.mark.parametrize("first_route", ["a", "abcd"])
def test_a_drive_begun_with_no_estimate_does_not_go_back_against_the_lanes(bench, first_route):
    bench.nav2.true_pose, bench.nav2.pose = Pose(6, 2, 0), None
    bench.base.go(first_route)
    bench.until(lambda _: bench.nav2.pose)
    if first_route == "a":
        bench.base.go("abcd")
    assert bench.until(lambda report: bench.nav2.true_pose.y < 1.5 or report.state == "standing").place == "d"


def test_with_no_estimate_it_is_at_its_place_only_once_nav2_says_so(bench):
    bench.nav2.pose = None
    assert bench.base.poll().between
    bench.base.go(["a"])
    assert not bench.until_state("standing").between
    assert len(bench.nav2.sent) == 1


def test_a_rescue_relocalises_only_a_robot_that_is_wrong(bench):
    bench.base.relocalise("a")
    bench.tick()
    assert not bench.nav2.set_poses
    under_way(bench)
    bench.base.relocalise("b")
    assert not bench.base.poll().between
    assert bench.until_state("standing").place == "b"
    assert bench.nav2.set_poses == [Pose(6, 0, 1.0)]


def test_a_route_through_a_lift_fails_before_the_robot_moves(bench):
    bench.base.go(RING.route("a", "upstairs"))
    assert "from d to upstairs needs a lift" in bench.until_state("failed", 1).detail
    assert not bench.nav2.sent


def test_at_start_it_tells_of_doors_and_lifts_and_of_a_missing_commander(monkeypatch, tmp_path, ros_env, capfd):
    rclpy = pytest.importorskip("rclpy")
    from mws_executor.node import ExecutorNode

    monkeypatch.setitem(sys.modules, "mws_executor.bases.nav2.commander", None)
    (path := tmp_path / "scenario.yaml").write_text("""
        traffic: {}
        robots: [{name: waiter, start: a}]
        site:
          locations: {a: {x: 0, y: 0, level: L1}, b: {x: 3, y: 0, level: L1}, c: {x: 3, y: 0, level: L2}}
          lanes: [{from: a, to: b, door: front}, {from: b, to: c, lift: true}]
    """)
    parameters = f"scenario:={path}", f"state_dir:={tmp_path}", "robot:=waiter", "base:=nav2"
    rclpy.init(args=["--ros-args", *(word for parameter in parameters for word in ("-p", parameter))])
    try:
        with pytest.raises(InputError, match="robot waiter: a Nav2 base needs nav2_simple_commander"):
            ExecutorNode()
    finally:
        rclpy.shutdown()
    said = capfd.readouterr().err
    assert "the Nav2 base of waiter cannot call" in said
    assert "simulated doors (front)" in said
