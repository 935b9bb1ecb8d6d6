"""Work gets done, and robots stay out of the way, however awkward the orders, the lanes and the people."""

from dataclasses import dataclass

import pytest

from mws_core import InputError, Order, Robot, Scenario, Site
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet
from mws_sim.hosts.robot import RobotHost

PRODUCTS = {
    "tea": {"process": [{"item": "tea", "machine": "kettle", "duration": 10}], "deliver": [{"duration": 5}]},
    "parcel": {"fetch": [{"item": "box", "location": "pantry", "duration": 5}], "deliver": [{"duration": 5}]},
}
CORRIDOR = "dock_a hall 3, dock_b hall 3, hall pantry 10, pantry ward 10, ward office 10"
LOOP = "dock_a hall 40, hall office 10, hall pantry 1, hall > ward 10, ward > corner 7, corner > hall 7"


def site_of(text):
    """Lanes as `FROM TO SECONDS`, with `>` between the ends of a one-way one."""
    lanes = [lane.split() for lane in text.split(",")]
    names = dict.fromkeys(name for lane in lanes for name in (lane[0], lane[-2]))
    return Site(
        locations={name: {"x": i, "y": 0, "waypoint": name in ("hall", "corner")} for i, name in enumerate(names)},
        lanes=[{"from": lane[0], "to": lane[-2], "time": lane[-1], "one_way": ">" in lane} for lane in lanes],
    )


def cart(letter, **settings):
    dock = f"dock_{letter}"
    return Robot(**{"name": letter, "start": dock, "parking": dock, "machines": ["kettle"], **settings})


def start(lanes, *robots, policy=None):
    fleet = SimulatedFleet(Scenario(site=site_of(lanes), robots=robots, products=PRODUCTS), policy)
    fleet.world.run(2)
    return fleet


def order(fleet, product, place, **fields):
    return fleet.submit(Order(product=product, deliver_to=place, **fields))


def set_lane(fleet, a, b, closed=True):
    fleet.queue.call(lambda queue: queue.controls.set_lane(a, b, closed))


def status(fleet, name):
    return next(robot for robot in fleet.planner.logic.view.fleet_status().robots if robot.name == name)


def forecast(fleet, job_id):
    return next(forecast for forecast in fleet.plan.forecasts if forecast.job == job_id)


def warnings(fleet):
    return [event.text for _, event in fleet.events if event.warning]


def effort(fleet, job_id, kind):
    return next((e for e in fleet.efforts if (e.task.job, e.task.kind) == (job_id, kind)), None)


def visited(fleet, name):
    places = list(fleet.scenario.site.locations)
    return {places[round(point.x)] for point in fleet.robots[name].track if point.x == round(point.x)}


@pytest.mark.parametrize("product", PRODUCTS)
@pytest.mark.parametrize("pause", [0, 40], ids=["in one batch", "as a stream"])
def test_a_robot_with_a_booking_parks_idle_and_leaves_in_time(product, pause):
    fleet = start(CORRIDOR, cart("a"))
    booked, release = order(fleet, product, "office", release=400), fleet.world.now + 400
    fleet.world.run(pause)
    now = order(fleet, "tea", "ward")
    fleet.world.run(150)
    assert fleet.job(now).state == "delivered"
    robot = status(fleet, "a")
    assert (robot.state, robot.place, robot.waits_for) == ("idle", "dock_a", "time")
    promised = forecast(fleet, booked).arrival
    assert fleet.finish(600)
    assert effort(fleet, booked, "deliver").start == pytest.approx(release + (10 if product == "tea" else 25), abs=1)
    assert fleet.job(booked).finished_at == pytest.approx(promised + 5, abs=1)


def test_a_robot_with_a_booking_parks_after_a_restart_and_with_no_planner():
    fleet = start(CORRIDOR, cart("a"))
    order(fleet, "tea", "office", release="8h")
    job_id = order(fleet, "tea", "ward")
    fleet.world.run(100, lambda: fleet.job(job_id).state == "delivered")
    fleet.planner.crash(down_for=1000)
    fleet.robots["a"].crash()
    fleet.world.run(100)
    assert (fleet.robots["a"].base.poll().place, fleet.robots["a"].logic.mode) == ("dock_a", "idle")


def test_a_robot_does_not_go_home_where_it_would_be_late_for_a_booking():
    fleet = start(CORRIDOR, cart("a"))
    order(fleet, "tea", "ward")
    booked = order(fleet, "tea", "office", release=50)
    assert fleet.finish(600)
    assert effort(fleet, booked, "deliver").start == pytest.approx(2 + 50 + 10, abs=1)


