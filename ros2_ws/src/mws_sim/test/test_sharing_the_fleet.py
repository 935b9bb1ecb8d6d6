"""How the fleet is shared between customers and steered by operators, on a simulated clock."""

import itertools

import pytest

from mws_core import Order, Scenario
from mws_core.protocol import Submission
from mws_core.runtime.clock import Pace
from mws_sim import SimulatedFleet
from mws_sim.demand import Arrival
from mws_sim.run import simulate

ROOMS = ["dock", "kitchen", "near", "middle", "far"]
ONE_DELIVERY = 35 + 8
"""A coffee's brewing and hand-over."""


def make_fleet(robots=("a",), **settings):
    """A corridor, with 20 s from each room to the next."""
    coffee = {"process": [{"machine": "urn", "duration": 35}], "deliver": [{"duration": 8}]}
    scenario = Scenario(
        site={
            "locations": {name: {"x": 10 * i, "y": 0} for i, name in enumerate(ROOMS)},
            "lanes": [{"from": a, "to": b} for a, b in itertools.pairwise(ROOMS)],
        },
        robots=[{"name": name, "start": "dock", "machines": ["urn"], "capacity": 4} | settings for name in robots],
        products={
            "coffee": coffee,
            "espresso": coffee | {"deadline": "20min", "priority": 3},
            "parcel": {"fetch": [{"location": "kitchen", "duration": 5}], "deliver": [{"duration": 8}]},
        },
    )
    fleet = SimulatedFleet(scenario, pace=Pace(time_scale=4))
    fleet.world.run(10)
    return fleet


def place(fleet, owner, *orders):
    return fleet.queue.call(lambda service: service.submit([Submission(order, owner) for order in orders]))


def order(product="coffee", to="near", **fields):
    return Order(product=product, deliver_to=to, **fields)


def time_until_delivered(fleet, job_id):
    start = fleet.world.now
    assert fleet.world.run(1500, lambda: fleet.job(job_id).state == "delivered")
    return fleet.world.now - start


def handovers(fleet, job_ids):
    return [effort for effort in fleet.efforts if effort.task.kind == "deliver" and effort.task.job in job_ids]


@pytest.fixture(scope="module")
def wait_alone():
    fleet = make_fleet()
    return time_until_delivered(fleet, *place(fleet, "colleague", order(to="far")))


@pytest.mark.parametrize(
    ("flood", "own", "after"),
    [
        (order(quantity=200), order(to="far"), 5),
        (order(quantity=60), order(to="far"), 200),
        (order(quantity=60, deliver_in=90), order(to="far"), 200),
        (order("espresso", quantity=60), order("espresso", to="far"), 200),
    ],
    ids=["200 at once", "under way", "booked", "with the product's deadline and priority"],
)
def test_behind_a_flood_a_colleague_waits_about_one_delivery_longer(wait_alone, flood, own, after):
    fleet = make_fleet()
    place(fleet, "thirsty", flood)
    fleet.world.run(after)
    assert time_until_delivered(fleet, *place(fleet, "colleague", own)) <= wait_alone + 1.5 * ONE_DELIVERY


def test_two_floods_take_turns():
    fleet = make_fleet()
    first = place(fleet, "ann", order(quantity=20))
    fleet.world.run(100)
    before = len(handovers(fleet, first))
    second = place(fleet, "bo", order(to="middle", quantity=20))
    fleet.world.run(600)
    counts = len(handovers(fleet, first)) - before, len(handovers(fleet, second))
    assert min(counts) >= 5
    assert max(counts) - min(counts) <= 3


@pytest.mark.parametrize("timing", [{"to": "far", "deliver_in": 90}, {"deliver_in": 45}], ids=["farther", "alike"])
def test_a_booking_does_not_pass_those_who_already_wait(timing):
    fleet = make_fleet(capacity=1)
    waiting = [place(fleet, name, order())[0] for name in ("ann", "bo", "cy", "di")]
    fleet.world.run(35)
    [booked] = place(fleet, "ed", order(**timing))
    assert fleet.job(booked).deadline_from == "booking"
    assert fleet.finish()
    assert handovers(fleet, [*waiting, booked])[-1].task.job == booked


def test_a_real_deadline_and_a_raised_priority_count_beside_a_flood():
    fleet = make_fleet(capacity=1)
    flood = place(fleet, "thirsty", order(quantity=20))
    place(fleet, "colleague", order(quantity=3))
    fleet.world.run(100)
    assert time_until_delivered(fleet, *place(fleet, "thirsty", order(deadline=100))) <= 100
    last = max((f for f in fleet.plan.forecasts if f.job in flood), key=lambda forecast: forecast.arrival).job
    fleet.queue.call(lambda service: service.changes.change(last, priority=10))
    assert time_until_delivered(fleet, last) <= 2 * ONE_DELIVERY + 5


def test_a_raised_priority_counts_within_one_batch():
    fleet = make_fleet(capacity=1)
    place(fleet, "", *[order()] * 6, order(to="middle"))
    fleet.world.run(10)
    last = max(fleet.plan.forecasts, key=lambda forecast: forecast.arrival).job
    fleet.queue.call(lambda service: service.changes.change(last, priority=10))
    time_until_delivered(fleet, last)
    assert len([effort for effort in fleet.efforts if effort.task.kind == "deliver"]) <= 2


