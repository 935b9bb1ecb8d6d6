"""An alarm in the midst of a transfer, a cook's ticket and a refill."""

from collections import Counter

import pytest
from histories.efforts import step_of
from traffic_bench import CLEARANCE, site_of

from mws_core import Order, Scenario
from mws_core.runtime.clock import Pace
from mws_executor.payloads.confirm import ConfirmPayload
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

pytestmark = pytest.mark.parametrize("traffic", [True, False], ids=["traffic", "no traffic"])

PLACES = {
    "hall": (0, 0),
    "dock": (0, 4),
    "room": (-4, 0),
    "kitchen": {"x": 4, "y": 0, "refills": {"cups": 30}},
    "bay": {"x": 0, "y": -4, "refuge": True},
}
PRODUCTS = {
    "steak": {
        "fetch": [{"item": "meat", "location": "room", "duration": 2}],
        "process": [{"machine": "grill", "duration": 20}],
        "deliver": [{"duration": 2}],
    },
    "tea": {"deliver": [{"duration": 2, "uses": {"cups": 1}}]},
}


def fleet_of(traffic):
    scenario = Scenario(
        site=site_of(PLACES, [f"hall {name}" for name in PLACES if name != "hall"]),
        robots=[{"name": "a", "start": "dock", "parking": "dock", "stock": {"cups": 1}}],
        stations=[{"name": "galley", "location": "kitchen", "machines": ["grill"], "transfer": 10}],
        products=PRODUCTS,
        traffic={"clearance": CLEARANCE} if traffic else None,
    )
    return SimulatedFleet(scenario, Policy(search_iterations=5), Pace(5, lost_after=3), latency=0.01)


def order(fleet, product):
    return fleet.submit(Order(product=product, deliver_to="room"))


def alarm_once(fleet, condition):
    """Raise the alarm when the `condition` holds, and end it a while after the robot has got to the refuge."""
    assert fleet.world.run(300, condition)
    fleet.queue.call(lambda queue: queue.controls.alarm.set(True))
    fleet.world.run(60)
    assert fleet.robots["a"].last_status.alarm_detail == "is clear, at bay"
    fleet.queue.call(lambda queue: queue.controls.alarm.set(False))


def is_delivered(fleet, *jobs):
    return fleet.finish(500) and all(fleet.job(job).state == "delivered" for job in jobs)


@pytest.mark.parametrize("transfer", ["drop", "collect"])
def test_a_transfer_is_put_off_and_done_once_afterwards(traffic, transfer):
    fleet = fleet_of(traffic)
    job = order(fleet, "steak")
    alarm_once(fleet, lambda: any(step_of(effort)[0] == transfer for effort in fleet.efforts))
    assert is_delivered(fleet, job)
    done = Counter(step_of(effort)[0] for effort in fleet.efforts if effort.completed)
    assert done == dict.fromkeys(["fetch", "drop", "process", "collect", "deliver"], 1)
    assert [step_of(effort)[0] for effort in fleet.efforts if not effort.completed] == [transfer]


def test_a_ticket_is_still_in_hand_afterwards(traffic):
    fleet = fleet_of(traffic)
    galley = fleet.stations["galley"]
    galley.machines["grill"] = ConfirmPayload(lambda: fleet.world.now)
    galley.crash(down_for=0)
    job = order(fleet, "steak")
    alarm_once(fleet, lambda: galley.logic and galley.logic.steps.running)
    fleet.world.run(5)
    galley.call(lambda runner: runner.steps.finish_ticket(job, 0))
    assert is_delivered(fleet, job)


def test_a_refill_that_was_broken_off_counts_for_nothing(traffic):
    fleet = fleet_of(traffic)
    jobs = [order(fleet, "tea") for _ in range(2)]
    robot = fleet.robots["a"]
    alarm_once(fleet, lambda: robot.last_status and any(stock.refilling for stock in robot.last_status.stock))
    assert robot.logic.steps.stock.left == {"cups": 0}
    assert is_delivered(fleet, *jobs)
