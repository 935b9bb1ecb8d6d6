"""Jobs that pass between robots and stations, with the real queue, planner and runners on a simulated clock."""

import math

import pytest
from histories.efforts import step_of

from mws_core import InputError, Job, Order, Scenario
from mws_core.protocol import (
    Activity,
    Assignment,
    Claim,
    ConflictError,
    RobotPlan,
    Stay,
    StepId,
    Submission,
    Transfer,
    UnavailableError,
)
from mws_core.runtime.clock import Pace
from mws_core.verify.validate import violations
from mws_executor.jobs.workload import PATIENCE
from mws_executor.payloads.confirm import ConfirmPayload
from mws_sim import SimulatedFleet
from mws_sim.demand import Arrival
from mws_sim.run import simulate

GRILL = 200
TRANSFER = 10
PACE = Pace(time_scale=5, lost_after=3)
GALLEY = {"name": "galley", "location": "kitchen", "machines": ["grill"], "transfer": TRANSFER}
BURGER = {"item": "burger", "machine": "grill", "duration": GRILL}
PRODUCTS = {
    "burger": {"process": [BURGER], "deliver": [{"duration": 5}]},
    "perishable": {"process": [BURGER | {"fresh_for": 100}], "deliver": [{"duration": 5}]},
    "steak": {
        "fetch": [{"item": "meat", "location": "store", "duration": 5}],
        "process": [BURGER],
        "deliver": [{"duration": 20}],
    },
    "stock": {"fetch": [{"item": "bones", "location": "store", "duration": 5}], "process": [BURGER]},
}


def scenario_of(robots=1, stations=(GALLEY,), traffic=None):
    """Each place is 10 s from the hall."""
    names = ["kitchen", "annex", "store", "room", "dock0", "dock1"]
    angles = {name: 2 * math.pi * n / len(names) for n, name in enumerate(names)}
    locations = {name: {"x": 5 * math.cos(angle), "y": 5 * math.sin(angle)} for name, angle in angles.items()}
    site = {
        "locations": locations | {"hall": {"x": 0, "y": 0}},
        "lanes": [{"from": "hall", "to": name} for name in names],
    }
    fleet = [{"name": f"r{n}", "start": f"dock{n}", "parking": f"dock{n}"} for n in range(robots)]
    return Scenario(site=site, robots=fleet, stations=stations, products=PRODUCTS, traffic=traffic)


def fleet_with(product, **options):
    fleet = SimulatedFleet(scenario_of(**options), pace=PACE)
    return fleet, fleet.submit(Order(product=product, deliver_to="room"))


def efforts(fleet, kind):
    return [effort for effort in fleet.efforts if step_of(effort)[0] == kind]


def story(fleet):
    return [f"{effort.robot} {step_of(effort)[0]}" for effort in fleet.efforts]


def run_until(fleet, condition):
    assert fleet.world.run(2000, condition), story(fleet)


def run_into(fleet, kind):
    """Until a second after the first step or transfer of this `kind` has begun."""
    run_until(fleet, lambda: efforts(fleet, kind))
    fleet.world.run(1)
    return efforts(fleet, kind)[0]


def why_waiting(fleet):
    return [forecast.waiting for forecast in fleet.plan.forecasts]


def cancel(fleet, job_id):
    return fleet.queue.call(lambda queue: queue.claims.cancel(job_id))


@pytest.mark.parametrize("traffic", [None, {}], ids=["open floor", "traffic"])
def test_the_robot_arrives_as_the_dish_is_ready(traffic):
    fleet, job_id = fleet_with("burger", traffic=traffic)
    grill = run_into(fleet, "process")
    run_until(fleet, lambda: fleet.robots["r0"].place() == "kitchen")
    assert fleet.world.now == pytest.approx(grill.start + GRILL, abs=3)
    assert fleet.finish()
    assert story(fleet) == ["galley process", "r0 collect", "r0 deliver"]
    assert efforts(fleet, "collect")[0].start == pytest.approx(grill.end, abs=3)
    assert fleet.job(job_id).state == "delivered"


def test_one_robot_brings_the_meat_and_comes_back_for_the_steak():
    fleet, _ = fleet_with("steak")
    assert fleet.finish()
    assert story(fleet) == ["r0 fetch", "r0 drop", "galley process", "r0 collect", "r0 deliver"]


