"""Robots never come within the clearance and every order is delivered, whatever goes wrong."""

import pytest
from traffic_histories import KINDS, check_histories
from traffic_sites import BUILDINGS

from mws_traffic.search.timetable import Timetable


def seeds(request, on_buildings):
    first = request.config.getoption("first_history")
    every = range(first, first + request.config.getoption("histories"))
    return [seed for seed in every if (KINDS[seed % len(KINDS)] in BUILDINGS) == on_buildings]


def test_histories_on_corridors_bridges_loops_and_one_way_lanes(request):
    seen, _ = check_histories(seeds(request, on_buildings=False), None)
    expected = "delivered", "crashes", "lost links", "closures", "pauses", "rescues", "removals"
    assert all(seen[what] for what in expected), seen


def test_histories_in_the_office_the_hotel_and_the_clinic(request, shared):
    seen, _ = check_histories(seeds(request, on_buildings=True), shared)
    assert all(seen[name] for name in BUILDINGS), seen


def test_the_histories_catch_grants_that_ignore_the_passing_order(monkeypatch):
    def whoever_holds_it(timetable, name):
        course = timetable.courses[name]
        return next(iter(timetable.holders([course.hops[course.granted]], name)), None)

    monkeypatch.setattr(Timetable, "predecessor", whoever_holds_it)
    with pytest.raises(AssertionError, match="never finished"):
        check_histories(range(12), None)


def test_the_histories_catch_grants_that_ignore_the_other_robots(monkeypatch):
    monkeypatch.setattr(Timetable, "predecessor", lambda *_: None)
    with pytest.raises(AssertionError, match="m apart"):
        check_histories(range(12), None)
