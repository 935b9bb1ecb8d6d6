"""A running fleet keeps batteries, slots and freshness, and copes when the world does not go by its plan."""

import dataclasses
import json
from dataclasses import replace

import pytest

import check_plan
from mws_core import Action, Job, Order, Plan, Scenario
from mws_core.authoring.fleet_warnings import fleet_warnings
from mws_core.protocol import ConflictError, NotFoundError, RobotPlan
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_planner.online.dispatch.chargers import Charging
from mws_sim import SimulatedFleet
from mws_sim.demand import listed_orders
from mws_sim.figures import figures_of
from mws_sim.run import simulate

LANES = {"home": 5, "plug": 5, "spare": 20, "pantry": 10, "ward": 100}
"""The seconds from the hall to each place."""
BATTERY = {"capacity": 50, "reserve": 0.1, "idle": 5, "driving": 30, "machines": {"oven": 1000}}
MEAL = {
    "fetch": [{"item": "tray", "location": "pantry", "duration": 5}],
    "process": [{"item": "meal", "machine": "oven", "duration": 60}],
    "deliver": [{"duration": 5}],
}
TEA = {"process": [{"item": "tea", "machine": "oven", "duration": 10, "fresh_for": 20}], "deliver": [{"duration": 5}]}


def cart(name="a", charge=None, **settings):
    battery = {} if charge is None else {"battery": BATTERY | {"charge": charge}}
    return {"name": name, "start": "home", "machines": ["oven"], **battery, **settings}


def document(*robots, chargers=("plug",), **more):
    locations = {name: {"x": i + 1, "y": i % 2} for i, name in enumerate(LANES)}
    for name in chargers:
        locations[name]["charger"] = 600
    lanes = [{"from": "hall", "to": name, "time": time} for name, time in LANES.items()]
    site = {"locations": {"hall": {"x": 0, "y": 5, "waypoint": True}, **locations}, "lanes": lanes}
    return {"site": site, "robots": list(robots), **more}


def start(*robots, chargers=("plug",), learns=False, time_scale=5, **more):
    written = document(*robots, chargers=chargers, products={"meal": MEAL, "tea": TEA}, **more)
    scenario = Scenario.model_validate(written)
    return SimulatedFleet(scenario, Policy(search_iterations=20), Pace(time_scale), latency=0.005, learns=learns)


def control(fleet, act):
    fleet.queue.call(lambda queue: act(queue.controls))


def bake(fleet, seconds):
    """At the charger, so that the oven can run on its power."""
    process = [{"machine": "oven", "duration": seconds}]
    fleet.submit(Order(job=Job(id="roast", process=process, deliver=[{"location": "plug", "duration": 5}])))


def order(fleet, product, place="ward", **fields):
    return fleet.submit(Order(product=product, deliver_to=place, **fields))


def status(fleet, name="a"):
    return fleet.planner.logic.view.robots[name]


def warnings(fleet):
    return "\n".join(event.text for _, event in fleet.events if event.warning)


def effort(fleet, job_id, kind):
    return next((e for e in fleet.efforts if (e.task.job, e.task.kind) == (job_id, kind)), None)


def lowest(fleet, name="a"):
    return min(share for _, share in fleet.robots[name].battery_log.points)


def charges(fleet, name="a"):
    return fleet.robots[name].battery_log.charges(fleet.world.now)


@pytest.mark.parametrize("online", [False, True])
def test_a_run_with_every_rule_passes_the_independent_checker(online):
    def meal(n):
        process = [MEAL["process"][0] | {"fresh_for": 30}]
        deliver = [{"location": "ward", "duration": 5, "not_before": 900 if n == 2 else 0}]
        return {"id": f"m{n}", "release": 40 * n, "fetch": MEAL["fetch"], "process": process, "deliver": deliver}

    robots = [cart(name, 0.4, slots={"oven": 1}, end="home") for name in "ab"]
    written = document(*robots, jobs=[meal(n) for n in range(6)])
    scenario = Scenario.model_validate(written)
    outcome = simulate(scenario, listed_orders(scenario, online))
    report = json.loads(outcome.to_json())

    assert check_plan.violations(written, report) == []
    assert next(a.start for a in outcome.plan.actions if (a.job, a.type) == ("m2", "deliver")) < 1500
    assert outcome.problem.jobs_by_id["m2"].deliver[0].not_before == 900
    assert report["batteries"]["a"][0] == [0, pytest.approx(0.4, abs=1e-3)]
    figures = figures_of(outcome)
    assert (figures.delivered, figures.perishable, figures.stale) == (6, 6, 0)
    assert all(use.lowest >= use.reserve and use.lost_to_charging > 0 for use in figures.batteries.values())