@pytest.mark.parametrize("timing", [{}, {"deliver_in": 400}], ids=["at once", "booked"])
def test_a_basket_arrives_in_one_visit_among_other_orders(timing):
    fleet = make_fleet(("a", "b"))
    place(fleet, "bo", order(to="far"), order("parcel", to="middle"))
    basket = place(fleet, "ann", order(quantity=2, basket="x", **timing), order("parcel", basket="x", **timing))
    fleet.world.run(40)
    place(fleet, "cy", order(to="kitchen"))
    assert fleet.finish()
    assert len({fleet.job(job_id).robot for job_id in basket}) == 1
    first, _, last = handovers(fleet, basket)
    assert last.start - first.start == pytest.approx(2 * 8, abs=3)


@pytest.mark.parametrize("capacity", [12, None])
def test_a_dozen_arrive_in_one_visit_and_a_colleague_goes_first(wait_alone, capacity):
    fleet = make_fleet(("a", "b"), capacity=capacity)
    basket = place(fleet, "ann", order(quantity=12))
    fleet.world.run(60)
    assert time_until_delivered(fleet, *place(fleet, "bo", order(to="far"))) <= wait_alone + 1.5 * ONE_DELIVERY
    assert fleet.finish()
    assert len({fleet.job(job_id).robot for job_id in basket}) == 1
    assert all(b.start - a.end < 2 for a, b in itertools.pairwise(handovers(fleet, basket)))


@pytest.mark.parametrize("seconds", [600, 70], ids=["booked", "too soon for the farthest robot"])
def test_a_robot_that_is_near_does_not_come_before_the_time(seconds):
    fleet = make_fleet()
    time_until_delivered(fleet, *place(fleet, "ann", order(to="far")))
    start = fleet.world.now
    booked = place(fleet, "ann", order(to="far", deliver_in=seconds))
    assert fleet.finish()
    [handover] = handovers(fleet, booked)
    assert handover.start - start == pytest.approx(seconds, abs=3)


def test_a_basket_that_comes_later_splits_no_earlier_one():
    fleet = make_fleet()
    first = place(fleet, "ann", order(to="far", basket="x"), order("parcel", to="far", basket="x"))
    assert fleet.world.run(20, lambda: fleet.job(first[0]).state == "active")
    second = place(fleet, "bo", order("parcel", quantity=4))
    assert fleet.finish()
    for basket in (first, second):
        assert all(b.start - a.end < 2 for a, b in itertools.pairwise(handovers(fleet, basket)))


def test_a_basket_that_no_robot_can_hold_still_arrives():
    fleet = make_fleet(("a", "b"), capacity=1)
    basket = place(fleet, "ann", order(quantity=3))
    assert fleet.finish()
    assert {(fleet.job(job_id).state, fleet.job(job_id).robot) for job_id in basket} == {
        ("delivered", "a"),
        ("delivered", "b"),
    }


def test_a_job_goes_to_the_robot_that_is_named_for_it():
    fleet = make_fleet(("a", "b"))
    [job_id] = place(fleet, "ann", order(release=100))
    fleet.world.run(20)
    other = "b" if fleet.plan.forecasts[0].robot == "a" else "a"
    fleet.queue.call(lambda service: service.changes.change(job_id, robot=other))
    assert fleet.finish()
    assert fleet.job(job_id).robot == other


@pytest.mark.parametrize(("settings", "home"), [({}, "dock"), ({"parking": "kitchen"}, "kitchen")])
def test_a_robot_sent_home_finishes_what_it_holds_and_parks_until_released(settings, home):
    fleet = make_fleet(**settings)
    held, *others = place(fleet, "ann", *[order(to="far")] * 3)
    assert fleet.world.run(100, lambda: any(fleet.job(job).state == "active" for job in (held, *others)))
    fleet.queue.call(lambda service: service.controls.set_home("a", True))
    fleet.world.run(400)
    assert sorted(fleet.job(job).state for job in (held, *others)) == ["delivered", "queued", "queued"]
    assert {forecast.waiting for forecast in fleet.plan.forecasts} == {"a is sent home"}
    assert fleet.planner.logic.view.robots["a"].place == home
    fleet.queue.call(lambda service: service.controls.set_home("a", False))
    assert fleet.finish(500)


def test_a_product_s_deadline_makes_a_far_order_wait_no_longer():
    def wait_of_the_far_order(**deadline):
        scenario = Scenario(
            site={"locations": {"a": {"x": 0, "y": 0}, "b": {"x": 100, "y": 0}}, "lanes": [{"from": "a", "to": "b"}]},
            robots=[{"name": "cart", "start": "a"}],
            products={"parcel": {"deliver": [{"duration": 100}], **deadline}},
        )
        near = [Arrival(max(0, 100 * n), order("parcel", "a", id=f"near{n}")) for n in range(-1, 25)]
        outcome = simulate(scenario, [*near[:2], Arrival(10, order("parcel", "b", id="far")), *near[2:]])
        return next(action.start for action in outcome.plan.actions if action.job == "far")

    assert wait_of_the_far_order(deadline=450) <= wait_of_the_far_order() < 2000
