"""The driver with traffic control's grants as its source of routes, on a simulated base."""

import math

from mws_core import Robot, Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.protocol.ways import WayGrant, WayStop
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_executor.bases.simulated import SimulatedBase
from mws_executor.driving.driver import Driver
from mws_executor.driving.routes import Intent
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import JOURNAL, Journal
from mws_executor.traffic.granted_base import GrantedBase
from mws_executor.traffic.granted_routes import GrantedRoutes, TrafficLink
from mws_executor.traffic.released import GrantedDriver

SITE = Site(speed=1, locations={"a": {"x": 0, "y": 0}, "b": {"x": 8, "y": 0}}, lanes=[{"from": "a", "to": "b"}])
CELLS = Cells(SITE, TrafficSettings())
POINTS = tuple(CELLS.site.route("a", "b"))
ROBOT = Robot(name="cart", start="a")
TO_B = Intent(halted="", handing_over=False, running_steps=0, stops=lambda: [WayStop("b")])


class Bench:
    def __init__(self):
        self.now = 0
        self.events = []
        self.requests = []
        self.journal = Journal(Database(None, JOURNAL), "cart", "a")
        self.link = TrafficLink(CELLS, self.requests.append)
        self.base = SimulatedBase(CELLS.site, self.clock, "a")
        self.driver = self.make_driver()

    def clock(self):
        return self.now

    def make_driver(self):
        base = GrantedBase(self.base, CELLS, self.journal)
        routes = GrantedRoutes(
            base=base, link=self.link, parking="a", journal=self.journal, clock=self.clock, pace=Pace()
        )
        return Driver(base, ROBOT, self.clock, self.events.append, routes)

    def settle(self):
        self.driver.settle(TO_B)

    def drive(self, seconds, goal="b"):
        for _ in range(int(seconds)):
            self.driver.poll()
            self.driver.head_for(goal, SITE)
            self.settle()
            self.now += 1

    def grant(self, epochs_ago=0, **fields):
        epoch = self.requests[-1].epoch - epochs_ago
        return self.driver.hear(WayGrant("cart", self.journal.identity, epoch, **fields))


def test_it_waits_for_its_grant_without_stalling_and_then_drives_it():
    bench = Bench()
    bench.drive(2 * ROBOT.base.stall_timeout)
    assert (bench.driver.report.x, bench.driver.problem) == (0, "")
    assert bench.driver.report.detail == "waits for a grant from the traffic node"
    assert bench.requests[-1].stops == (WayStop("b"),)
    bench.grant(points=POINTS)
    bench.drive(10)
    assert bench.driver.stands_at("b")


def test_it_is_held_back_by_what_the_timetable_adds_to_the_quickest_way():
    bench = Bench()
    bench.drive(1)
    bench.grant(points=POINTS[:1], arrives_in=20)
    assert bench.driver.held_back == 12


def test_only_a_grant_of_the_present_epoch_applies():
    bench = Bench()
    bench.drive(1)
    assert bench.grant(epochs_ago=1, removed=True) is None
    assert not bench.driver.stuck
    assert bench.grant(removed=True).removed
    bench.drive(1)
    assert "removed" in bench.driver.stuck
    assert bench.requests[-1].halted == "stuck"


class ReleasedBench(Bench):
    def make_driver(self):
        steps = StepExecutor(self.journal, {}, self.clock, self.events.append)
        workload = Workload(robot=ROBOT, acceptance=JobAcceptance(ROBOT, SITE), steps=steps, clock=self.clock)
        work = workload, steps
        return GrantedDriver(self.base, ROBOT, self.link, self.journal, work, self.clock, Pace(), self.events.append)

    def settle(self):
        self.driver.settle(None, SITE, math.inf)


def test_the_released_granted_driver_drives_its_grant_and_then_heads_home():
    bench = ReleasedBench()
    bench.drive(1)
    assert [stop.place for stop in bench.requests[-1].stops] == ["b"]
    bench.grant(points=POINTS)
    bench.drive(10)
    assert bench.driver.stands_at("b")
    assert bench.driver.grant.points == POINTS
    bench.drive(1, goal=None)
    assert (bench.driver.goal, bench.requests[-1].stops) == ("a", ())