def test_a_robot_with_no_parking_does_not_wait_in_a_corridor():
    fleet = start("dock_a hall 30, hall ward 5, hall office 60", cart("a", parking=None))
    order(fleet, "tea", "office", release="8h")
    cancelled = order(fleet, "tea", "office")
    fleet.world.run(20)
    fleet.queue.call(lambda queue: queue.claims.cancel(cancelled))
    fleet.world.run(100)
    assert (status(fleet, "a").state, status(fleet, "a").place) == ("idle", "ward")


@pytest.mark.parametrize(("parking", "rest"), [("dock_a", "dock_a"), (None, "pantry")])
def test_an_idle_robot_waits_at_its_parking_and_only_without_one_at_its_end(parking, rest):
    fleet = start(CORRIDOR, cart("a", parking=parking, end="pantry"))
    order(fleet, "tea", "office")
    fleet.world.run(200)
    assert status(fleet, "a").place == rest


@pytest.mark.parametrize("planner_down", [False, True])
def test_a_robot_stays_out_of_a_loop_whose_exit_has_closed(planner_down):
    fleet = start(LOOP, cart("a", parking=None))
    trapped = order(fleet, "tea", "ward")
    fleet.world.run(5)
    if planner_down:
        fleet.planner.crash(down_for=80)
    set_lane(fleet, "ward", "corner")
    other = order(fleet, "tea", "office")
    fleet.world.run(200)
    assert "ward" not in visited(fleet, "a")
    assert fleet.job(other).state == "delivered"
    assert forecast(fleet, trapped).waiting == "no open way leads a to ward and back"
    set_lane(fleet, "ward", "corner", closed=False)
    assert fleet.finish(600)


def test_a_job_goes_only_to_a_robot_that_can_get_back_though_another_is_nearer():
    lanes = "dock_a pantry 1, pantry > ward 1, ward office 1, office lab 50, lab dock_b 50"
    fleet = start(lanes, cart("a"), cart("b"))
    job_id = order(fleet, "tea", "ward")
    assert fleet.finish(600)
    assert (fleet.job(job_id).robot, visited(fleet, "a")) == ("b", {"dock_a"})


def test_back_is_the_robots_own_side_though_the_other_is_larger():
    fleet = start("dock_a pantry 1, pantry > ward 1, ward office 1, office lab 1", cart("a", parking=None))
    with pytest.raises(InputError, match='would strand a: no way leads back from "ward"'):
        order(fleet, "tea", "ward")
    order(fleet, "tea", "pantry")
    assert fleet.finish(600)


def test_a_robot_that_starts_on_a_one_way_ramp_works_on_the_floor_that_it_leads_to():
    fleet = start("dock_a > pantry 1, pantry ward 1", cart("a", parking=None))
    order(fleet, "parcel", "ward")
    assert fleet.finish(100)


def test_a_robot_hands_over_what_it_has_before_leaving_a_side_that_it_cannot_enter_again():
    fleet = start("dock_a pantry 5, pantry > lab 2, lab > ward 3, ward office 30, ward > pantry 5", cart("a"))
    job_id = order(fleet, "tea", "office")
    fleet.world.run(15)
    set_lane(fleet, "pantry", "lab")
    fleet.world.run(100)
    assert (fleet.job(job_id).state, status(fleet, "a").place) == ("delivered", "dock_a")


def test_a_robot_that_waits_for_an_absent_customer_does_not_count_as_free():
    fleet = start(CORRIDOR, cart("a"), cart("b"))
    fleet.absence = lambda task: 300 if task.job == "tea-1" and task.kind == "deliver" else 0
    tea = order(fleet, "tea", "ward")
    fleet.world.run(55)
    waiter = fleet.job(tea).robot
    assert status(fleet, waiter).waits_for == "person"
    parcel = order(fleet, "parcel", "office")
    fleet.world.run(45)
    assert (fleet.job(parcel).state, fleet.job(parcel).robot) == ("delivered", "b" if waiter == "a" else "a")


@pytest.mark.parametrize("into_the_wait", [1, 10, 30])
@pytest.mark.parametrize("first", PRODUCTS)
def test_a_robot_that_waits_for_a_person_begins_no_job_that_would_then_wait_with_it(first, into_the_wait):
    fleet = start(CORRIDOR.replace("dock_b hall 3", "dock_b hall 30"), cart("a"), cart("b"))
    fleet.absence = lambda task: 300 if task.job == "first" and task.kind != "process" else 0
    order(fleet, first, "ward", id="first")
    assert fleet.world.run(100, lambda: status(fleet, "a").waits_for == "person")
    fleet.world.run(into_the_wait)
    tea = order(fleet, "tea", "office")
    fleet.world.run(150)
    assert (fleet.job(tea).state, fleet.job(tea).robot) == ("delivered", "b")


