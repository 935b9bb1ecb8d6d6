"""A run places orders as a live fleet gets them, and says what went wrong."""

import pytest

from mws_core import InputError, Order, Scenario
from mws_sim.demand import Arrival, arrivals_of
from mws_sim.figures import figures_of
from mws_sim.run import simulate

HALL = {
    "speed": 1,
    "locations": {
        "bay_a": {"x": 0, "y": 3},
        "bay_b": {"x": 0, "y": -3},
        "hub": {"x": 0, "y": 0, "waypoint": True},
        "pantry": {"x": 10, "y": 0},
        "ward": {"x": -100, "y": 0},
    },
    "lanes": [{"from": "hub", "to": place} for place in ("bay_a", "bay_b", "pantry", "ward")],
}
FETCH = {"location": "pantry", "duration": 10}
PRODUCTS = {
    "parcel": {"fetch": [FETCH], "deliver": [{"duration": 5}]},
    "roast": {"fetch": [FETCH | {"not_before": 600}], "deliver": [{"duration": 5}]},
    "tea": {"process": [{"machine": "kettle", "duration": 400}], "deliver": [{"duration": 5}]},
    "sorbet": {"fetch": [FETCH | {"fresh_for": 120}], "deliver": [{"duration": 5}]},
}
TRAFFIC = {"clearance": 0.6}
BATTERY = {"capacity": 10, "reserve": 0.2, "idle": 1, "driving": 36, "machines": {"kettle": 36}}


def fleet_of(names="a", robot=None, **more):
    robots = [
        {"name": name, "start": f"bay_{name}", "parking": f"bay_{name}", "machines": ["kettle"], **(robot or {})}
        for name in names
    ]
    return Scenario.model_validate({"site": HALL, "robots": robots, "products": PRODUCTS, **more})


def order(product="parcel", **more):
    return Order(product=product, deliver_to="ward", **more)


def slow_lanes(fleet):
    fleet.real_lane_time = lambda _source, _target, stated: 3 * stated


def draining(times):
    return lambda fleet: setattr(fleet.robots["a"].battery, "drain", times)


def test_an_order_reaches_the_queue_with_its_product_booking_owner_and_basket():
    fleets = []
    arrivals = [Arrival(50, order(id="pair", quantity=2), "ann"), Arrival(60, order(deliver_in=900), "bob")]
    outcome = simulate(fleet_of(), arrivals, prepare=fleets.append)
    stored = [fleets[0].job(job_id) for job_id in ("pair-1", "pair-2", "order-1")]
    assert [(job.product, job.owner, job.basket) for job in stored] == [
        ("parcel", "ann", "pair-1"),
        ("parcel", "ann", "pair-1"),
        ("parcel", "bob", ""),
    ]
    assert outcome.booked_for == {"order-1": 960}
    assert outcome.delivered_at()["order-1"] == pytest.approx(965, abs=1)
    assert figures_of(outcome).broken == []


def test_an_arrival_with_an_owner_is_still_a_pair():
    time, placed = Arrival(5, order(), "ann")
    assert (time, placed) == (5, order())


def test_online_a_products_times_count_from_the_submission():
    scenario = fleet_of()
    outcome = simulate(scenario, arrivals_of(scenario, [order("roast", release=1000)], online=True))
    assert figures_of(outcome).wait.mean == pytest.approx(600 + 10 + 110 + 5, abs=1)


def test_online_a_basket_is_placed_with_its_first_item_and_a_booking_at_once():
    orders = [order(basket="b", release=90, deadline=500), order(basket="b", release=30), order(deliver_in=900)]
    arrivals = arrivals_of(fleet_of(), orders, online=True)
    assert [(time, placed.release, placed.deadline) for time, placed in arrivals] == [
        (30, 60, 470),
        (30, 0, None),
        (0, 0, None),
    ]


