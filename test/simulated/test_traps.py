"""Robots keep out of the one-way lanes from which a closure has left no way back."""

import pytest
from traffic_bench import Bench, site_of

from mws_core import Job, Order, Scenario
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

ONE_WAY = {"one_way": True}


@pytest.mark.parametrize("traffic", [{}, {"traffic": {}}], ids=["free", "under traffic control"])
def test_a_robot_works_on_while_its_parking_has_no_way_out_and_parks_once_it_has(traffic):
    places = {"depot": (0, 0), "ward": (12, 0), "nook": (6, 4)}
    site = site_of(places, ["depot ward", ("ward nook", ONE_WAY), ("nook depot", ONE_WAY)])
    scenario = Scenario(site=site, robots=[{"name": "cart", "start": "nook", "parking": "nook"}], **traffic)
    fleet = SimulatedFleet(scenario, Policy(search_iterations=5), Pace(5, lost_after=3), latency=0.01)

    def order(name):
        steps = {"fetch": [{"location": "depot", "duration": 10}], "deliver": [{"location": "ward", "duration": 5}]}
        return fleet.submit(Order(job=Job(id=name, **steps)))

    def stands_at(place):
        report = fleet.robots["cart"].base.poll()
        return report.place == place and not report.between

    first = order("first")
    assert fleet.world.run(60, lambda: stands_at("depot"))
    fleet.queue.call(lambda queue: queue.controls.set_lane("nook", "depot", True))
    fleet.world.run(120)
    assert fleet.job(first).state == "delivered"
    second = order("second")
    assert fleet.world.run(120, lambda: fleet.job(second).state == "delivered")
    fleet.queue.call(lambda queue: queue.controls.set_lane("nook", "depot", False))
    assert fleet.world.run(60, lambda: stands_at("nook"))


def test_a_robot_works_on_while_the_door_out_of_its_parking_is_offline():
    places = {"depot": (0, 0), "ward": (12, 0), "nook": (6, 4)}
    lanes = ["depot ward", ("ward nook", ONE_WAY), ("nook depot", {"door": "exit", **ONE_WAY})]
    bench = Bench(site_of(places, lanes), cart="nook")
    bench.order("cart", "depot", "ward")
    bench.until(lambda: bench.at("cart").place == "depot" and not bench.at("cart").between)
    faults = bench.traffic.wirings[0].driver.faults
    faults["exit"] = "is offline"
    bench.world.run(120)
    assert bench.way("cart").detail == "has no open way to nook, as the door exit is offline"
    bench.delivers(bench.order("cart", "depot", "ward"))
    faults.clear()
    bench.ends_well()


@pytest.mark.parametrize("rooms", [1, 3], ids=["into a pocket", "into the larger side"])
def test_a_robot_keeps_out_of_a_one_way_lane_once_a_closure_makes_it_a_trap(rooms):
    desks = {f"desk{n}": (5, 4 + 2 * n) for n in range(rooms)}
    places = {"home": (0, -1.5), "a": (0, 0), "b": (2, 0), "c": (2, 4), **desks}
    ring = [(lane, ONE_WAY) for lane in ("a b", "b c", "c a")]
    bench = Bench(site_of(places, ["home a", *ring, *(f"c {desk}" for desk in desks)]), waiter="home")
    bench.order("waiter", "desk0")
    bench.world.run(60, lambda: bench.at("waiter").place == "a")  # it has set off, with a grant as far as b
    bench.operate(lambda controls: controls.set_lane("c", "a", True))
    bench.world.run(120)
    assert bench.at("waiter").place == "home"