def test_a_job_with_no_delivery_ends_at_its_station():
    fleet, job_id = fleet_with("stock")
    assert fleet.finish()
    assert (fleet.job(job_id).state, fleet.job(job_id).station) == ("delivered", "galley")


def test_a_station_never_runs_out_of_stock():
    fleet = SimulatedFleet(scenario_of(), pace=PACE)
    boxed = BURGER | {"uses": {"boxes": 1}}
    fleet.submit(Order(job=Job(id="boxed", process=[boxed], deliver=[{"location": "room", "duration": 5}])))
    assert fleet.finish()
    assert story(fleet) == ["galley process", "r0 collect", "r0 deliver"]


def test_a_job_for_a_station_alone_waits_with_the_cause_while_no_robot_works():
    fleet = SimulatedFleet(scenario_of(), pace=PACE)
    fleet.queue.call(lambda queue: queue.controls.set_paused("r0", True))
    fleet.submit(Order(job=Job(id="broth", process=[BURGER])))
    run_until(fleet, lambda: why_waiting(fleet))
    assert why_waiting(fleet) == ["r0 is paused"]
    fleet.queue.call(lambda queue: queue.controls.set_paused("r0", False))
    assert fleet.finish()


def test_a_simulated_run_is_a_valid_plan():
    orders = [Arrival(30 * n, Order(product=name, deliver_to="room")) for n, name in enumerate([*PRODUCTS, "steak"])]
    outcome = simulate(scenario_of(robots=2), orders)
    assert not outcome.undelivered
    assert len(outcome.delivered_at()) == len(orders)
    assert not violations(outcome.problem, outcome.plan)


def fleet_with_a_cook(*products):
    fleet = SimulatedFleet(scenario_of(), pace=PACE)
    galley = fleet.stations["galley"]
    galley.machines["grill"] = ConfirmPayload(lambda: fleet.world.now)
    galley.crash(down_for=0)
    return fleet, [fleet.submit(Order(product=product, deliver_to="room")) for product in products]


def press_ready(fleet, job_id):
    return fleet.stations["galley"].call(lambda runner: runner.finish_ticket(job_id, 0))


def test_an_early_cook_has_the_robot_leave_at_once():
    fleet, [job_id] = fleet_with_a_cook("burger")
    fleet.world.run(50)
    assert fleet.robots["r0"].place() == "dock0"
    press_ready(fleet, job_id)
    assert fleet.finish()
    assert efforts(fleet, "collect")[0].start == pytest.approx(50 + 20, abs=2)


def test_a_ticket_that_is_made_before_its_turn_is_collected_first_and_not_made_again():
    fleet, jobs = fleet_with_a_cook("burger", "burger")
    fleet.world.run(50)
    in_hand, planned = sorted(jobs, key=lambda job_id: fleet.job(job_id).state)
    assert press_ready(fleet, planned) == f"burger for {planned} is ready"
    fleet.world.run(GRILL - 100)
    assert (fleet.job(in_hand).state, fleet.job(planned).state) == ("active", "delivered")
    with pytest.raises(ConflictError, match="neither in hand nor planned"):
        press_ready(fleet, planned)
    press_ready(fleet, in_hand)
    assert fleet.finish()


@pytest.mark.parametrize(
    "switch",
    [
        lambda controls, on: controls.alarm.set(on),
        lambda controls, on: controls.set_stopped(on),
        lambda controls, on: controls.set_paused("galley", on),
    ],
    ids=["alarm", "stop", "pause"],
)
def test_an_early_ticket_counts_though_the_station_goes_off_work_at_that_moment(switch):
    fleet, jobs = fleet_with_a_cook("burger", "burger")
    fleet.world.run(50)
    _, planned = sorted(jobs, key=lambda job_id: fleet.job(job_id).state)
    fleet.queue.call(lambda queue: switch(queue.controls, True))
    press_ready(fleet, planned)
    fleet.world.run(30)
    fleet.queue.call(lambda queue: switch(queue.controls, False))
    run_until(fleet, lambda: fleet.job(planned).state == "delivered")


def fleet_with_a_planned_ticket(product="burger"):
    """The cook has one ticket in hand, and the id is that of the next."""
    fleet, jobs = fleet_with_a_cook("burger")
    fleet.world.run(20)
    planned = fleet.submit(Order(product=product, deliver_to="room"))
    fleet.world.run(30)
    assert [fleet.job(job_id).state for job_id in (*jobs, planned)] == ["active", "queued"]
    return fleet, planned