def test_a_charge_is_partial_when_a_job_waits():
    fleet = start(cart(charge=0.2))
    order(fleet, "meal")
    assert fleet.finish(1000)
    assert max(share for _, share in fleet.robots["a"].battery_log.points) < 0.8
    assert lowest(fleet) >= 0.1


def test_idle_robots_top_up_in_turn_and_the_full_one_makes_way():
    fleet = start(cart("a", 0.5, parking="plug"), cart("b", 0.3))
    assert fleet.world.run(1500, lambda: all(host.battery.charge > 0.97 for host in fleet.robots.values()))
    visits = sorted([*charges(fleet, "a"), *charges(fleet, "b")], key=lambda charge: charge.start)
    assert visits[0].robot == "b"
    assert len(visits) < 10
    assert not warnings(fleet)


def test_a_robot_that_tops_up_makes_way_for_one_that_has_a_job():
    fleet = start(cart("a", 0.2, machines=[], battery={"capacity": 5000, "charge": 0.16}), cart("b", 0.2))
    fleet.world.run(30)
    assert status(fleet, "a").battery.plugged_in
    job = order(fleet, "meal")
    assert fleet.world.run(100, lambda: status(fleet, "b").battery.plugged_in)
    fleet.world.run(15)
    assert status(fleet, "a").place != "plug"
    assert fleet.finish(600)
    assert fleet.job(job).robot == "b"


def test_a_robot_tops_up_while_it_waits_for_a_booked_job_and_still_comes_in_time():
    fleet = start(cart(charge=0.6, parking="home"))
    job = order(fleet, "meal", release=400)
    assert fleet.finish(1000)
    assert max(share for _, share in fleet.robots["a"].battery_log.points) > 0.98
    assert effort(fleet, job, "fetch").start == pytest.approx(400, abs=5)


def test_bookings_beyond_a_battery_s_standby_time_put_off_no_order_and_raise_no_alarm():
    fleet = start(*(cart(name, battery=BATTERY | {"idle": 40}) for name in "ab"), time_scale=20)
    for name in "ab":
        order(fleet, "meal", robot=name, release=20_000)
    for name in "ab":
        fleet.world.run(300)
        job = order(fleet, "meal", robot=name)
        assert fleet.world.run(150, lambda job=job: effort(fleet, job, "deliver"))
    assert not warnings(fleet)


def test_an_idle_robot_charges_by_itself_while_only_the_planner_is_down():
    fleet = start(cart(battery=BATTERY | {"idle": 40}, parking="home"))
    fleet.world.run(20)
    fleet.planner.crash(1e5)
    fleet.robots["a"].battery._share = 0.2
    fleet.world.run(1000)
    assert charges(fleet)
    assert lowest(fleet) >= 0.1


def test_under_traffic_control_a_robot_that_charges_by_itself_goes_to_no_other_s_parking():
    robots = cart("a", 1, start="spare", parking="spare"), cart("b", 1, start="plug", parking="plug")
    fleet = start(*robots, chargers=("plug", "spare"), traffic={"clearance": 0.1})
    job = order(fleet, "meal", "pantry", robot="a")
    fleet.world.run(100, lambda: effort(fleet, job, "fetch"))
    fleet.planner.crash(1e5)
    fleet.robots["a"].battery._share = 0.3
    assert fleet.finish(1000)
    assert "so it charges at spare" in warnings(fleet)


