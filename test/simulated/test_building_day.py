"""A short day in Open-RMF's buildings, with their doors and lifts."""

import pytest

from benchmarks.buildings import BUILDINGS, run_day


@pytest.mark.parametrize("building", BUILDINGS)
def test_everything_is_delivered_and_nothing_stays_held(shared, building):
    day = run_day(building, shared, hours=0.2, rate=25)
    assert (day.orders, day.undelivered, day.still_held) == (5, 0, 0)
    assert day.rides
    assert day.verdict.startswith("valid")