def warnings_of(fleet):
    return " ".join(event.text for _, event in fleet.events if event.warning)


@pytest.mark.parametrize("down_for", [0, 100])
@pytest.mark.parametrize("moment", ["unclaimed", "claimed unheard", "claimed"])
def test_an_early_ticket_outlives_a_kill(moment, down_for):
    fleet, planned = fleet_with_a_planned_ticket()
    galley = fleet.stations["galley"]
    if moment == "unclaimed":
        galley.logic.finish_ticket(planned, 0)
    else:
        press_ready(fleet, planned)
    if moment == "claimed unheard":
        run_until(fleet, lambda: fleet.job(planned).state == "active")
        assert planned not in galley.logic.steps.jobs
    if moment == "claimed":
        run_until(fleet, lambda: planned in galley.logic.steps.jobs or fleet.job(planned).earlier)
    galley.crash(down_for)
    run_until(fleet, lambda: fleet.job(planned).state == "delivered")
    assert "no longer wanted" not in warnings_of(fleet)


def test_an_early_ticket_that_cannot_be_stored_is_refused():
    fleet, planned = fleet_with_a_planned_ticket()
    fleet.stations["galley"].disk.sql.execute("PRAGMA query_only = ON")
    with pytest.raises(UnavailableError, match="cannot be written"):
        fleet.stations["galley"].logic.finish_ticket(planned, 0)
    fleet.stations["galley"].disk.sql.execute("PRAGMA query_only = OFF")
    fleet.world.run(30)
    assert fleet.job(planned).state == "queued"


def test_an_early_dish_ages_while_its_station_is_down():
    fleet, planned = fleet_with_a_planned_ticket("perishable")
    galley = fleet.stations["galley"]
    galley.logic.finish_ticket(planned, 0)
    pressed = fleet.queue.logic.store.now()
    galley.crash(down_for=40)
    run_until(fleet, lambda: fleet.job(planned).earlier)
    assert fleet.job(planned).earlier[0].time == pytest.approx(pressed, abs=1)


def test_a_cook_is_told_of_an_early_ticket_that_was_cancelled_while_the_station_was_down():
    fleet, planned = fleet_with_a_planned_ticket()
    galley = fleet.stations["galley"]
    galley.logic.finish_ticket(planned, 0)
    galley.crash(down_for=10)
    cancel(fleet, planned)
    fleet.world.run(30)
    galley.crash(down_for=0)
    fleet.world.run(30)
    assert warnings_of(fleet).count("no longer wanted here") == 1


def test_a_ticket_cannot_be_ready_before_its_ingredient_has_come():
    fleet, [job_id] = fleet_with_a_cook("steak")
    run_into(fleet, "fetch")
    with pytest.raises(ConflictError, match="has not come yet"):
        press_ready(fleet, job_id)


def test_a_cook_is_told_of_an_early_ticket_that_was_cancelled_meanwhile():
    fleet, jobs = fleet_with_a_cook("burger", "burger")
    fleet.world.run(50)
    _, planned = sorted(jobs, key=lambda job_id: fleet.job(job_id).state)
    cancel(fleet, planned)
    press_ready(fleet, planned)
    fleet.world.run(10)
    assert fleet.job(planned).state == "cancelled"
    assert any(event.warning and "no longer wanted here" in event.text for _, event in fleet.events)


def test_a_late_cook_frees_the_robot_for_other_work():
    fleet, _ = fleet_with("burger")
    fleet.absence = lambda task: 600 if task.kind == "process" else 0
    fleet.world.run(GRILL + 100)
    errand = fleet.submit(Order(job=Job(id="errand", deliver=[{"location": "room", "duration": 5}])))
    run_until(fleet, lambda: fleet.job(errand).state == "delivered")
    assert not efforts(fleet, "collect")
    assert fleet.finish()


