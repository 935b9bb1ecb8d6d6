"""Of a long queue, only the head is planned."""

import pytest

from mws_core import Order, Scenario
from mws_core.protocol import Submission
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

HEAD = 4
SITE = {
    "speed": 1,
    "locations": {"store": {"x": 0, "y": 0}, "near": {"x": 10, "y": 0}, "far": {"x": -60, "y": 0}},
    "lanes": [{"from": "store", "to": "near"}, {"from": "store", "to": "far"}],
}
PRODUCTS = {
    "box": {"fetch": [{"location": "store", "duration": 5}], "deliver": [{"duration": 5}]},
    "towel": {"deliver": [{"duration": 5, "uses": {"towels": 1}}]},
    "tea": {"process": [{"machine": "kettle", "duration": 20}], "deliver": [{"duration": 5}]},
}


class Fleet(SimulatedFleet):
    def __init__(self, *machines, batch_window=0):
        robots = [{"name": f"r{n}", "start": "store", "capacity": 1, "machines": own} for n, own in enumerate(machines)]
        robots[0]["stock"] = {"towels": 100}
        policy = Policy(search_iterations=20, horizon=1, least_horizon=HEAD, batch_window=batch_window, patience=100)
        super().__init__(Scenario(site=SITE, robots=robots, products=PRODUCTS), policy, Pace(10), latency=0.01)
        assert self.world.run(60, lambda: self.plan.id > 0)

    def order(self, name, count, product="box", place="near", owner="", **more):
        for n in range(count):
            submission = Submission(Order(id=f"{name}{n}", product=product, deliver_to=place, **more), owner)
            self.queue.call(lambda queue, submission=submission: queue.submit([submission]))
            self.world.run(0.1)
        assert self.world.run(30, lambda: f"{name}{count - 1}" in self.forecasts)

    @property
    def forecasts(self):
        return {forecast.job: forecast for forecast in self.plan.forecasts}

    @property
    def planned(self):
        return {job for job, forecast in self.forecasts.items() if forecast.robot}


def test_a_job_beyond_the_horizon_has_a_rough_arrival_and_is_delivered_in_the_end():
    fleet = Fleet([])
    fleet.order("box", 20)
    assert len(fleet.planned) <= 2 * HEAD + 1
    told = {job: forecast.arrival for job, forecast in fleet.forecasts.items()}
    assert len(told) == 20
    assert any("box19 is in line, and arrives in" in event.text for _, event in fleet.events)
    assert fleet.finish()
    assert max(told.values()) == pytest.approx(max(fleet.job(job).finished_at for job in told), rel=0.25)
    assert any("box19 goes to r0" in event.text for _, event in fleet.events)


@pytest.mark.parametrize("product", ["tea", "towel"])
def test_a_long_queue_for_one_robot_keeps_no_other_idle(product):
    fleet = Fleet(["kettle"], [])
    fleet.order(product, 20, product)
    fleet.order("box", 1, place="far")
    assert fleet.forecasts["box0"].robot == "r1"


def test_an_urgent_order_and_another_customer_go_straight_into_the_plan():
    fleet = Fleet([])
    fleet.order("many", 20, owner="ann")
    fleet.order("one", 1, owner="bob")
    fleet.order("urgent", 1, owner="ann", priority=50)
    assert fleet.planned >= {"one0", "urgent0"}


def test_jobs_behind_a_closed_lane_take_no_room():
    fleet = Fleet([])
    fleet.queue.call(lambda queue: queue.controls.set_lane("store", "near", closed=True))
    fleet.order("cut", 12)
    fleet.order("free", 2, place="far")
    assert fleet.world.run(30, lambda: fleet.planned == {"free0", "free1"})
    assert fleet.world.run(30, lambda: all(fleet.forecasts[f"cut{n}"].waiting for n in range(12)))


def test_a_far_order_is_not_passed_for_ever():
    fleet = Fleet([])
    fleet.order("first", 10)
    fleet.order("far", 1, place="far")
    for n in range(60):
        fleet.order(f"near{n}_", 1)
        fleet.world.run(25)
    assert fleet.job("far0").state == "delivered"


def test_a_basket_is_planned_whole_or_not_at_all():
    fleet = Fleet([])
    fleet.order("single", HEAD)
    items = [Submission(Order(id=f"item{n}", product="box", deliver_to="near", basket="b")) for n in range(12)]
    fleet.queue.call(lambda queue: queue.submit(items))
    seen = set()
    fleet.on_plan = lambda _: seen.add(len({bool(f.robot) for job, f in fleet.forecasts.items() if "item" in job}))
    assert fleet.finish()
    assert max(seen) == 1


def test_a_batch_is_planned_whole():
    fleet = Fleet([], batch_window=60)
    fleet.order("box", 20)
    assert len(fleet.planned) == 20
