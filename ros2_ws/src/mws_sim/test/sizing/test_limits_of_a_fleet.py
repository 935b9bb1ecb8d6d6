"""Each of these small fleets is held back by one thing, which its day must name."""

import pytest

from mws_core import Order, Scenario
from mws_sim.demand import Arrival
from mws_sim.sizing import Choice, Day, Row, Target
from mws_sim.sizing.timeline import Cause
from mws_sim.sizing.trial import run_trial

TARGET = Target(0.9, 60)


def star(room=(5, 0, ""), **more):
    """A hall, from which a lane leads to each of the kitchen, the room and two parkings."""
    x, y, level = room
    locations = {
        "hall": {"x": 0, "y": 0, "waypoint": True},
        "kitchen": {"x": -3, "y": 0},
        "room": {"x": x, "y": y, "level": level},
        "bay_a": {"x": 0, "y": 3, **more},
        "bay_b": {"x": 0, "y": -3},
    }
    lanes = [{"from": "hall", "to": name} for name in ("kitchen", "bay_a", "bay_b")]
    lanes.append({"from": "hall", "to": "room"} | ({"lift": "north", "time": 90} if level else {}))
    return {"speed": 1, "locations": locations, "lanes": lanes}


def limit(site, robots=1, fetch=2, cook=0, orders=4, robot=None, **more):
    meal = {"fetch": [{"location": "kitchen", "duration": fetch}], "deliver": [{"duration": 2}]}
    if cook:
        meal["process"] = [{"machine": "oven", "duration": cook}]
    fleet = [
        {"name": name, "start": f"bay_{name}", "parking": f"bay_{name}", **(robot or {})} for name in "ab"[:robots]
    ]
    scenario = Scenario.model_validate({"site": site, "robots": fleet, "products": {"meal": meal}, **more})
    arrivals = [Arrival(1 + 5 * n, Order(id=f"o{n}", product="meal", deliver_to="room")) for n in range(orders)]
    trial = run_trial(scenario, Day(0, arrivals, 0), TARGET, 0, lambda _: None)
    row = Row(Choice("star", robots, 0), TARGET, [trial])
    assert not row.undelivered
    assert not row.is_enough
    return row.limit


def test_a_far_room_is_driving_though_the_oven_runs_most_of_the_way():
    assert limit(star(room=(100, 0, "")), cook=80, robot={"machines": ["oven"], "capacity": 1}) == Cause("driving")


def test_a_slow_oven():
    assert limit(star(room=(20, 0, "")), cook=80, robot={"machines": ["oven"]}) == Cause("machine", "oven")


def test_a_slow_lift():
    assert limit(star(room=(0, 0, "up")), robot={"capacity": 1}) == Cause("lift")


def test_a_weak_charger():
    battery = {"capacity": 5, "charge": 0.5, "reserve": 0.1, "idle": 1, "driving": 200}
    assert limit(star(room=(15, 0, ""), charger=30), robot={"capacity": 1, "battery": battery}) == Cause("charger")


@pytest.mark.parametrize("traffic", [None, {}])
def test_a_kitchen_where_loading_is_slow(traffic):
    assert limit(star(), robots=2, fetch=60, traffic=traffic) == Cause("place", "kitchen")


def test_an_oven_that_stays_in_the_kitchen():
    stations = [{"name": "galley", "location": "kitchen", "machines": ["oven"], "transfer": 2}]
    assert limit(star(room=(20, 0, "")), robots=2, cook=80, stations=stations) == Cause("station", "galley")
