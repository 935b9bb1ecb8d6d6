"""Robots that want the same place, on simulated commanders."""

import math
import random
import time

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from scripted_commander import TICK, Bench

from mws_core import Site
from mws_executor.bases.factory import join_right_of_way
from mws_executor.bases.giving_way import GivingWayBase
from mws_executor.bases.right_of_way import SILENCE, RightOfWay

SPOKES = {"north": (0, 6), "east": (6, 0), "south": (0, -6), "hatch": (-1.5, 0)}
STAR = Site.model_validate(
    {
        "locations": {name: {"x": x, "y": y} for name, (x, y) in (SPOKES | {"kitchen": (0, 0)}).items()},
        "lanes": [{"from": "kitchen", "to": name} for name in SPOKES],
    }
)


class Fleet:
    """Each robot is named after its start and has a clock of its own. Messages come in order, but late or never."""

    def __init__(self, *starts, seed=0, loss=0.0, **settings):
        self.random, self.loss = random.Random(seed), loss
        self.robots, self.rights_of_way, self.inboxes = {}, {}, {start: [] for start in starts}
        for start in starts:
            bench = self.robots[start] = Bench(STAR, start, **settings)
            skew = self.random.uniform(-1e6, 1e6)

            def clock(bench=bench, skew=skew):
                return bench.now + skew

            self.rights_of_way[start] = RightOfWay(start, clock, self.broadcast)
            bench.base = GivingWayBase(bench.base, STAR, self.rights_of_way[start], clock, bench.settings)

    def broadcast(self, announcement):
        for inbox in self.inboxes.values():
            if self.random.random() >= self.loss:
                inbox.append(announcement)

    def send(self, robot, goal):
        base = self.robots[robot].base
        base.go(STAR.route(base.poll().place, goal))

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            for name, inbox in self.inboxes.items():
                while inbox and self.random.random() < 0.7:
                    self.rights_of_way[name].hear(inbox.pop(0))
            reports = {name: bench.tick() for name, bench in self.robots.items()}
        return reports


def is_at(report, place):
    return (report.state, report.place, report.between) == ("standing", place, False)


def test_a_robot_waits_short_of_a_taken_place_until_the_other_has_left():
    fleet = Fleet("kitchen", "north")
    fleet.send("north", "kitchen")
    waiting = fleet.run(60)["north"]
    assert (waiting.state, waiting.detail) == ("waiting", "waiting for kitchen to leave kitchen")
    assert 1.5 < waiting.y <= 2
    fleet.send("kitchen", "east")
    assert fleet.run(0.8)["north"].y == waiting.y
    assert is_at(fleet.run(10)["north"], "kitchen")


def test_a_free_place_costs_no_stop():
    fleet = Fleet("north", "east")
    fleet.run(5)
    fleet.send("north", "kitchen")
    assert {fleet.run(TICK)["north"].state for _ in range(100)} == {"driving", "standing"}


def test_the_lock_of_a_dead_robot_lapses():
    fleet = Fleet("kitchen", "north")
    fleet.send("north", "kitchen")
    assert fleet.run(30)["north"].state == "waiting"
    del fleet.robots["kitchen"], fleet.inboxes["kitchen"]
    assert is_at(fleet.run(SILENCE + 5)["north"], "kitchen")


def test_a_robot_that_is_halted_leaves_the_line():
    fleet = Fleet("kitchen", "north", "east")
    for robot in ("north", "east"):
        fleet.send(robot, "kitchen")
        fleet.run(10)
    fleet.robots["north"].base.halt()
    fleet.send("kitchen", "south")
    reports = fleet.run(10)
    assert is_at(reports["east"], "kitchen")
    assert (reports["north"].state, reports["north"].between) == ("standing", True)


def test_the_wait_for_a_robot_that_never_leaves_ends_in_a_failure():
    fleet = Fleet("kitchen", "north", turn_timeout=30)
    fleet.send("north", "kitchen")
    report = fleet.run(40)["north"]
    assert report.state == "failed"
    assert "kitchen has kept kitchen for 30 s" in report.detail
    fleet.send("north", "north")
    assert is_at(fleet.run(10)["north"], "north")


def test_neighbours_that_want_each_other_s_place_both_go():
    fleet = Fleet("kitchen", "hatch")
    fleet.run(5)
    fleet.send("kitchen", "hatch")
    fleet.send("hatch", "kitchen")
    reports = fleet.run(10)
    assert is_at(reports["kitchen"], "hatch")
    assert is_at(reports["hatch"], "kitchen")


@pytest.mark.parametrize("seed", range(8))
def test_on_a_lossy_network_all_get_the_place_and_never_two_at_once(seed):
    fleet = Fleet("north", "east", "south", seed=seed, loss=0.3)
    visits = dict.fromkeys(fleet.robots, 0)
    for _ in range(1500):
        reports = fleet.run(TICK)
        assert sum(math.hypot(report.x, report.y) < 0.9 for report in reports.values()) <= 1
        for name, report in reports.items():
            if report.state == "standing":
                visits[name] += report.place == "kitchen"
                fleet.send(name, name if report.place == "kitchen" else "kitchen")
    assert min(visits.values()) >= 5


def test_announcements_travel_over_ros(ros_env):
    context = rclpy.Context()
    rclpy.init(context=context)
    executor = SingleThreadedExecutor(context=context)
    nodes = [rclpy.create_node(name, context=context) for name in ("first", "second")]
    first, second = (join_right_of_way(node.get_name(), time.monotonic, node) for node in nodes)

    def until_second_hears(answer):
        deadline = time.monotonic() + 60
        while second.ask("kitchen") != answer:
            assert time.monotonic() < deadline
            first.tick()
            second.tick()
            executor.spin_once(timeout_sec=0.05)

    try:
        for node in nodes:
            executor.add_node(node)
        first.hold(("kitchen",))
        until_second_hears("first")
        first.hold(())
        until_second_hears(None)
    finally:
        executor.shutdown()
        for node in nodes:
            node.destroy_node()
        context.shutdown()
