"""The orders that no number of robots can bring within the target, as their own steps and drives take longer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import Job, Scenario
from mws_core.model.own_site import at_speed, site_for
from mws_sim.sizing.days import Day, kinds_of_order
from mws_sim.sizing.target import Target


class OutOfReach(NamedTuple):
    """The `share` of the orders that no fleet could bring in time, and the slowest `example`, which takes `seconds`."""

    share: float
    example: str
    seconds: float


def out_of_reach(scenario: Scenario, days: Sequence[Day], target: Target) -> OutOfReach | None:
    """Those among the orders of the `days`, in this `scenario`; None if there are none. A booking is never one."""
    least = {
        (product, place): _least_seconds(scenario.products[product].order("any", place), scenario)
        for product, place in kinds_of_order(days)
    }
    orders = [arrival.order for day in days for arrival in day.arrivals]
    at_once = [(order.product or "", order.deliver_to or "") for order in orders if order.deliver_in is None]
    too_slow = [kind for kind in at_once if least[kind] > target.seconds]
    if not too_slow:
        return None
    slowest = max(too_slow, key=least.__getitem__)
    return OutOfReach(len(too_slow) / len(orders), " to ".join(slowest), least[slowest])


def _least_seconds(job: Job, scenario: Scenario) -> float:
    """The longest chain of a job's steps, with the drives from its fetches to its deliveries. No plan is quicker."""
    ends: dict[object, float] = {}
    for key, prerequisites in job.prerequisites.items():
        ends[key] = max((ends[other] for other in prerequisites), default=0) + job.steps[key].duration
    trips = (
        fetch.duration + _quickest_drive(fetch.location, delivery.location, scenario) + delivery.duration
        for fetch in job.fetch
        for delivery in job.deliver
    )
    return max([*ends.values(), *trips])


def _quickest_drive(source: str, target: str, scenario: Scenario) -> float:
    """In seconds. Robots that hand over at stations may share a way, each at no more than the fleet's top speed."""
    if scenario.stations:
        top_speed = max(robot.speed or math.inf for robot in scenario.robots)
        return at_speed(scenario.site, top_speed).travel(source, target)
    return min(site_for(robot, scenario.site).travel(source, target) for robot in scenario.robots)