def test_a_charger_that_a_paused_robot_stands_in_the_way_of_is_shown_and_planned_around():
    robots = cart("a", 1, parking="home"), cart("b", start="pantry", parking="pantry")
    fleet = start(*robots, chargers=("plug", "spare"), traffic={"clearance": 0.1})
    tea = order(fleet, "tea", "plug", robot="b")
    fleet.world.run(100, lambda: effort(fleet, tea, "deliver"))
    control(fleet, lambda controls: controls.set_paused("b", True))
    fleet.robots["a"].battery._share = 0.13
    order(fleet, "tea", "home", robot="a")
    assert fleet.finish(600)
    assert status(fleet).battery.alerts == ["a cannot get to the charger at plug, as b is paused"]
    control(fleet, lambda controls: controls.set_paused("b", False))
    assert fleet.world.run(60, lambda: not status(fleet).battery.alerts)


def test_a_charger_that_a_robot_s_own_scenario_lacks_is_shown_and_planned_around():
    fleet = start(cart(charge=0.2), chargers=("plug", "spare"))
    fleet.robots["a"].site = Scenario.model_validate(document(cart(), chargers=("spare",))).site
    fleet.robots["a"].crash()
    order(fleet, "meal")
    assert fleet.finish(600)
    assert "there is no charger for it at plug" in warnings(fleet)


def test_a_closed_lane_to_the_only_charger_is_told_once_and_the_job_goes_on_when_it_opens():
    fleet = start(cart(charge=0.19, parking="home"))
    control(fleet, lambda controls: controls.set_lane("hall", "plug", True))
    order(fleet, "meal")
    fleet.world.run(100)
    assert warnings(fleet).count("has no charger that it can use; no open way leads to plug and back") == 1
    assert sum("meal-1 waits" in event.text for _, event in fleet.events) == 1
    control(fleet, lambda controls: controls.set_lane("hall", "plug", False))
    assert fleet.finish(600)


def test_a_low_robot_says_who_is_paused_on_its_only_charger():
    fleet = start(cart("a", 0.3), cart("b", 1))
    fleet.world.run(30)
    control(fleet, lambda controls: controls.set_paused("a", True))
    fleet.robots["b"].battery._share = 0.181
    fleet.world.run(20)
    assert "b is down to 18%, and has no charger that it can use; a is paused at plug" in warnings(fleet)


def test_no_process_counts_on_a_charger_that_has_not_been_seen_to_give():
    fleet = start(cart(charge=0.55, start="plug"), chargers=("plug", "spare"))
    fleet.chargers.dead.add("plug")
    bake(fleet, 90)
    assert fleet.finish(600)
    assert lowest(fleet) >= 0.1


def test_a_new_plan_does_not_end_the_charge_that_a_robot_began_for_a_running_process():
    fleet = start(cart(charge=1))
    job_id = order(fleet, "meal", place="home")
    assert fleet.world.run(100, lambda: effort(fleet, job_id, "fetch"))
    fleet.planner.crash(1e6)
    fleet.robots["a"].battery._share = 0.25
    assert fleet.world.run(300, lambda: effort(fleet, job_id, "process"))
    fleet.robots["a"].call(lambda runner: runner.follow(RobotPlan(runner.workload.plan_id + 1, "other")))
    assert fleet.finish(600)
    assert lowest(fleet) >= BATTERY["reserve"]


def test_a_machine_that_draws_more_than_stated_does_not_make_a_sound_charger_dead():
    fleet = start(cart(battery=BATTERY | {"capacity": 120, "charge": 0.85, "machines": {"oven": 2000}}, start="plug"))
    fleet.robots["a"].battery.drain = 1.3
    bake(fleet, 150)
    assert fleet.finish(600)
    assert not warnings(fleet)


def test_the_real_drain_is_learnt_kept_across_a_restart_and_reset():
    fleet = start(cart(charge=1))
    host = fleet.robots["a"]
    host.battery.drain = 1.2
    for _ in range(4):
        order(fleet, "meal")
    assert fleet.finish(5000)
    assert lowest(fleet) >= 0.1
    host.crash()
    fleet.world.run(20)
    assert status(fleet).battery.drain == pytest.approx(1.2, abs=0.01)
    host.call(lambda runner: runner.forget_drain())
    assert not host.logic.power.status().drain_known