@pytest.mark.parametrize("transfer", ["drop", "collect"])
@pytest.mark.parametrize("decision", ["done", "retry"])
def test_a_robot_that_is_killed_in_a_transfer_asks_where_the_job_is(transfer, decision):
    fleet, job_id = fleet_with("steak")
    run_into(fleet, transfer)
    fleet.robots["r0"].crash()
    fleet.world.run(300)
    assert "a person must decide" in why_waiting(fleet)[0]
    assert story(fleet)[-1] == f"r0 {transfer}"
    fleet.robots["r0"].call(lambda runner: runner.steps.decide(job_id, decision))
    assert fleet.finish()
    assert fleet.job(job_id).state == "delivered"
    assert len(efforts(fleet, transfer)) == (2 if decision == "retry" else 1)
    assert len(efforts(fleet, "process")) == 1


@pytest.mark.parametrize("transfer", ["drop", "collect"])
def test_a_transfer_needs_neither_the_station_nor_the_queue(transfer):
    fleet, job_id = fleet_with("steak")
    effort = run_into(fleet, transfer)
    fleet.stations["galley"].crash(100)
    fleet.queue.crash(50)
    assert fleet.finish()
    assert effort.completed
    assert story(fleet) == ["r0 fetch", "r0 drop", "galley process", "r0 collect", "r0 deliver"]
    assert fleet.job(job_id).state == "delivered"


def test_a_finished_dish_is_collected_from_a_dead_station():
    fleet, job_id = fleet_with("burger")
    fleet.real_duration = lambda task: 50 if task.kind == "process" else task.duration
    run_until(fleet, lambda: fleet.job(job_id).earlier)
    fleet.stations["galley"].crash(1e6)
    fleet.robots["r0"].crash(60)
    assert fleet.finish(1000)
    assert fleet.job(job_id).state == "delivered"


def test_the_jobs_of_a_dead_station_wait_until_they_are_taken_back_and_then_go_to_another():
    fleet, job_id = fleet_with("burger", stations=[GALLEY, GALLEY | {"name": "bar", "location": "annex"}])
    dead = run_into(fleet, "process").robot
    fleet.stations[dead].crash(1e6)
    fleet.world.run(500)
    assert why_waiting(fleet) == [f"{dead} is lost"]
    assert len(fleet.efforts) == 1
    assert fleet.queue.call(lambda queue: queue.claims.take_back(dead)) == [job_id]
    assert fleet.finish(1000)
    assert {effort.robot for effort in efforts(fleet, "process")} == {"galley", "bar"}


def test_a_job_on_its_way_to_a_station_that_dies_is_taken_to_another():
    fleet, _ = fleet_with("steak", stations=[GALLEY, GALLEY | {"name": "bar", "location": "annex"}])
    run_into(fleet, "fetch")
    [dead] = (action.station for action in fleet.plan.actions if action.type == "drop")
    fleet.stations[dead].crash(1e6)
    assert fleet.finish(1000)
    assert [effort.robot != dead for effort in efforts(fleet, "process")] == [True]


def test_a_robot_that_has_a_job_with_no_drop_is_told_of_one():
    """A claim that is answered after its offer was withdrawn leaves the robot with the whole job."""
    fleet, _ = fleet_with("steak")
    run_into(fleet, "fetch")
    fleet.planner.crash(30)
    [held] = fleet.robots["r0"].logic.steps.jobs.values()
    held.set_stay(None)
    fleet.robots["r0"].call(lambda runner: runner.workload.reorder())
    assert fleet.finish(1000)


def test_a_late_claim_is_given_back_by_a_robot_that_cannot_get_to_every_stop():
    """With no offer left to say where to drop it, the robot would carry it about."""
    scenario = scenario_of().model_dump(by_alias=True, exclude_none=True)
    scenario["site"]["lanes"] = [lane | {"tags": [lane["to"]]} for lane in scenario["site"]["lanes"]]
    scenario["robots"] = [{"name": "r0", "start": "dock0", "avoids": ["room"]}, {"name": "r1", "start": "dock1"}]
    fleet = SimulatedFleet(Scenario(**scenario), pace=PACE)
    fleet.planner.crash(1e6)
    stops = {"fetch": [{"location": "store", "duration": 1}], "deliver": [{"location": "room", "duration": 1}]}
    job_id = fleet.submit(Order(job=Job(id="parcel", **stops)))
    claim = Claim("r0", fleet.robots["r0"].disk.identity, job_id, attempt=1)
    fleet.queue.call(lambda queue: queue.claims.claim(claim))
    fleet.world.run(30)
    assert (fleet.job(job_id).state, fleet.job(job_id).attempt, story(fleet)) == ("queued", 2, [])


