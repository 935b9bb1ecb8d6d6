"""What a Nav2 base does when its estimate is missing, wrong or unreliable."""

import math

import pytest
from scripted_commander import Bench

from mws_core import Robot, Site
from mws_executor.bases.interface import BaseReport
from mws_executor.bases.nav2.goals import Pose
from mws_executor.bases.nav2.localisation import RESET_DELAY, Localisation
from mws_executor.driving.driver import Driver
from mws_executor.driving.progress import Progress

CORRIDOR = Site.model_validate(
    {
        "locations": {"a": {"x": 0, "y": 0}, "b": {"x": 100, "y": 0}, "c": {"x": 110, "y": 0}},
        "lanes": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}],
    }
)


def drive(bench, goal):
    """Drive as the executor does, until the robot is there or stuck. Return the driver."""
    driver = Driver(bench.base, Robot(name="waiter", start="a", base=bench.settings), bench.clock, lambda _: None)

    def has_ended(_):
        driver.poll()
        driver.head_for(goal, CORRIDOR)
        return driver.stuck or driver.stands_at(goal)

    bench.until(has_ended, 400)
    return driver


def jump(bench, x):
    bench.nav2.true_pose = bench.nav2.true_pose._replace(x=x)


@pytest.mark.parametrize(
    ("place", "estimate"),
    [("a", None), ("b", None), ("b", Pose(99, 0, 0))],
    ids=["no estimate", "no estimate and moved", "a stale estimate"],
)
def test_a_long_first_leg_is_progress_whatever_was_known_before(place, estimate):
    bench = Bench(CORRIDOR, place, retries=0)
    bench.nav2.true_pose = Pose(0, 0, 0)
    bench.nav2.pose = estimate
    assert drive(bench, "b").stands_at("b")


def test_an_estimate_that_flips_to_and_fro_is_no_progress():
    now = 0
    progress = Progress(lambda: now)
    for now in range(100):
        stalled = progress.stalled_for(BaseReport("driving", "b", 0, 0, time_to_place=10 + 5 * (now % 2)))
    assert stalled > 90


def test_a_jump_onto_the_goal_is_no_arrival_until_a_person_says_so():
    bench = Bench(CORRIDOR, "b")
    bench.base.go("bc")
    bench.until(lambda report: report.x > 107)
    jump(bench, 110)
    report = bench.until(lambda report: report.state != "driving")
    assert (report.state, report.between) == ("waiting", True)
    assert report.doubt == report.detail == "localisation is in doubt: the pose jumped by 2.9 m"
    assert "jumped by 2.9 m" in drive(bench, "c").stuck

    bench.base.relocalise("c")
    assert bench.base.poll().doubt is None
    report = bench.until_state("standing")
    assert (report.place, report.between, report.doubt) == ("c", False, None)
    assert len(bench.nav2.set_poses) == 1


def test_a_jump_is_forgotten_after_driving_on():
    bench = Bench(CORRIDOR, "b")
    bench.base.go("bc")
    bench.until(lambda report: report.x > 101)
    jump(bench, 104)
    assert bench.tick().doubt
    assert bench.until(lambda report: not report.doubt).x == pytest.approx(106.1, abs=0.2)
    assert not bench.until_state("standing").between


def test_a_robot_arrives_only_once_amcl_is_sure_again():
    bench = Bench(CORRIDOR, "b")
    bench.localisation.note_covariance(4, 0, 0.01)
    report = bench.tick()
    assert (report.between, report.doubt) == (True, "localisation is in doubt: AMCL is unsure by 2.0 m")
    bench.base.go("bc")
    assert bench.until_state("waiting").x == pytest.approx(110)
    bench.localisation.note_covariance(0.04, 0, 0.01)
    report = bench.tick()
    assert (report.state, report.place, report.between) == ("standing", "c", False)


@pytest.mark.parametrize(
    ("covariance", "is_fault"),
    [((0.25, 0, 0.25), False), ((0.01, 0, 1.5), True), ((0.7, 0.69, 0.7), True), ((math.nan, 0, 0), True)],
    ids=["RViz's initial pose", "along y", "along a diagonal", "not a number"],
)
def test_the_uncertainty_is_that_of_the_worst_direction(covariance, is_fault):
    localisation = Localisation(lambda: 0)
    localisation.note_covariance(*covariance)
    assert bool(localisation.fault) == is_fault


@pytest.mark.parametrize(
    ("rolled", "seconds", "is_fault"), [(5, 0, False), (0, 600, True), (None, 10, False), (None, 0.1, True)]
)
def test_a_move_is_a_jump_unless_the_wheels_or_else_the_time_explain_it(rolled, seconds, is_fault):
    now = 0
    localisation = Localisation(lambda: now)
    for x, odometry, now in ((0, 0, 0), (5, rolled, seconds)):  # noqa: B007
        if rolled is not None:
            localisation.note_odometry(0, odometry)
        localisation.note_estimate(Pose(x, 0, 0))
        localisation.update()
    assert bool(localisation.fault) == is_fault


def test_a_new_initial_pose_is_no_jump_unless_nav2_ignores_it():
    now = 0
    localisation = Localisation(lambda: now)
    localisation.note_odometry(0, 0)
    localisation.reset(Pose(9, 0, 0))
    localisation.note_estimate(Pose(0, 0, 0))
    localisation.update()
    assert (localisation.fault, localisation.confirmed) == (None, False)
    now = RESET_DELAY
    localisation.update()
    assert "jumped by 9.0 m" in localisation.fault


def test_a_pose_in_another_frame_fails_the_drive_and_names_both():
    bench = Bench(CORRIDOR, "a")
    bench.base.go("ab")
    bench.until(lambda report: report.x > 1)
    bench.nav2.move = lambda: bench.localisation.note_wrong_frame("navigate_to_pose", "odom", "map")
    assert 'in the frame "odom", not "map"' in bench.until_state("failed", 1).detail
    bench.tick()
    assert bench.nav2.goal is None