def test_out_of_reach_a_robot_starts_no_process_that_it_cannot_finish_and_charges_by_itself():
    fleet = start(cart(charge=1))
    host = fleet.robots["a"]
    job = order(fleet, "meal")
    fleet.world.run(100, lambda: effort(fleet, job, "fetch"))
    host.linked = False
    host.battery._share = 0.3
    fleet.world.run(60)
    assert effort(fleet, job, "process") is None
    assert fleet.world.run(1500, lambda: effort(fleet, job, "deliver"))
    assert "short of charge" in warnings(fleet)
    assert lowest(fleet) >= 0.1


def test_a_dead_charger_is_shown_and_every_robot_goes_to_another():
    fleet = start(cart("a", 0.2), cart("b", 0.85), chargers=("plug", "spare"))
    fleet.chargers.dead.add("plug")
    job = order(fleet, "meal", robot="a")
    assert fleet.world.run(200, lambda: "the charger at plug gave a next to nothing" in warnings(fleet))
    fleet.world.run(60)
    assert [(fault.place, fault.dead) for fault in status(fleet).battery.faults] == [("plug", True)]
    assert [status(fleet, name).battery.charger for name in "ab"] == ["spare", ""]
    assert fleet.finish(1000)
    assert fleet.job(job).state == "delivered"


def test_with_its_only_charger_dead_a_job_waits_with_the_figures_until_that_works_again():
    fleet = start(cart(charge=0.2))
    fleet.chargers.dead.add("plug")
    order(fleet, "meal", "home", id="lunch", release=100)
    fleet.world.run(95)
    [forecast] = fleet.plan.forecasts
    assert "Wh above its reserve" in forecast.waiting
    fleet.chargers.dead.clear()
    assert fleet.finish(1000)


def test_a_job_on_board_is_not_promised_while_its_robot_is_too_low_and_has_no_charger():
    fleet = start(cart(charge=1))
    job = order(fleet, "meal")
    fleet.world.run(100, lambda: effort(fleet, job, "fetch"))
    fleet.robots["a"].battery._share = 0.3
    fleet.chargers.dead.add("plug")
    fleet.world.run(150)
    assert "a is too low to make it" in fleet.plan.forecasts[0].waiting
    fleet.chargers.dead.clear()
    assert fleet.finish(1000)


def test_a_robot_that_is_too_low_for_its_job_and_has_no_charger_waits_at_its_parking():
    fleet = start(cart(charge=1, parking="home"))
    job = order(fleet, "meal")
    fleet.world.run(100, lambda: effort(fleet, job, "fetch"))
    fleet.robots["a"].battery._share = 0.3
    control(fleet, lambda controls: controls.set_lane("hall", "plug", True))
    fleet.world.run(60)
    assert (status(fleet).place, status(fleet).goal) == ("home", "")
    control(fleet, lambda controls: controls.set_lane("hall", "plug", False))
    assert fleet.finish(1000)


def test_an_idle_robot_at_its_reserve_interrupts_another_s_long_charge():
    large = BATTERY | {"capacity": 500, "charge": 0.12, "machines": {"oven": 4000}}
    small = {"capacity": 50, "idle": 10, "charge": 0.125}
    fleet = start(cart("a", battery=large), cart("b", machines=[], battery=small))
    order(fleet, "meal", "pantry")
    assert fleet.finish(1500)
    assert lowest(fleet, "b") >= 0.1


def test_a_failed_docking_is_shown_and_planned_around():
    fleet = start(cart(charge=0.2), chargers=("plug", "spare"))
    base = fleet.robots["a"].base

    def dock():
        if base.poll().place == "plug":
            base._state = "failed"

    base.dock = dock
    order(fleet, "meal")
    assert fleet.finish(1000)
    assert "a could not dock at plug" in warnings(fleet)
    assert charges(fleet)[0].location == "spare"


def test_a_robot_that_is_still_docking_is_not_shown_as_charging():
    fleet = start(cart(charge=0.2))
    base = fleet.robots["a"].base
    poll = base.poll
    base.dock = lambda: setattr(base, "poll", lambda: dataclasses.replace(poll(), state="driving"))
    fleet.world.run(10)
    assert fleet.world.run(300, lambda: status(fleet).battery.plugged_in)
    assert (status(fleet).battery.at_charger, status(fleet).battery.charging) == ("docking", False)
    base.poll = poll
    assert fleet.world.run(30, lambda: status(fleet).battery.at_charger == "charging")


