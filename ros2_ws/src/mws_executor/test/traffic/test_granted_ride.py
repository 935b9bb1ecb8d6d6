"""A Nav2 base under traffic control rides a lift, on a simulated commander."""

import pytest
from scripted_commander import Bench

from mws_core import Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.protocol.ways import WayGrant
from mws_core.runtime.storage import Database
from mws_executor.journal import JOURNAL, Journal
from mws_executor.traffic.granted_base import GrantedBase

LOCATIONS = {
    "hall": {"x": 0, "y": 0, "level": "1"},
    "cabin_1": {"x": 2, "y": 0, "level": "1", "lift": "main"},
    "cabin_2": {"x": 20, "y": 30, "level": "2", "lift": "main"},
    "ward": {"x": 22, "y": 30, "level": "2"},
}
WAY = tuple(LOCATIONS)
LANES = [{"from": "hall", "to": "cabin_1"}, {"from": "cabin_1", "to": "cabin_2"}, {"from": "cabin_2", "to": "ward"}]
CELLS = Cells(Site.model_validate({"locations": LOCATIONS, "lanes": LANES}), TrafficSettings())


@pytest.mark.parametrize("fails_once", [False, True])
def test_it_changes_maps_when_the_ride_is_granted_and_holds_the_lift_until_that_has_worked(fails_once):
    bench = Bench(CELLS.site, "hall", maps={"1": "one.yaml", "2": "two.yaml"})
    base = GrantedBase(bench.base, CELLS, Journal(Database(None, JOURNAL), "porter", "hall"))

    def until(condition):
        def step(_):
            base.poll()
            base.drive(())
            return condition()

        bench.until(step)

    def grant(points):
        base.holding.extend(WayGrant("porter", "journal", base.holding.epoch, points=points))

    until(lambda: base.holding.points)
    grant(WAY[:2])
    until(lambda: base.holding.points == ["cabin_1"])
    assert not bench.nav2.requests
    bench.nav2.has_maps = not fails_once
    grant(WAY)
    if fails_once:
        until(lambda: base.report.state == "failed")
        assert base.holding.points == list(WAY[1:])
        base.halt()
        bench.nav2.has_maps = True
    until(lambda: base.holding.points == ["ward"])
    assert bench.nav2.requests == ["load two.yaml", "set_pose", "clear"]
    assert (base.report.x, base.report.y) == pytest.approx((22, 30))
