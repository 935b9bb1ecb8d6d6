"""The planner hears the executor of a station that a reload has removed, or made a shelf."""

import pytest

from mws_core import Site
from mws_core.model.stations import Station
from mws_core.protocol import RobotStatus
from mws_core.runtime.clock import Pace
from mws_planner.online.state.view import FleetView

SITE = Site(locations={"hall": {"x": 0, "y": 0}})


@pytest.mark.parametrize("stations", [[], [Station(name="galley", location="hall")]], ids=["removed", "shelf"])
def test_it_is_left_out_and_told_of_only_if_it_goes_on_running(stations):
    clock = [0.0]
    events = []
    pace = Pace()
    view = FleetView(SITE, [], lambda: clock[0], pace, events.append, stations=stations)
    view.hear_robot(RobotStatus("galley", "lost", place="hall", is_station=True))
    assert (view.stations, events) == ({}, [])
    clock[0] += 2 * pace.silence
    view.hear_robot(RobotStatus("galley", "idle", place="hall", is_station=True))
    [warning] = events
    assert "galley is left out" in warning.text and "stop its executor" in warning.text
