import pytest

from mws_core import Robot, Site
from mws_executor.bases.simulated import SimulatedBase
from mws_executor.driving.driver import RETRY_PAUSE, Driver

SITE = Site(
    speed=1,
    locations={"a": {"x": 0, "y": 0}, "b": {"x": 10, "y": 0}, "c": {"x": 20, "y": 0}, "d": {"x": 10, "y": 30}},
    lanes=[{"from": a, "to": b} for a, b in ("ab", "bc", "bd", "dc")],
)


class Bench:
    def __init__(self):
        self.now = 0
        self.events = []
        self.track = []
        self.base = SimulatedBase(SITE, lambda: self.now, "a", self.track.append)
        robot = Robot(name="cart", start="a", base={"retries": 1})
        self.driver = Driver(self.base, robot, lambda: self.now, self.events.append)

    def drive(self, seconds, goal, site=SITE):
        for _ in range(seconds):
            self.driver.head_for(goal, site)
            self.now += 1
            self.driver.poll()


def test_a_drive_is_one_move_with_a_point_at_every_place():
    bench = Bench()
    bench.drive(5, "c")
    assert (bench.driver.next_change(), bench.driver.held_up < 2) == (15, True)
    bench.drive(20, "c")
    [move] = [action for event in bench.events for action in event.done]
    assert (move.start, move.duration, move.location) == (0, 20, "c")
    assert sorted({point[:2] for point in bench.track}) == [(0, 0), (10, 10), (20, 20)]


def test_a_lane_that_closes_ahead_is_driven_round():
    bench = Bench()
    bench.drive(5, "c")
    bench.drive(70, "c", SITE.without_lanes([("b", "c")]))
    assert bench.driver.stands_at("c")
    assert (10, 30) in [point[1:3] for point in bench.track]


def test_with_no_goal_it_only_clears_its_lane():
    bench = Bench()
    bench.drive(5, "c")
    bench.drive(30, None)
    assert bench.driver.stands_at("b")


def test_a_failing_drive_counts_as_held_up_through_its_retries_and_ends_stuck():
    bench = Bench()
    bench.drive(5, "c")
    bench.base.obstructed = True
    bench.drive(2, "c")
    assert bench.driver.problem and not bench.driver.stuck
    assert bench.driver.held_up == pytest.approx(2, abs=1)
    bench.drive(int(RETRY_PAUSE) + 1, "c")
    assert "obstacle" in bench.driver.stuck
    bench.driver.rescue("b")
    bench.drive(10, "c")
    assert bench.driver.stands_at("c") and not bench.driver.problem