def test_it_begins_that_job_as_soon_as_the_person_has_come():
    fleet = start(CORRIDOR + ", dock_c office 300", cart("a"), cart("c"))
    fleet.absence = lambda task: 20 if task.job == "first" and task.kind == "deliver" else 0
    order(fleet, "tea", "ward", id="first")
    fleet.world.run(30)
    tea = order(fleet, "tea", "office")
    assert fleet.finish(100)
    assert effort(fleet, tea, "process").start == pytest.approx(effort(fleet, "first", "deliver").end, abs=0.5)


def test_the_time_promised_behind_an_absent_customer_grows_with_the_wait():
    fleet = start(CORRIDOR, cart("a"))
    fleet.absence = lambda task: 300 if task.job == "tea-1" and task.kind == "deliver" else 0
    order(fleet, "tea", "ward")
    fleet.world.run(55)
    parcel = order(fleet, "parcel", "office")
    fleet.world.run(100)
    assert forecast(fleet, parcel).arrival - fleet.plan.origin > 35 + 100


def test_a_robot_that_gets_no_further_does_not_count_as_free():
    fleet = start("dock_a pantry 20, pantry ward 10, ward dock_b 40", cart("a", base={"stall_timeout": 900}), cart("b"))
    fleet.robots["a"].base._clock = lambda frozen=fleet.world.now: frozen
    parcel = order(fleet, "parcel", "ward")
    fleet.world.run(10)
    assert (forecast(fleet, parcel).robot, status(fleet, "a").waits_for) == ("a", "way")
    assert fleet.finish(130)
    assert fleet.job(parcel).robot == "b"


@pytest.mark.parametrize("pause", [0, 25, 35], ids=["together", "in one batch", "as a stream"])
@pytest.mark.parametrize("deadline", [None, 3600], ids=["alone", "beside a deadline"])
def test_an_urgent_order_is_next(pause, deadline):
    fleet = start(CORRIDOR, cart("a", start="pantry", parking=None, capacity=1))
    for n in range(5):
        order(fleet, "parcel", "ward", deadline=deadline if n == 4 else None)
    fleet.world.run(pause)
    urgent = order(fleet, "parcel", "office", priority=1000)
    ordered = fleet.world.now
    assert fleet.finish(600)
    assert next(e.task.job for e in fleet.efforts if e.task.kind == "fetch" and e.start > ordered) == urgent


@pytest.mark.parametrize(
    ("own_copy", "cause"),
    [
        ("dock_a hall 3, hall pantry 10, pantry office 20", '"ward", which is no place on the site of a'),
        ("dock_a hall 3, hall pantry 10, pantry office 20, ward attic 1", 'no way leads from "dock_a" to "ward"'),
    ],
    ids=["a place is missing", "a lane is missing"],
)
def test_what_a_robot_refuses_is_shown_and_goes_to_others(own_copy, cause):
    fleet = start(CORRIDOR + ", dock_c office 100", cart("a"), cart("c"))
    fleet.robots["a"].site = site_of(own_copy)
    fleet.robots["a"].crash()
    fleet.queue.call(lambda queue: queue.controls.set_paused("c", True))
    fleet.world.run(5)
    refused, other = order(fleet, "tea", "ward"), order(fleet, "tea", "pantry")
    fleet.world.run(60)
    assert fleet.job(other).state == "delivered"
    assert [refusal.job for refusal in status(fleet, "a").refusals] == [refused]
    assert (
        "a refuses it" in forecast(fleet, refused).waiting
        and cause.split(" to ")[-1] in forecast(fleet, refused).waiting
    )
    fleet.queue.call(lambda queue: queue.controls.set_paused("c", False))
    assert fleet.finish(600)
    assert fleet.job(refused).robot == "c"


def test_a_robot_that_is_heard_but_takes_no_plan_loses_its_work():
    fleet = start(CORRIDOR + ", dock_c office 100", cart("a"), cart("c"))
    fleet.robots["a"].logic.follow = lambda plan: None
    job_id = order(fleet, "tea", "ward")
    assert fleet.finish(200)
    assert fleet.job(job_id).robot == "c"
    assert "takes no plan" in status(fleet, "a").fault
    del fleet.robots["a"].logic.follow
    fleet.world.run(5)
    assert not status(fleet, "a").fault


def test_two_executors_with_one_name_are_reported_once_and_get_no_work():
    fleet = start(CORRIDOR + ", dock_c office 100", cart("a"), cart("c"))
    twin = RobotHost(fleet, cart("a"))
    twin.start()
    fleet.world.run(10)
    job_id = order(fleet, "tea", "ward")
    assert fleet.finish(600)
    assert fleet.job(job_id).robot == "c"
    assert warnings(fleet) == [status(fleet, "a").fault]
    assert "two executors run under the name a" in status(fleet, "a").fault
    twin.crash(down_for=1e6)
    fleet.world.run(30)
    assert (status(fleet, "a").state, status(fleet, "a").fault) == ("idle", "")


