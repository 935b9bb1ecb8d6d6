"""`mws charge`: a robot finishes what it holds, takes nothing new, charges until it is full, and works on."""

import pytest

from mws_core import Order, Scenario
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

PLACES = {"hall": (0, 0), "bay_a": (0, 3), "bay_b": (0, -3), "plug": (-4, 0), "lab": (9, 0)}


def fleet_with(traffic, **charges):
    locations = {name: {"x": x, "y": y} for name, (x, y) in PLACES.items()}
    locations["plug"]["charger"] = 400
    battery = {"capacity": 60, "reserve": 0.15, "idle": 5, "driving": 40}
    scenario = Scenario(
        site={"locations": locations, "lanes": [{"from": "hall", "to": name} for name in list(PLACES)[1:]]},
        robots=[
            {"name": name, "start": f"bay_{name}", "parking": f"bay_{name}", "battery": battery | {"charge": charge}}
            for name, charge in charges.items()
        ],
        products={"parcel": {"deliver": [{"duration": 20}]}},
        traffic={"clearance": 0.6} if traffic else None,
    )
    return SimulatedFleet(scenario, Policy(search_iterations=5), Pace(10), latency=0.005)


@pytest.mark.parametrize("traffic", [True, False], ids=["traffic", "no traffic"])
@pytest.mark.parametrize(("charge", "other"), [(0.6, 1), (0.95, 1), (0.8, 0.4)])
def test_it_charges_full_between_the_job_that_it_holds_and_the_next(traffic, charge, other):
    fleet = fleet_with(traffic, a=charge, b=other)
    held = fleet.submit(Order(product="parcel", deliver_to="lab", robot="a"))
    assert fleet.world.run(200, lambda: fleet.job(held).state == "active")
    fleet.queue.call(lambda queue: queue.controls.set_charge("a", True))
    later = fleet.submit(Order(product="parcel", deliver_to="lab", robot="a"))
    assert fleet.world.run(400, lambda: not fleet.queue.logic.controls.charging)
    assert fleet.robots["a"].battery.charge >= 0.98
    assert (fleet.job(held).state, fleet.job(later).state) == ("delivered", "queued")
    assert fleet.finish(200)