def test_a_silent_sensor_is_shown_and_the_charge_is_estimated():
    fleet = start(cart(charge=0.9))
    fleet.world.run(10)
    battery = fleet.robots["a"].battery
    battery.silent = True
    for _ in range(3):
        order(fleet, "meal")
    assert fleet.finish(5000)
    assert "sensor of a is silent" in warnings(fleet)
    assert not status(fleet).battery.measured
    assert fleet.robots["a"].logic.power.gauge.charge == pytest.approx(battery.charge, abs=0.01)
    assert lowest(fleet) >= 0.1


@pytest.mark.parametrize("linked", [True, False], ids=["in touch", "out of the planner's reach"])
def test_a_process_starts_late_and_later_still_if_its_robot_is_held_up(linked):
    fleet = start(cart())
    fleet.real_lane_time = lambda _source, target, stated: stated + (80 if target == "ward" else 0)
    job = Job(
        id="tea",
        fetch=[{"location": "home", "duration": 1}],
        process=TEA["process"],
        deliver=[{"location": "ward", "duration": 5}],
    )
    fleet.submit(Order(job=job))
    fleet.world.run(10, lambda: fleet.efforts)
    fleet.robots["a"].linked = linked
    assert fleet.world.run(400, lambda: effort(fleet, "tea", "deliver"))
    assert effort(fleet, "tea", "deliver").start - effort(fleet, "tea", "process").end <= 20
    assert effort(fleet, "tea", "deliver").start < 195


def test_a_robot_spends_its_margin_rather_than_let_a_meal_go_stale_while_it_charges():
    fleet = start(cart(charge=1))
    steps = {"fetch": MEAL["fetch"], "process": TEA["process"], "deliver": [{"location": "ward", "duration": 5}]}
    fleet.submit(Order(job=Job(id="brew", **steps)))
    fleet.world.run(200, lambda: effort(fleet, "brew", "process"))
    fleet.robots["a"].battery._share = 0.186
    fleet.planner.call(lambda replanner: replanner.set_charging(fleet.charging))
    assert fleet.finish(1000)
    assert not fleet.job("brew").stale
    assert lowest(fleet) >= 0.1


@pytest.mark.parametrize("hold_up", ["pause", "restart"])
def test_an_item_that_goes_stale_is_flagged_once_and_counted(hold_up):
    fleet = start(cart())
    job = "brew"  # its leaves are used up, so it cannot be made again
    steps = {"fetch": MEAL["fetch"], "process": TEA["process"], "deliver": [{"location": "ward", "duration": 5}]}
    fleet.submit(Order(job=Job(id=job, **steps)))
    fleet.world.run(200, lambda: (made := effort(fleet, job, "process")) and made.completed)
    if hold_up == "restart":
        fleet.robots["a"].crash(30)
    else:
        fleet.queue.call(lambda queue: queue.controls.set_paused("a", True))
        fleet.world.run(30)
        fleet.queue.call(lambda queue: queue.controls.set_paused("a", False))
    assert fleet.finish(200)
    assert (fleet.job(job).state, fleet.job(job).stale) == ("delivered", True)
    assert warnings(fleet).count(f"the tea for {job} has gone stale") == 1
    fleet.queue.crash()
    fleet.world.run(5)
    assert fleet.queue.logic.job_queue().stale == 1


def test_an_item_of_unknown_age_is_flagged_before_it_is_handed_over():
    fleet = start(cart())
    soup = {"machine": "oven", "duration": 1, "fresh_for": 100}
    fleet.submit(Order(job=Job(id="soup", process=[soup], deliver=[{"location": "ward", "duration": 5}])))
    assert fleet.world.run(200, lambda: (made := effort(fleet, "soup", "process")) and made.completed)
    fleet.world.run(1)
    fleet.robots["a"].crash(150)
    fleet.queue.crash(400)
    assert fleet.world.run(300, lambda: effort(fleet, "soup", "deliver"))
    assert "soup may have gone stale" in warnings(fleet)
    assert fleet.finish(400)
    assert fleet.job("soup").stale