def test_two_orders_with_one_id_must_be_the_same():
    assert len(arrivals_of(fleet_of(), [order(id="x"), order(id="x")])) == 1
    with pytest.raises(InputError, match="already that of a different job"):
        arrivals_of(fleet_of(), [order(id="x"), order("tea", id="x")])


def test_a_customers_cap_refuses_an_order():
    arrivals = [Arrival(time, order(id=f"at-{time}"), "ann") for time in (5, 6)]
    outcome = simulate(fleet_of(ordering={"max_open": 1}), arrivals)
    assert list(outcome.undelivered) == ["at-6"]
    assert outcome.undelivered["at-6"].startswith("refused: at most 1")


def test_a_robot_stops_when_its_battery_is_empty():
    outcome = simulate(fleet_of(robot={"battery": BATTERY}), [Arrival(0, order())], prepare=draining(12))
    flat, standstill = sorted(figures_of(outcome).broken, key=lambda broken: broken.promise)
    assert list(outcome.undelivered) == ["order-1"]
    assert (flat.promise, flat.robot) == ("reserve", "a") and "ran flat" in flat.text
    assert flat.time == pytest.approx(36_000 / (12 * 37) + 10, abs=2)
    assert outcome.last_motion <= flat.time
    assert "its battery is empty" in standstill.text


def test_a_machine_stops_when_the_battery_is_empty():
    outcome = simulate(fleet_of(robot={"battery": BATTERY}), [Arrival(0, order("tea"))], prepare=draining(3))
    assert "the battery is empty" in outcome.undelivered["order-1"]


@pytest.mark.parametrize(("drain", "broken"), [(1, []), (3.8, ["reserve"])])
def test_a_battery_under_its_reserve_is_told(drain, broken):
    figures = figures_of(simulate(fleet_of(robot={"battery": BATTERY}), [Arrival(0, order())], prepare=draining(drain)))
    assert [promise.promise for promise in figures.broken] == broken
    assert all("under its reserve of 20%" in promise.text for promise in figures.broken)


@pytest.mark.parametrize(("placed", "promise"), [(order("sorbet"), "freshness"), (order(deliver_in=150), "booking")])
def test_a_stale_item_and_a_late_booking_are_told(placed, promise):
    [broken] = figures_of(simulate(fleet_of(), [Arrival(0, placed)], prepare=slow_lanes)).broken
    assert (broken.promise, broken.job, broken.robot) == (promise, "order-1", "a")


def test_a_wait_for_another_robot_is_not_driving():
    def loading(name):
        job = {"id": name, "robot": name, "fetch": [FETCH | {"duration": 300}], "deliver": [FETCH]}
        return Arrival(0, Order(job=job))

    figures = figures_of(simulate(fleet_of("ab", traffic=TRAFFIC), [loading("a"), loading("b")]))
    for use in figures.robots.values():
        assert use.driving * figures.seconds == pytest.approx(26, abs=1)
        assert use.driving + use.handing_over + use.waiting + use.standing == pytest.approx(1, abs=1e-3)


def test_a_standstill_names_who_blocks_whom_and_loses_no_more_time_than_the_run_has():
    def halt_b_in_the_way(fleet):
        fleet.queue.call(lambda queue: queue.controls.set_paused("b", True))

    robots = [
        {"name": "a", "start": "bay_a", "parking": "pantry"},
        {"name": "b", "start": "pantry", "parking": "bay_b"},
    ]
    scenario = Scenario.model_validate({"site": HALL, "robots": robots, "traffic": TRAFFIC})
    call = Order(job={"id": "call", "robot": "a", "deliver": [{"location": "ward", "duration": 5}]})
    figures = figures_of(simulate(scenario, [Arrival(0, call)], prepare=halt_b_in_the_way))
    [blocked] = (broken for broken in figures.broken if broken.robot == "a")
    assert (blocked.promise, blocked.blocked_by) == ("standstill", "b")
    assert "past b" in blocked.text
    assert max(figures.lost_to_traffic.values()) <= figures.seconds
