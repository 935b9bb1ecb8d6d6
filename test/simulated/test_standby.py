"""Idle robots wait where orders are likely, drive little for it, and are in nobody's way."""

import itertools
import math

import pytest
from traffic_bench import CLEARANCE, site_of

import check_tracks
from mws_core import Job, Order, Scenario
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

ROOMS = {"dock_a": 0, "dock_b": 3, "office": 12, "store": 30, "lab": 45, "kitchen": 60}
"""By name, how far along the corridor each side room lies."""
MEAL = {"fetch": [{"location": "kitchen", "duration": 5}], "deliver": [{"duration": 5}]}
PARCEL = {"fetch": [{"location": "office", "duration": 5}], "deliver": [{"duration": 5}]}
TOWEL = {"deliver": [{"duration": 5, "uses": {"towels": 1}}]}
BATTERY = {"capacity": 100, "reserve": 0.1, "idle": 10, "driving": 30}
both_ways = pytest.mark.parametrize("traffic", [False, True], ids=["free", "under traffic control"])


class Fleet(SimulatedFleet):
    """The robot `a` parks at dock_a, and `b` at dock_b. Each is given with its other keys."""

    def __init__(self, traffic=False, products=None, dispatch=None, charger=None, stations=(), **robots):
        places = {name: {"x": x, "y": 3} for name, x in ROOMS.items()}
        places["dock_a"]["charger"] = charger
        places["kitchen"]["refills"] = {"towels": 10}
        places |= {f"at_{name}": {"x": x, "y": 0, "waypoint": True} for name, x in ROOMS.items()}
        lanes = [f"{name} at_{name}" for name in ROOMS] + [f"at_{a} at_{b}" for a, b in itertools.pairwise(ROOMS)]
        scenario = Scenario(
            site=site_of(places, lanes),
            robots=[{"name": n, "start": f"dock_{n}", "parking": f"dock_{n}", **keys} for n, keys in robots.items()],
            stations=stations,
            products={"meal": MEAL} if products is None else products,
            traffic={"clearance": CLEARANCE} if traffic else None,
            dispatch={"standby": True} if dispatch is None else dispatch,
        )
        super().__init__(scenario, Policy(search_iterations=20), Pace(20), latency=0.01)
        self.world.run(150)

    def places(self):
        reports = {name: host.base.poll() for name, host in self.robots.items()}
        return {name: None if report.between else report.place for name, report in reports.items()}

    def serve(self, order):
        """Return the seconds until it is delivered."""
        began = self.world.now
        job = self.submit(order)
        assert self.world.run(600, lambda: self.job(job).state == "delivered")
        return self.world.now - began

    def reasons(self):
        return {robot.name: robot.standby for robot in self.planner.logic.fleet_status().robots}

    def drives(self):
        return sum("drives to" in event.text for _, event in self.events)


def test_without_the_key_a_robot_stays_at_its_parking():
    assert Fleet(dispatch={}, a={}).places() == {"a": "dock_a"}


@both_ways
def test_before_any_order_a_robot_goes_by_the_products_and_says_why(traffic):
    fleet = Fleet(traffic, a={})
    assert fleet.places() == {"a": "kitchen"}
    assert fleet.reasons() == {"a": "it is nearest for 100% of the orders expected now, above all meal at kitchen"}
    assert fleet.serve(Order(product="meal", deliver_to="lab")) == pytest.approx(31, abs=1)


@both_ways
def test_robots_spread_out_and_then_stand_still_even_through_a_restart(traffic):
    fleet = Fleet(traffic, {"meal": MEAL, "parcel": PARCEL}, a={}, b={})
    assert set(fleet.places().values()) == {"kitchen", "office"}
    fleet.world.run(600)
    fleet.planner.crash()
    fleet.world.run(600)
    assert fleet.drives() == 2


def test_only_a_robot_with_the_machine_waits_for_its_orders():
    hot = MEAL | {"process": [{"machine": "oven", "duration": 5}]}
    fleet = Fleet(products={"meal": hot, "parcel": PARCEL}, a={"machines": ["oven"]}, b={})
    assert fleet.places() == {"a": "kitchen", "b": "office"}