@pytest.mark.parametrize("slots", [{"oven": 1}, {}], ids=["with slots", "without"])
def test_leftovers_stay_until_a_person_clears_them_and_block_only_slots(slots):
    fleet = start(cart(slots=slots, capacity=1))
    host = fleet.robots["a"]
    first = order(fleet, "meal")
    fleet.world.run(100, lambda: effort(fleet, first, "process"))
    fleet.queue.call(lambda queue: queue.claims.cancel(first))
    fleet.world.run(10)
    host.crash()
    order(fleet, "meal", "home")
    assert fleet.finish(300) == (not slots)
    [leftover] = status(fleet).leftovers
    assert (leftover.job, leftover.items, leftover.machines) == (first, ("meal",), tuple(slots))
    assert not slots or "the oven of a is full" in fleet.plan.forecasts[0].waiting

    with pytest.raises(NotFoundError, match="nothing left of a job"):
        host.call(lambda runner: runner.clear_leftovers("other"))
    host.call(lambda runner: runner.clear_leftovers(first))
    assert fleet.finish(300)
    assert host.logic.steps.leftovers.status == ()
    with pytest.raises(ConflictError, match="no leftovers"):
        host.call(lambda runner: runner.clear_leftovers())


def test_an_item_half_made_is_a_leftover_if_its_job_is_cancelled_before_the_step_is_repeated():
    fleet = start(cart(slots={"oven": 1}))
    host = fleet.robots["a"]
    job = order(fleet, "tea", "pantry")
    fleet.world.run(100, lambda: effort(fleet, job, "process"))
    control(fleet, lambda controls: controls.set_paused("a", True))
    host.crash()
    fleet.world.run(20)
    host.call(lambda runner: runner.steps.decide(job, "retry"))
    fleet.queue.call(lambda queue: queue.claims.cancel(job))
    assert fleet.finish(30)
    assert [leftover.items for leftover in host.logic.steps.leftovers.status] == [("tea",)]


def test_promises_come_true_once_times_are_learnt_and_survive_a_restart():
    fleet = start(cart(parking="home"), learns=True)
    fleet.real_lane_time = lambda source, target, stated: stated * (1.5 if "ward" in (source, target) else 0.8)
    fleet.real_duration = lambda task: task.duration + (20 if task.kind == "fetch" else 0)

    def error_of_a_promise():
        job = order(fleet, "meal")
        fleet.world.run(10, lambda: any(forecast.job == job for forecast in fleet.plan.forecasts))
        promised = fleet.world.now + fleet.plan.forecasts[0].arrival - fleet.queue.logic.store.now()
        fleet.finish(1000)
        fleet.world.run(250)
        return abs(effort(fleet, job, "deliver").start - promised)

    errors = [error_of_a_promise() for _ in range(4)]
    assert errors[0] > 50
    fleet.planner.crash()
    fleet.world.run(20)
    assert error_of_a_promise() < 2
    fleet.planner.call(lambda replanner: replanner.reset_learnt())
    assert error_of_a_promise() > 50


def test_a_robot_that_could_never_charge_is_warned_of():
    def warnings_of(**more):
        return " ".join(fleet_warnings(Scenario.model_validate(document(*robots, **more))))

    robots = [cart("a", 1, start="plug", parking="plug"), cart("b", 1)]
    assert "no `charger`" in warnings_of(chargers=())
    assert not warnings_of()


def test_a_robot_that_has_left_its_charger_does_not_turn_back_for_a_moments_charge():
    fleet = start(cart(charge=0.8, start="plug", parking="plug"))
    fleet.world.run(5)
    order(fleet, "tea", "pantry")
    assert fleet.world.run(60, lambda: status(fleet).goal == "pantry")
    snapshot = fleet.planner.logic.snapshot()
    member = snapshot.robots["a"]
    stop = Action("a", "deliver", start=40, duration=5, job="tea-1", location="pantry")

    def top_ups(goal):
        at_the_plug = replace(member, goal=goal, state=replace(member.state, location="plug", base_free=0))
        return Charging().turns(replace(snapshot, robots={"a": at_the_plug}), Plan(45, (stop,)), 0).top_ups

    assert top_ups(goal="")
    assert not top_ups(goal="pantry")