@pytest.mark.parametrize("seconds", [3, 22], ids=["offered", "on board"])
def test_a_job_for_a_station_that_is_closed_off_is_taken_to_another(seconds):
    fleet, _ = fleet_with("steak", stations=[GALLEY, GALLEY | {"name": "bar", "location": "annex"}])
    fleet.world.run(seconds)
    [drop] = (action for action in fleet.plan.actions if action.type == "drop")
    fleet.planner.crash(10)  # so the robot hears first
    fleet.queue.call(lambda queue: queue.controls.set_lane("hall", drop.location, True))
    assert fleet.finish(1000)
    assert [effort.robot != drop.station for effort in efforts(fleet, "process")] == [True]


def test_a_booked_dish_is_fresh_at_its_time_under_traffic_control():
    fleet = SimulatedFleet(scenario_of(traffic={}), pace=PACE)
    job_id = fleet.submit(Order(product="perishable", deliver_to="room", deliver_in=600))
    assert fleet.finish()
    assert efforts(fleet, "deliver")[0].start == pytest.approx(600, abs=5)
    assert not fleet.job(job_id).stale


def test_an_order_for_a_dead_station_says_why_it_waits():
    fleet = SimulatedFleet(scenario_of(), pace=PACE)
    fleet.stations["galley"].crash(200)
    fleet.world.run(50)
    fleet.submit(Order(product="burger", deliver_to="room"))
    fleet.world.run(50)
    assert why_waiting(fleet)[0] in ("galley is lost", "galley is not in touch")
    assert fleet.finish()


def test_another_robot_comes_when_the_collector_does_not():
    fleet, _ = fleet_with("burger", robots=2)
    run_into(fleet, "process")
    [collector] = (action.robot for action in fleet.plan.actions if action.type == "collect")
    fleet.robots[collector].crash(1e6)
    assert fleet.finish(1000)
    assert [effort.robot != collector for effort in efforts(fleet, "collect")] == [True]


def test_a_dish_that_goes_stale_at_a_station_is_made_again_once_a_robot_can_come():
    fleet, job_id = fleet_with("perishable")
    run_into(fleet, "process")
    fleet.robots["r0"].crash(GRILL + 400)
    fleet.world.run(GRILL + 90)
    assert (fleet.job(job_id).station, why_waiting(fleet)) == ("galley", ["r0 is lost"])
    fleet.world.run(300)
    assert (fleet.job(job_id).state, fleet.job(job_id).reason) == ("queued", "remove from galley: stale burger")
    assert any(event.warning and "has gone stale at galley" in event.text for _, event in fleet.events)
    assert fleet.finish()
    assert story(fleet) == ["galley process", "galley process", "r0 collect", "r0 deliver"]
    assert (fleet.job(job_id).state, fleet.job(job_id).stale) == ("delivered", False)


def test_a_cancel_before_a_dish_is_made_again_names_the_stale_one():
    fleet, job_id = fleet_with("perishable")
    run_into(fleet, "process")
    fleet.robots["r0"].crash(1e6)
    run_until(fleet, lambda: fleet.job(job_id).reason)
    assert cancel(fleet, job_id) == f"job {job_id} is cancelled; remove from galley: stale burger"


def test_a_stale_dish_that_nobody_could_make_again_is_flagged_and_can_be_cancelled():
    fleet, job_id = fleet_with("perishable")
    run_into(fleet, "process")
    fleet.robots["r0"].crash(1e6)
    fleet.world.run(GRILL + 10)
    fleet.stations["galley"].crash(1e6)
    fleet.world.run(110)
    assert fleet.job(job_id).stale
    assert cancel(fleet, job_id) == f"job {job_id} is cancelled; remove from galley: burger"
    assert fleet.job(job_id).state == "cancelled"


def test_an_item_ages_across_stays():
    fleet, job_id = fleet_with("perishable")
    run_into(fleet, "collect")
    fleet.real_lane_time = lambda _source, _target, stated: 48
    assert fleet.finish()
    assert fleet.job(job_id).stale
    assert len(efforts(fleet, "process")) == 1