def test_a_robot_waits_for_what_a_station_makes_at_that_station():
    page = {"process": [{"machine": "printer", "duration": 2}], "deliver": [{"duration": 5}]}
    fleet = Fleet(
        products={"page": page}, stations=[{"name": "desk", "location": "lab", "machines": ["printer"]}], a={}
    )
    for _ in range(4):
        fleet.serve(Order(product="page", deliver_to="kitchen"))
    fleet.world.run(200)
    assert fleet.places() == {"a": "lab"}


def test_only_a_robot_with_the_stock_waits_for_its_orders():
    fleet = Fleet(products={"towel": TOWEL}, a={"stock": {"towels": 9}}, b={})
    assert [name for name, reason in fleet.reasons().items() if reason] == ["a"]


def test_a_robot_on_standby_keeps_no_other_from_its_refill():
    at = {"standby": True, "standby_at": ["kitchen"]}
    meal = MEAL | {"process": [{"machine": "oven", "duration": 5}]}
    fleet = Fleet(True, {"meal": meal}, at, a={"stock": {"towels": 1}}, b={"machines": ["oven"]})
    assert fleet.places()["b"] == "kitchen"
    fleet.serve(Order(job=Job(id="towel", deliver=[{"location": "office", "duration": 5, "uses": {"towels": 1}}])))
    assert fleet.world.run(300, lambda: any("a has refilled" in event.text for _, event in fleet.events))


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        (lambda controls: controls.set_paused("a", True), "a is paused while on standby at kitchen, so no other robot"),
        (lambda controls: controls.set_lane("at_store", "at_lab", True), "at kitchen, and no open way leads it home"),
    ],
)
def test_staff_are_told_once_of_a_robot_that_cannot_leave_its_post(command, warning):
    fleet = Fleet(traffic=True, a={})
    fleet.queue.call(lambda queue: command(queue.controls))
    fleet.world.run(600)
    assert sum(event.warning and warning in event.text for _, event in fleet.events) == 1


def test_with_no_planner_a_robot_that_has_had_to_charge_does_not_go_back_to_its_post():
    fleet = Fleet(charger=300, a={"battery": BATTERY | {"capacity": 30}})
    assert fleet.places() == {"a": "kitchen"}
    fleet.planner.crash(down_for=1e5)
    assert fleet.world.run(12_000, lambda: any("stops charging" in e.text for at, e in fleet.events[-3:] if at > 1000))
    fleet.world.run(200)
    assert fleet.places() == {"a": "dock_a"}


def test_it_follows_the_orders_through_a_restart_until_it_is_reset():
    fleet = Fleet(a={})
    for number in range(8):
        fleet.serve(Order(job=Job(id=f"call{number}", deliver=[{"location": "office", "duration": 5}])))
        fleet.world.run(90)
    fleet.planner.crash()
    fleet.world.run(200)
    assert fleet.places() == {"a": "office"}
    assert sum(rate.per_hour for rate in fleet.planner.logic.standby.demand.table()) == 8
    assert "forgot the demand" in fleet.planner.call(lambda replanner: replanner.reset_learnt(only_demand=True))
    fleet.world.run(100)
    assert fleet.places() == {"a": "kitchen"}


def test_it_keeps_to_the_places_that_the_scenario_names():
    assert Fleet(dispatch={"standby": True, "standby_at": ["office", "store"]}, a={}).places() == {"a": "store"}


@pytest.mark.parametrize("planner_is_told", [True, False], ids=["by the planner", "by traffic control alone"])
def test_a_robot_on_standby_makes_way_for_one_that_needs_its_place(planner_is_told):
    fleet = Fleet(True, dispatch={"standby": True, "standby_at": ["kitchen"]}, a={}, b={})
    [worker] = [name for name, place in fleet.places().items() if place != "kitchen"]
    alone = fleet.scenario.site.travel(f"dock_{worker}", "kitchen") + 5
    began = fleet.world.now
    job = fleet.submit(Order(job=Job(id="call", robot=worker, deliver=[{"location": "kitchen", "duration": 5}])))
    if not planner_is_told:
        fleet.planner.logic.standby.places = lambda *_: {name: "kitchen" for name in "ab" if name != worker}
    assert fleet.world.run(600, lambda: fleet.job(job).state == "delivered")
    assert fleet.world.now - began < alone + 15
    assert fleet.world.run(200, lambda: "kitchen" in fleet.places().values() and any(fleet.reasons().values()))
    assert check_tracks.closest_approach(*(host.track for host in fleet.robots.values()))[0] >= CLEARANCE - 1e-6


