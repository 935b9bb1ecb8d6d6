"""Robots that share a charger take turns, with traffic control or without, and none falls under its reserve."""

import pytest

from mws_core import Order, Scenario
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

BATTERY = {"capacity": 60, "reserve": 0.15, "idle": 20, "driving": 80}
PARCEL = {"fetch": [{"location": "store", "duration": 10}], "deliver": [{"duration": 10}]}


with_and_without_traffic = pytest.mark.parametrize("traffic", [{"clearance": 0.6}, None], ids=["traffic", "no traffic"])


def corridor(charges, chargers=("plug",), **more):
    """A fleet with a robot for each of the `charges`, parked along a single lane from the store to the hall."""
    end = 3 * len(charges) + 6
    locations = {
        "store": {"x": 0, "y": 0},
        "hall": {"x": end, "y": 0, "waypoint": True},
        "plug": {"x": end, "y": -4},
        "lab": {"x": end, "y": 5},
        "ward": {"x": end + 12, "y": 0},
    }
    lanes = [("hall", "plug"), ("hall", "lab"), ("hall", "ward")]
    last = "store"
    robots = []
    for i, charge in enumerate(charges):
        locations[f"fork{i}"] = {"x": 3 * i + 3, "y": 0, "waypoint": True}
        locations[f"bay{i}"] = {"x": 3 * i + 3, "y": 3, "waypoint": True}
        lanes += [(last, f"fork{i}"), (f"fork{i}", f"bay{i}")]
        last = f"fork{i}"
        battery = BATTERY | {"charge": charge}
        robots.append({"name": f"r{i}", "start": f"bay{i}", "parking": f"bay{i}", "capacity": 1, "battery": battery})
    for charger in chargers:
        locations[charger]["charger"] = 400
    lanes = [{"from": source, "to": target} for source, target in [*lanes, (last, "hall")]]
    written = {
        "site": {"speed": 0.6, "locations": locations, "lanes": lanes},
        "traffic": {"clearance": 0.6},
        "robots": robots,
        "products": {"parcel": PARCEL},
        **more,
    }
    return SimulatedFleet(Scenario.model_validate(written), Policy(search_iterations=30), Pace(20), latency=0.005)


def order(fleet, count, **fields):
    for i in range(count):
        fleet.submit(Order(product="parcel", deliver_to=("lab", "ward")[i % 2], **fields))


def lowest(fleet):
    hosts = fleet.robots.values()
    return min(share for host in hosts for share in (host.battery.charge, *(s for _, s in host.battery_log.points)))


def charges(fleet):
    found = (charge for host in fleet.robots.values() for charge in host.battery_log.charges(fleet.world.now))
    return sorted(found, key=lambda charge: charge.start)


@with_and_without_traffic
def test_low_robots_take_turns_at_one_charger_and_none_is_turned_back(traffic):
    fleet = corridor([0.23] * 5, traffic=traffic)
    order(fleet, 6)
    assert fleet.finish(1200)
    assert lowest(fleet) >= BATTERY["reserve"]
    departures = sum("drives to plug" in event.text for _, event in fleet.events)
    assert departures <= len(charges(fleet)) + 2  # the next two may be on their way


def test_the_robot_nearest_to_its_reserve_goes_first():
    fleet = corridor([0.21, 0.18, 0.195])
    order(fleet, 3)
    assert fleet.world.run(600, lambda: len(charges(fleet)) == 3)
    assert [charge.robot for charge in charges(fleet)] == ["r1", "r2", "r0"]


def test_a_loaded_robot_that_is_nearly_flat_passes_those_that_wait():
    fleet = corridor([0.9, 0.21, 0.21, 0.21])
    order(fleet, 1, robot="r0")
    fleet.world.run(100, lambda: fleet.efforts)
    fleet.robots["r0"].battery._share = 0.19
    assert fleet.finish(900)
    assert "r0" in [charge.robot for charge in charges(fleet)[:2]]
    assert lowest(fleet) >= BATTERY["reserve"]


def test_a_visit_that_has_begun_ends_in_time_for_what_ages_on_board():
    battery = {"capacity": 10, "reserve": 0.1, "idle": 1, "driving": 30, "machines": {"oven": 600}, "charge": 0.7}
    robots = [
        {"name": f"r{i}", "start": f"bay{i}", "parking": f"bay{i}", "machines": ["oven"], "battery": battery}
        for i in range(2)
    ]
    tea = {"process": [{"machine": "oven", "duration": 25, "fresh_for": 30}], "deliver": [{"duration": 5}]}
    fleet = corridor([1, 1], robots=robots, products={"tea": tea})
    fleet.submit(Order(product="tea", deliver_to="lab"))
    assert fleet.finish(600)
    making, delivery = fleet.efforts
    assert making.start < charges(fleet)[0].end
    assert delivery.start - making.end <= 30


def test_a_robot_makes_room_on_the_only_charger_and_keeps_out_of_the_way_meanwhile():
    fleet = corridor([0.95, 0.2, 0.95], chargers=["bay0"])
    assert fleet.world.run(100, lambda: any(charge.robot == "r1" for charge in charges(fleet)))
    order(fleet, 1, robot="r2")
    assert fleet.finish(200)
    assert fleet.world.run(900, lambda: fleet.robots["r1"].battery.charge > 0.9)
    assert fleet.world.run(900, lambda: fleet.robots["r0"].base.poll().place == "bay0")
    assert lowest(fleet) >= BATTERY["reserve"]


def test_a_robot_whose_charger_is_dead_borrows_the_one_at_which_another_parks():
    fleet = corridor([0.25, 0.9], chargers=("plug", "bay1"))
    fleet.chargers.dead.add("plug")
    order(fleet, 2, robot="r0")
    assert fleet.finish(1200)
    fleet.world.run(1200)
    assert lowest(fleet) >= BATTERY["reserve"]


def test_a_robot_that_waits_for_the_way_draws_no_driving_power():
    fleet = corridor([1, 1])
    order(fleet, 2)
    host = fleet.robots["r1"]
    fleet.world.run(100, lambda: host.logic.power.status().power < -BATTERY["idle"])
    fleet.traffic.crash(1e4)
    fleet.world.run(100)
    assert host.logic.mode == "working"
    assert host.logic.power.status().power == -BATTERY["idle"]
