"""A running fleet counts its stock, refills it in time, and follows a person's correction."""

import json

import pytest

import check_plan
from mws_core import InputError, Order, Scenario
from mws_core.authoring.fleet_warnings import fleet_warnings
from mws_core.protocol import NotFoundError
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_planner.online.dispatch.spare_refills import UNUSED
from mws_sim import SimulatedFleet
from mws_sim.demand import listed_orders
from mws_sim.run import simulate

LANES = {"home": 5, "spare": 5, "pantry": 20, "ward": 30, "lab": 25}
"""The seconds from the hall to each place."""
COFFEE = {"process": [{"machine": "brewer", "duration": 10, "uses": {"cups": 1}}], "deliver": [{"duration": 5}]}
TOWELS = {"deliver": [{"duration": 5, "uses": {"towels": 2}}]}


def cart(name="a", home="home", **stock):
    return {"name": name, "start": home, "parking": home, "machines": ["brewer"], "stock": stock or {"cups": 3}}


def document(*robots, refills="pantry", **more):
    locations = {name: {"x": 3 * i, "y": 0} for i, name in enumerate(LANES)} | {"hall": {"x": 6, "y": 5}}
    if refills:
        locations[refills]["refills"] = {"cups": 30}
    lanes = [{"from": "hall", "to": name, "time": time} for name, time in LANES.items()]
    site = {"locations": locations, "lanes": lanes}
    return {"site": site, "robots": list(robots), **more}


def start(*robots, **more):
    scenario = Scenario.model_validate(document(*robots, products={"coffee": COFFEE, "towels": TOWELS}, **more))
    return SimulatedFleet(scenario, Policy(search_iterations=20), Pace(5), latency=0.005)


def order(fleet, count=1, product="coffee"):
    return [fleet.submit(Order(product=product, deliver_to="ward")) for _ in range(count)]


def cups(fleet, name="a"):
    return fleet.robots[name].logic.steps.stock.left["cups"]


def refills(fleet):
    return [action for _, event in fleet.events for action in event.done if action.type == "refill"]


def warnings(fleet):
    return [event.text for _, event in fleet.events if event.warning]


@pytest.mark.parametrize("traffic", [None, {}])
def test_a_run_refills_in_time_and_passes_the_independent_checker(traffic):
    jobs = [
        {"id": f"cup{n}", "process": COFFEE["process"], "deliver": [{"location": place, "duration": 5}]}
        for n, place in enumerate(["ward", "lab"] * 5)
    ]
    written = document(cart(), cart("b", "spare", cups=2), jobs=jobs, traffic=traffic)
    scenario = Scenario.model_validate(written)
    outcome = simulate(scenario, listed_orders(scenario, online=False))
    assert outcome.undelivered == {}
    assert sum(action.type == "refill" for action in outcome.plan.actions) >= 2
    assert check_plan.violations(written, json.loads(outcome.to_json())) == []


def test_a_basket_larger_than_the_stock_is_made_across_refills():
    fleet = start(cart(cups=2))
    fleet.submit(Order(product="coffee", deliver_to="ward", quantity=5))
    assert fleet.finish(400)
    hand_overs = [effort.start for effort in fleet.efforts if effort.task.kind == "deliver"]
    assert (len(refills(fleet)), warnings(fleet)) == (2, [])
    assert hand_overs[-1] - hand_overs[0] < 25


def test_an_idle_robot_refills_at_once_from_half_down_and_else_after_a_while():
    fleet = start(cart())
    order(fleet, 2)
    assert fleet.finish(100)
    assert fleet.world.run(30 + 20 + 30 + 5, lambda: cups(fleet) == 3)

    order(fleet)
    assert fleet.finish(100)
    fleet.world.run(UNUSED / 3)
    assert (cups(fleet), fleet.robots["a"].last_status.place) == (2, "home")
    fleet.world.run(2 * UNUSED)
    assert (cups(fleet), fleet.robots["a"].last_status.place) == (3, "home")


def test_a_robot_that_passes_a_refill_takes_it():
    fleet = start(cart(cups=12), refills="hall")
    order(fleet)
    assert fleet.finish(100)
    assert fleet.world.run(30 + 30 + 5, lambda: cups(fleet) == 12)


def test_a_spare_refill_keeps_no_customer_waiting():
    fleet = start(cart())
    order(fleet, 2)
    assert fleet.finish(100)
    fleet.world.run(5)
    assert fleet.robots["a"].last_status.goal == "pantry"
    order(fleet)
    assert fleet.finish(100)
    assert refills(fleet) == []