@pytest.mark.parametrize(
    ("during", "reason"),
    [
        ("drop", "remove from r0 or galley: meat"),
        ("process", "remove from galley: burger"),
        ("collect", "remove from r0 or galley: burger"),
        ("deliver", "remove from r0: burger"),
    ],
)
def test_a_cancel_says_where_the_items_are(during, reason):
    fleet, job_id = fleet_with("steak")
    effort = run_into(fleet, during)
    cancel(fleet, job_id)
    assert fleet.finish()
    fleet.world.run(300)
    assert (fleet.job(job_id).state, fleet.job(job_id).reason) == ("cancelled", reason)
    assert fleet.efforts[-1] is effort
    assert not effort.completed
    assert fleet.robots["r0"].place() == "dock0"


def test_a_station_is_off_in_an_alarm():
    fleet, _ = fleet_with("burger")
    grill = run_into(fleet, "process")
    fleet.queue.call(lambda queue: queue.controls.alarm.set(True))
    fleet.world.run(500)
    assert fleet.stations["galley"].last_status.state == "alarm"
    fleet.queue.call(lambda queue: queue.controls.alarm.set(False))
    assert fleet.finish()
    assert grill.end - grill.start == pytest.approx(GRILL + 500, abs=1)


def test_a_working_station_keeps_its_jobs():
    fleet, _ = fleet_with("burger")
    run_into(fleet, "process")
    with pytest.raises(ConflictError, match="galley is working; pause it"):
        fleet.queue.call(lambda queue: queue.claims.take_back("galley"))


def test_a_closed_station_gets_no_work_that_an_open_one_can_do():
    """The simulated day begins at midnight. The closed station is the better one: nothing takes time there."""
    closed = GALLEY | {"hours": "06:00-23:00", "location": "room", "transfer": 0}
    stations = [closed, GALLEY | {"name": "bar"}]
    scenario = scenario_of(stations=stations)
    scenario = scenario.model_copy(update={"site": scenario.site.model_copy(update={"timezone": "UTC"})})
    fleet = SimulatedFleet(scenario, pace=PACE)
    fleet.submit(Order(product="burger", deliver_to="room"))
    assert fleet.finish()
    assert story(fleet)[0] == "bar process"


def test_a_job_that_no_chain_can_do_is_refused():
    fleet = SimulatedFleet(scenario_of(), pace=PACE)
    job = Job(
        id="toast", process=[{"machine": "toaster", "duration": 5}], deliver=[{"location": "room", "duration": 5}]
    )
    with pytest.raises(InputError, match="which no robot or station has"):
        fleet.submit(Order(job=job))


def test_two_robots_that_wait_for_each_other_go_on_with_no_planner():
    """As if each followed another plan: it is first to collect what the other has yet to drop."""
    shelves = [{"name": "left", "location": "kitchen"}, {"name": "right", "location": "annex"}]
    scenario = scenario_of(robots=2, stations=[*shelves, GALLEY | {"location": "store"}])
    fleet = SimulatedFleet(scenario, pace=PACE)
    fleet.planner.crash(PATIENCE + 100)
    stops = {"fetch": [{"location": "store", "duration": 1}], "deliver": [{"location": "room", "duration": 1}]}
    jobs = [Job(id=f"job{n}", **stops) for n in range(2)]
    fleet.queue.call(lambda queue: queue.submit([Submission(Order(job=job)) for job in jobs]))
    at = [Transfer(shelf["name"], shelf["location"]) for shelf in shelves]
    for own, other in ((0, 1), (1, 0)):
        brought = Assignment(jobs[own], stay=Stay(None, (StepId("fetch", 0),), at[own]))
        awaited = Assignment(jobs[other], stay=Stay(at[other], (StepId("deliver", 0),)), awaited=True)
        order = [("fetch", own), ("collect", other), ("drop", own), ("deliver", other)]
        activities = tuple(Activity(kind, jobs[number].id) for kind, number in order)
        plan = RobotPlan(1, "old", (brought, awaited), activities=activities)
        fleet.robots[f"r{own}"].call(lambda runner, plan=plan: runner.follow(plan))
    fleet.world.run(PATIENCE - 5)
    assert [host.last_status.wait_detail for host in fleet.robots.values()] == [
        "job1 to be ready at right",
        "job0 to be ready at left",
    ]
    fleet.world.run(50)
    assert fleet.planner.logic is None
    assert [fleet.job(job.id).station for job in jobs] == ["left", "right"]
    assert fleet.finish()
    assert len(efforts(fleet, "fetch")) == len(efforts(fleet, "deliver")) == 2
