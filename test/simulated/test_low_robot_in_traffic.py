"""A robot that is short of charge has the right of way to its charger."""

import pytest
from traffic_bench import CLEARANCE, site_of

from mws_core import Scenario
from mws_core.runtime.clock import Pace
from mws_sim import SimulatedFleet

SITE = site_of({"bay": (0, 0), "dock": {"x": 20, "y": 0, "charger": 300}}, ["bay dock"])


@pytest.mark.parametrize(("charge", "is_urgent"), [(0.2, True), (0.7, False)])
def test_only_a_low_robots_way_to_the_charger_is_urgent(charge, is_urgent):
    robot = {"name": "cart", "start": "bay", "battery": {"capacity": 100, "driving": 30, "charge": charge}}
    fleet = SimulatedFleet(Scenario(site=SITE, robots=[robot], traffic={"clearance": CLEARANCE}), pace=Pace(5))
    tracked = fleet.traffic.logic.members["cart"]
    assert fleet.world.run(60, lambda: tracked.stops == ("dock",))
    assert tracked.request.stops[0].urgent == is_urgent
