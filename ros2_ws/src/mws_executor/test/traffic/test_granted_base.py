"""The Nav2 base inside a grant, on a simulated commander."""

from dataclasses import replace

import pytest
from scripted_commander import Bench

from mws_core import Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.protocol.ways import WayGrant
from mws_core.runtime.storage import Database
from mws_executor.journal import JOURNAL, Journal
from mws_executor.traffic.granted_base import GrantedBase
from mws_executor.traffic.holding import Holding

SITE = Site(locations={"a": {"x": 0, "y": 0}, "b": {"x": 8, "y": 0}}, lanes=[{"from": "a", "to": "b"}])
CELLS = Cells(SITE, TrafficSettings())
POINTS = tuple(CELLS.site.route("a", "b"))


class Granted:
    def __init__(self):
        self.bench = Bench(CELLS.site, "a")
        self.journal = Journal(Database(None, JOURNAL), "r", "a")
        self.base = GrantedBase(self.bench.base, CELLS, self.journal)
        self.base.go(["a", "b"])
        self.until(lambda: self.base.holding.points)

    def grant(self, last):
        self.base.holding.extend(WayGrant("r", "", 0, points=POINTS[: last + 1]))

    def until(self, condition):
        def step(_):
            self.report = self.base.poll()
            self.base.drive(())
            return condition()

        self.bench.until(step)

    def until_it_stands_at(self, point):
        self.until(lambda: self.base.holding.points == [POINTS[point]])


@pytest.fixture
def robot():
    return Granted()


def test_nav2_gets_goals_only_inside_the_grant(robot):
    robot.grant(2)
    robot.until_it_stands_at(2)
    assert max(goal.x for goal in robot.bench.nav2.sent) == 4
    assert (robot.report.place, robot.report.between) == ("b", True)
    assert robot.journal.memory.point == POINTS[2]
    robot.grant(4)
    robot.until_it_stands_at(4)
    assert (robot.report.state, robot.report.place, robot.report.between) == ("standing", "b", False)


def test_a_cell_is_released_by_the_measured_position_and_not_when_nav2_heads_on(robot):
    robot.grant(4)
    robot.until(lambda: robot.base.report.place == POINTS[2])
    assert (robot.report.x < 2, robot.base.holding.passed) == (True, 0)
    robot.until(lambda: robot.base.holding.passed)
    assert 2 - 1e-3 <= robot.report.x < 2.5


def test_nothing_is_released_while_the_base_doubts_where_it_is(robot, monkeypatch):
    poll = robot.bench.base.poll
    with monkeypatch.context() as patch:
        patch.setattr(robot.bench.base, "poll", lambda: replace(poll(), doubt="its estimate has jumped"))
        robot.grant(4)
        robot.until(lambda: robot.report.x > 5)
        assert robot.base.holding.passed == 0
    robot.until(lambda: robot.base.holding.passed == 2)


def test_a_recalled_grant_is_given_back_at_the_next_point(robot):
    robot.grant(4)
    robot.until(lambda: robot.report.x > 0.3)
    epoch = robot.base.holding.epoch
    robot.base.holding.recalled = True
    robot.until(lambda: robot.base.holding.epoch > epoch and robot.base.holding.points)
    assert robot.base.holding.points == [POINTS[1]]


def test_late_and_repeated_grants_change_nothing():
    holding = Holding(1)
    holding.anchor(["a"])
    grants = [WayGrant("r", "", 1, first=first, points=tuple(points)) for first, points in ((0, "abc"), (1, "bcd"))]
    for grant in grants:
        holding.extend(grant)
    holding.find("d")
    holding.release(3)
    for grant in grants:
        holding.extend(grant)
    assert (holding.points, holding.recalled) == (["d"], False)