def test_a_robot_charges_first_and_comes_back_to_its_charger_when_it_is_low():
    fleet = Fleet(charger=200, a={"battery": BATTERY | {"charge": 0.8}})
    assert fleet.places() == {"a": "dock_a"}
    assert fleet.world.run(600, lambda: fleet.places() == {"a": "kitchen"})
    left_at = fleet.world.now
    assert fleet.world.run(7200, lambda: fleet.places() == {"a": "dock_a"})
    assert fleet.world.now - left_at > 1800


def test_a_robot_with_little_charge_and_no_charger_saves_it_for_jobs():
    assert Fleet(a={"battery": BATTERY | {"charge": 0.4}}).places() == {"a": "dock_a"}


def test_a_robot_that_is_sent_home_leaves_its_post_to_another():
    fleet = Fleet(a={}, b={})
    [first] = [name for name, place in fleet.places().items() if place == "kitchen"]
    fleet.queue.call(lambda queue: queue.controls.set_home(first, True))
    fleet.world.run(150)
    assert sorted(fleet.places().values()) == [f"dock_{first}", "kitchen"]
    assert fleet.reasons()[first] == ""


def test_it_makes_way_on_a_detour_that_another_must_take_round_a_parking():
    places = {"dock": (0, 0), "bay": (5, 0), "goal": (10, 0), "post": (5, 6), "shed": (5, 12)}
    site = site_of(places, ["dock bay", "bay goal", "dock post", "post goal", "post shed"])
    robots = [{"name": f"{home}_cart", "start": home, "parking": home} for home in ("dock", "bay", "shed")]
    scenario = Scenario(site=site, robots=robots, traffic={"clearance": CLEARANCE}, dispatch={"standby": True})
    fleet = SimulatedFleet(scenario, Policy(search_iterations=20), Pace(20), latency=0.01)
    fleet.planner.logic.standby.places = lambda *_: {"shed_cart": "post"}
    fleet.world.run(60)
    assert fleet.robots["shed_cart"].base.poll().place == "post"
    job = fleet.submit(Order(job=Job(id="call", robot="dock_cart", deliver=[{"location": "goal", "duration": 5}])))
    assert fleet.world.run(60, lambda: fleet.job(job).state == "delivered")


def test_on_an_open_floor_a_job_for_one_robot_sends_no_other_off_its_post():
    """The quickest way home for `b` leads over the parking of `a`, which needs that as soon as it has a job."""
    places = {f"c{x}{y}": (x, y) for x in range(7) for y in range(4)}
    lanes = [f"{a} {b}" for a, b in itertools.combinations(places, 2) if math.dist(places[a], places[b]) == 1]
    posts = {"a": "c62", "b": "c30", "c": "c33"}
    homes = {"a": "c10", "b": "c00", "c": "c03"}
    robots = [{"name": name, "start": home, "parking": home} for name, home in homes.items()]
    traffic = {"clearance": CLEARANCE}
    scenario = Scenario(site=site_of(places, lanes), robots=robots, traffic=traffic, dispatch={"standby": True})
    fleet = SimulatedFleet(scenario, Policy(search_iterations=20), Pace(20), latency=0.01)
    fleet.planner.logic.standby.places = lambda *_: posts
    fleet.world.run(60)
    driven = [fleet.robots[name].base.seconds_driven for name in "bc"]
    job = fleet.submit(Order(job=Job(id="call", robot="a", deliver=[{"location": "c60", "duration": 5}])))
    assert fleet.world.run(60, lambda: fleet.job(job).state == "delivered")
    assert [fleet.robots[name].base.seconds_driven for name in "bc"] == driven