def test_the_count_outlives_a_restart_and_a_refill_that_is_cut_short_counts_for_nothing():
    fleet = start(cart())
    order(fleet, 2)
    host = fleet.robots["a"]
    assert fleet.world.run(300, lambda: host.last_status and host.last_status.stock[0].refilling)
    fleet.world.run(20)
    assert [action.stock for action in fleet.plan.actions if action.start <= 0] == ["cups"]
    host.crash(1)
    fleet.world.run(20)
    assert cups(fleet) == 1
    assert fleet.world.run(60, lambda: cups(fleet) == 3)


def test_a_correction_changes_the_plan():
    fleet = start(cart())
    fleet.world.run(10)
    assert fleet.robots["a"].call(lambda runner: runner.set_stock("cups", 0)) == "a has 0 of 3 cups; it had counted 3"
    order(fleet)
    assert fleet.finish(200)
    assert (len(refills(fleet)), warnings(fleet)) == (1, [])


@pytest.mark.parametrize(
    ("stock", "left", "error", "cause"),
    [
        ("cup", 1, NotFoundError, 'did you mean "cups"'),
        ("cups", 4, InputError, "from 0 to 3 of cups, not 4"),
        ("cups", -1, InputError, "from 0 to 3"),
        ("cups", float("nan"), InputError, "not nan"),
    ],
)
def test_an_impossible_correction_is_refused(stock, left, error, cause):
    fleet = start(cart())
    with pytest.raises(error, match=cause):
        fleet.robots["a"].call(lambda runner: runner.set_stock(stock, left))
    assert cups(fleet) == 3


def test_with_no_refill_an_order_waits_with_the_cause_until_a_person_fills_the_robot():
    fleet = start(cart(cups=2), refills=None)
    assert "a person must fill it" in next(fleet_warnings(fleet.scenario))
    order(fleet, 3)
    fleet.world.run(300)
    [forecast] = fleet.plan.forecasts
    assert "a has 0, and no place refills it" in forecast.waiting
    assert fleet.job(forecast.job).state == "queued"
    fleet.robots["a"].call(lambda runner: runner.set_stock("cups", 2))
    assert fleet.finish(100)


@pytest.mark.parametrize(("refills", "counts"), [(None, [1, 0]), ("pantry", [])])
def test_staff_get_an_alert_for_a_stock_that_only_they_can_fill(refills, counts):
    fleet = start(cart(cups=5), refills=refills)
    for _ in range(5):
        order(fleet)
        assert fleet.finish(300)
    assert [event.text for _, event in fleet.events if event.warning] == [
        f"a has {count} of 5 cups, and can get to no place that refills that; fill it by hand" for count in counts
    ]


def test_staff_get_an_alert_when_an_order_needs_more_than_is_left():
    fleet = start(cart(towels=3), refills=None)
    order(fleet, 2, "towels")
    fleet.world.run(300)
    assert sum(event.warning and event.text.startswith("a has 1 of 3 towels") for _, event in fleet.events) == 1


def test_an_order_goes_to_the_robot_that_still_has_the_stock():
    fleet = start(cart(cups=1), cart("b", "spare", cups=3), refills=None)
    jobs = order(fleet, 4)
    assert fleet.finish(300)
    assert sorted(fleet.job(job).robot for job in jobs) == ["a", "b", "b", "b"]


@pytest.mark.parametrize(
    ("stock", "cause"),
    [({"towel": 4}, 'of which a has no `stock`; did you mean "towel"'), ({"towels": 1}, "but a holds 1")],
)
def test_an_order_that_no_robot_has_the_stock_for_is_refused(stock, cause):
    with pytest.raises(InputError, match=cause):
        order(start(cart(**stock)), product="towels")


def test_a_robot_with_no_planner_refills_by_itself():
    fleet = start(cart(cups=3, towels=2))
    fetch = [{"location": "lab", "duration": 5}]
    job = {"id": "tray", "fetch": fetch, "process": COFFEE["process"], "deliver": [{"location": "ward", "duration": 5}]}
    fleet.submit(Order(job=job))
    assert fleet.world.run(100, lambda: fleet.efforts)
    fleet.planner.crash(1e6)
    fleet.robots["a"].call(lambda runner: runner.set_stock("cups", 0))
    assert fleet.finish(400)
    assert warnings(fleet) == ["a is short of cups and has no plan for that, so it refills at pantry"]
