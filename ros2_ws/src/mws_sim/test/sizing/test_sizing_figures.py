"""Targets, intervals, days and the fleets of a choice: all that needs no simulation."""

import datetime as dt
import math
import random

import pytest

from mws_core import InputError, Order, Scenario
from mws_sim.demand import Arrival
from mws_sim.demand.exported import RecordedDemand
from mws_sim.sizing import Choice, Row, Target, days_of
from mws_sim.sizing.choices import FleetBuilder
from mws_sim.sizing.trial import Trial, Wait
from mws_traffic.conditions import traffic_warnings


@pytest.mark.parametrize("text", ["90%:15min", "90 % : 15 min", "0.9:900", "90:15:00", "90% within 0,25h"])
def test_a_target_as_people_type_it(text):
    assert Target.parse(text) == Target(0.9, 900)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("15min", "such as 90%:15min"), ("120%:1h", "at most 100%"), ("90%:15", "needs a unit"), ("90%:inf", "finite")],
)
def test_a_wrong_target_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Target.parse(text)


def row_of(days):
    trials = [Trial([Wait(600 * n, seconds) for n, seconds in enumerate(waits)], {}, {}) for waits in days]
    return Row(Choice("s", 1, 0), Target(0.9, 60), trials)


def test_the_interval_holds_the_true_share_where_bad_days_make_many_late_together():
    rng = random.Random(0)

    def day():
        chance = rng.uniform(0.6, 1)
        return [10 if rng.random() < chance else 100 for _ in range(100)]

    intervals = [row_of([day() for _ in range(5)]).interval for _ in range(200)]
    assert 0.9 <= sum(low <= 0.8 <= high for low, high in intervals) / 200 < 1


def test_a_few_orders_all_in_time_are_enough_but_not_surely():
    few = row_of([[10] * 4] * 3)
    assert (few.is_enough, few.is_surely_enough) == (True, False)
    assert row_of([[10] * 40] * 3).is_surely_enough


def test_an_order_that_never_came_is_not_in_time():
    row = row_of([[10, 30, math.inf, math.inf]])
    assert (row.within_target, row.wait.mean) == (0.5, 20)


def test_an_export_gives_its_own_days_and_no_more():
    order = Order(product="tea", deliver_to="lab")
    demand = RecordedDemand(dt.time(9), [Arrival(hours * 3600, order) for hours in (0, 2, 23, 24, 50)])
    days = [(day.opens / 3600, [arrival.time for arrival in day.arrivals]) for day in days_of(demand, 5)]
    assert days == [(9, [0, 7200]), (8, [0, 3600]), (11, [0])]
    assert [day.opens / 3600 for day in days_of(demand, 2)] == [9, 11]


@pytest.fixture
def corridor():
    """A wall runs along the north side. One dead end is free."""
    points = {"west": (0, 0), "a": (4, 0), "b": (8, 0), "c": (12, 0), "east": (16, 0), "dock": (4, -3), "nook": (8, -3)}
    locations = {name: {"x": x, "y": y, "waypoint": len(name) == 1} for name, (x, y) in points.items()}
    locations["dock"]["charger"] = 250
    ways = [("west", "a"), ("a", "b"), ("b", "c"), ("c", "east"), ("a", "dock"), ("b", "nook")]
    lanes = [{"from": source, "to": target} for source, target in ways]
    site = {"locations": locations, "lanes": lanes, "walls": [{"from": (-5, 0.8), "to": (21, 0.8)}]}
    robots = [{"name": "first", "start": "dock", "parking": "dock", "machines": ["oven"]}]
    return Scenario.model_validate({"site": site, "robots": robots, "traffic": {}})


def test_added_robots_take_free_parkings_and_then_bays_on_the_open_side(corridor):
    builder = FleetBuilder(corridor, 3, 2, needed={"west", "east"})
    fleet = builder.fleet(3, 2)
    assert [robot.parking for robot in fleet.robots[:2]] == ["dock", "nook"]
    assert {robot.machines for robot in fleet.robots} == {("oven",)}
    assert list(fleet.site.chargers.values()) == [250, 250]
    assert not traffic_warnings(fleet)
    bays = [at for name, at in fleet.site.locations.items() if name not in corridor.site.locations]
    assert len(bays) == 2
    assert all(bay.y < 0.5 for bay in bays)
    assert ["does not have yet" in assumed.text for assumed in builder.assumptions] == [False, True, True]
    assert (builder.fleet(1, 0).robots, builder.fleet(1, 0).site.chargers) == (corridor.robots, {})


def test_a_site_that_is_full_says_so(corridor):
    with pytest.raises(InputError, match="room to park only"):
        FleetBuilder(corridor, 30, 1, needed={"west", "east"}).fleet(30, 1)