def test_a_restart_is_not_taken_for_a_second_executor():
    fleet = start(CORRIDOR, cart("a"))
    for _ in range(5):
        fleet.robots["a"].crash(down_for=0.5)
        fleet.world.run(3)
    assert warnings(fleet) == []


def test_after_a_rename_the_start_names_the_closure_and_the_order_and_loses_neither():
    lanes = "dock_a pantry 10, pantry ward 10, pantry yard 20, yard ward 20"
    fleet = start(lanes, cart("a"))
    set_lane(fleet, "pantry", "ward")
    booked = order(fleet, "tea", "ward", release=100)

    def restart_on(lanes):
        fleet.scenario = fleet.scenario.model_copy(update={"site": site_of(lanes)})
        fleet.robots["a"].site = fleet.scenario.site
        for host in fleet.hosts:
            host.crash()
        fleet.world.run(10)

    restart_on(lanes.replace("ward", "clinic"))
    closure, job = warnings(fleet)
    assert "between pantry and ward was closed" in closure
    assert booked in job and 'unknown place "ward"' in job
    assert fleet.queue.logic.fleet_controls().closed_lanes == ()
    assert 'no longer has the place "ward"' in forecast(fleet, booked).waiting
    set_lane(fleet, "yard", "clinic", closed=False)
    restart_on(lanes)
    assert fleet.queue.logic.fleet_controls().closed_pairs == [("pantry", "ward")]
    assert fleet.finish(600)


def restart_queue(fleet, **changes):
    fleet.scenario = fleet.scenario.model_copy(update=changes)
    fleet.queue.crash()
    fleet.world.run(3)


def test_the_start_names_what_was_set_for_a_robot_that_is_gone():
    fleet = start(CORRIDOR, cart("a"))
    order(fleet, "tea", "office")
    fleet.world.run(3)
    fleet.queue.call(lambda queue: [queue.controls.set_paused("a", True), queue.controls.set_home("a", True)])
    restart_queue(fleet, robots=(cart("b"),))
    assert [text.split("`")[1] for text in warnings(fleet)] == ["mws resume a", "mws release a", "mws take-back a"]


def test_the_start_does_not_name_a_job_that_is_done_with_the_place_that_is_gone():
    fleet = start(CORRIDOR, cart("a"))
    order(fleet, "parcel", "office")
    fleet.world.run(25)
    restart_queue(fleet, site=site_of(CORRIDOR.replace("pantry", "larder")))
    assert warnings(fleet) == []


def test_the_start_names_a_recurring_order_whose_place_is_gone():
    fleet = start(CORRIDOR, cart("a"))
    fleet.queue.call(lambda queue: queue.recurring.add([Order(product="tea", deliver_to="ward")], "daily at 12:00"))
    restart_queue(fleet, site=site_of(CORRIDOR.replace("ward", "clinic")))
    [text] = warnings(fleet)
    assert "recurring order" in text and '"ward"' in text


@dataclass(frozen=True)
class Brittle(Policy):
    """Stands for any fault of a solver that one job brings out."""

    def repair(self, problem, plan):
        if any(job.id == "bad" for job in problem.jobs):
            raise OverflowError("too large")
        return super().repair(problem, plan)


def test_a_job_that_cannot_be_planned_holds_up_no_other():
    fleet = start(CORRIDOR, cart("a"), policy=Brittle(search_iterations=5))
    good = [order(fleet, "tea", "ward", id=name) for name in ("first", "bad", "last")][::2]
    fleet.world.run(150)
    assert [fleet.job(job_id).state for job_id in good] == ["delivered"] * 2
    assert forecast(fleet, "bad").waiting == "it cannot be planned: too large"


@pytest.mark.parametrize(("lost", "sent"), [(0, 1), (1, 2)])
def test_a_pdf_is_sent_once_over_a_slow_link_and_again_only_if_it_was_lost(lost, sent):
    fleet = start(CORRIDOR, cart("a"))
    host, grants = fleet.robots["a"], []
    claim_now = host.claim

    def claim_slowly(claim, answer):
        def late(grant):
            grants.append(grant)
            if len(grants) > lost:
                host.world.after(5, lambda: host.call(lambda _: answer(grant)))

        claim_now(claim, late)

    host.claim = claim_slowly
    job_id = order(fleet, "tea", "ward", document=b"%PDF-1.4 one page")
    assert fleet.finish(600)
    assert len(grants) > 5 and sum(bool(grant.document) for grant in grants) == sent
    assert effort(fleet, job_id, "process").task.document == b"%PDF-1.4 one page"
