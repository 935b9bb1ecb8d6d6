"""Meals stay fresh and bookings come on time, though robots queue for a lift. A stale drink is made again."""

import pytest

from mws_core import Job, Order, Scenario
from mws_core.protocol import Submission
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

MEAL = {
    "fetch": [{"item": "tray", "location": "pantry", "duration": 5}],
    "process": [{"item": "meal", "machine": "oven", "duration": 40, "fresh_for": 40}],
    "deliver": [{"duration": 5}],
}
TEA = {"process": [{"item": "tea", "machine": "oven", "duration": 10, "fresh_for": 20}], "deliver": [{"duration": 5}]}
PARCEL = {"fetch": [{"item": "box", "location": "pantry", "duration": 5}], "deliver": [{"duration": 5}]}
LOCATIONS = {
    "pantry": {"x": 0, "y": 0},
    "hall": {"x": 4, "y": 0, "waypoint": True},
    "down": {"x": 8, "y": 0, "waypoint": True, "lift": "lift"},
    "up": {"x": 8, "y": 0, "waypoint": True, "lift": "lift", "level": "2"},
    "ward": {"x": 12, "y": 0, "level": "2"},
    "bay0": {"x": 4, "y": 3, "waypoint": True},
    "bay1": {"x": 4, "y": -3, "waypoint": True},
    "bay2": {"x": 0, "y": 3, "waypoint": True},
}
LANES = [("pantry", "hall"), ("hall", "down"), ("up", "ward"), ("hall", "bay0"), ("hall", "bay1"), ("pantry", "bay2")]


def start(robots, ride=30):
    lanes = [{"from": a, "to": b} for a, b in LANES] + [{"from": "down", "to": "up", "lift": "lift", "time": ride}]
    carts = [
        {"name": f"r{i}", "start": f"bay{i}", "parking": f"bay{i}", "machines": ["oven"], "slots": {"oven": 1}}
        for i in range(robots)
    ]
    scenario = Scenario.model_validate(
        {
            "site": {"locations": LOCATIONS, "lanes": lanes},
            "traffic": {"clearance": 0.6},
            "robots": carts,
            "products": {"meal": MEAL, "tea": TEA, "parcel": PARCEL},
        }
    )
    return SimulatedFleet(scenario, Policy(search_iterations=20), Pace(10), latency=0.005)


def efforts(fleet, job_id, kind):
    return [effort for effort in fleet.efforts if (effort.task.job, effort.task.kind) == (job_id, kind)]


def age_at_the_door(fleet, job_id):
    return efforts(fleet, job_id, "deliver")[-1].start - efforts(fleet, job_id, "process")[-1].end


def warnings(fleet):
    return [(time, event.text) for time, event in fleet.events if event.warning and "stale" in event.text]


def wait_until_made(fleet, job_id, times=1):
    assert fleet.world.run(500, lambda: sum(effort.completed for effort in efforts(fleet, job_id, "process")) == times)


def hold_up(fleet, seconds):
    fleet.queue.call(lambda queue: queue.controls.set_paused("r0", True))
    fleet.world.run(seconds)
    fleet.queue.call(lambda queue: queue.controls.set_paused("r0", False))


@pytest.mark.parametrize("product", ["meal", "tea"])
def test_a_process_waits_for_its_robots_turn_at_the_lift(product):
    fleet = start(robots=3)
    steps = {**fleet.scenario.products[product].order("any", "ward").model_dump(exclude={"id", "robot"})}
    jobs = [fleet.submit(Order(job=Job(id=f"for-{robot}", robot=robot, **steps))) for robot in fleet.robots]
    assert fleet.finish(2000)
    fresh_for = steps["process"][0]["fresh_for"]
    assert max(efforts(fleet, job, "deliver")[0].start for job in jobs) > 200, "the robots did not queue"
    assert [len(efforts(fleet, job, "process")) for job in jobs] == [1, 1, 1]
    assert max(age_at_the_door(fleet, job) for job in jobs) <= fresh_for


def test_a_process_keeps_waiting_while_its_robot_claims_the_next_job_at_the_same_stop():
    fleet = start(robots=1)
    soup = {"item": "soup", "machine": "oven", "duration": 5, "fresh_for": 200}
    to_the_ward = [{"location": "ward", "duration": 5}]
    fleet.submit(Order(job=Job(id="soup", fetch=MEAL["fetch"], process=[soup], deliver=to_the_ward)))
    fleet.world.run(100, lambda: efforts(fleet, "soup", "fetch"))
    parcel = fleet.submit(Order(product="parcel", deliver_to="ward"))
    assert fleet.finish(500)
    assert efforts(fleet, parcel, "fetch")[0].start < efforts(fleet, "soup", "process")[0].start
    assert age_at_the_door(fleet, "soup") <= 30


def parcel_to(place):
    return {"fetch": PARCEL["fetch"], "deliver": [{"location": place, "duration": 5}]}


def tea_for(place, takes, fresh_for=20):
    tea = {"machine": "oven", "duration": takes, "fresh_for": fresh_for}
    return Order(job=Job(id="tea", robot="r0", process=[tea], deliver=[{"location": place, "duration": 5}]))


def test_a_long_process_allows_for_a_slow_drive():
    fleet = start(robots=1, ride=150)
    fleet.real_lane_time = lambda _source, _target, stated: 1.3 * stated
    fleet.submit(tea_for("ward", takes=180))
    assert fleet.finish(1000)
    assert not warnings(fleet)


def test_a_process_waits_while_another_robot_stays_at_its_stop_for_longer_than_it_said():
    fleet = start(robots=2)
    fleet.real_duration = lambda task: task.duration + (45 if task.job == "crate" else 0)
    fleet.submit(Order(job=Job(id="crate", deliver=[{"location": "pantry", "duration": 25}], robot="r1")))
    fleet.world.run(200, lambda: efforts(fleet, "crate", "deliver"))
    fleet.submit(tea_for("pantry", takes=15))
    assert fleet.finish(1000)
    assert not warnings(fleet)


@pytest.mark.parametrize(("fresh_for", "weight"), [(20, 100), (250, 10)])
def test_a_robot_counts_most_in_traffic_while_its_item_is_about_to_go_stale(fresh_for, weight):
    fleet = start(robots=1)
    fleet.submit(tea_for("ward", takes=20, fresh_for=fresh_for))
    assert fleet.world.run(200, lambda: efforts(fleet, "tea", "process"))
    fleet.world.run(1)
    assert fleet.traffic.logic._rerouting._weights()["r0"] == pytest.approx(weight, abs=1)


@pytest.mark.parametrize("fresh_for", [20, None])
def test_only_a_robot_with_a_process_to_time_announces_its_next_stop_before_it_leaves_its_bay(fresh_for):
    fleet = start(robots=1)
    driver = fleet.robots["r0"].logic._parts.driver
    tea = {"machine": "oven", "duration": 5, "fresh_for": fresh_for}
    fleet.submit(Order(job=Job(id="later", release=200, process=[tea], **parcel_to("pantry"))))
    assert fleet.world.run(300, lambda: "pantry" in [arrival.place for arrival in driver.timetable])
    assert driver.goal == ("" if fresh_for else "pantry")
    assert fleet.finish(300)


def test_a_booking_has_time_in_hand_for_slow_ways_and_is_not_handed_over_early():
    fleet = start(robots=1)
    fleet.real_lane_time = lambda _source, _target, stated: 2.5 * stated
    fleet.world.run(30)
    wanted = fleet.world.now + 600
    job = fleet.submit(Order(product="parcel", deliver_to="ward", deliver_in=600))
    assert fleet.finish(2000)
    assert wanted - 1 <= efforts(fleet, job, "deliver")[0].start <= wanted + 60


def test_a_booking_is_on_time_though_a_long_way_takes_nearly_twice_as_long():
    fleet = start(robots=1, ride=200)
    fleet.real_lane_time = lambda _source, _target, stated: 1.8 * stated
    fleet.world.run(30)
    wanted = fleet.world.now + 900
    job = fleet.submit(Order(product="parcel", deliver_to="ward", deliver_in=900))
    assert fleet.finish(2000)
    assert wanted - 1 <= efforts(fleet, job, "deliver")[0].start <= wanted + 60


def test_a_robot_that_waits_at_a_door_for_its_booking_makes_room_for_another():
    fleet = start(robots=2)
    fleet.world.run(30)
    wanted = fleet.world.now + 400
    fleet.submit(Order(job=Job(id="booked", robot="r0", **parcel_to("pantry")), deliver_in=400))
    assert fleet.world.run(400, lambda: efforts(fleet, "booked", "fetch"))
    fleet.submit(Order(job=Job(id="now", robot="r1", **parcel_to("ward"))))
    assert fleet.finish(1000)
    assert efforts(fleet, "now", "fetch")[0].end < wanted
    assert efforts(fleet, "booked", "deliver")[0].start <= wanted + 1


@pytest.mark.parametrize("loading", [5, 200, None], ids=["batch", "stream", "nothing to load"])
def test_a_robot_that_has_begun_to_hand_a_basket_over_does_not_leave_for_a_pressing_order(loading):
    fleet = start(robots=1)
    crate = {
        "fetch": [{"location": "pantry", "duration": loading}] if loading else [],
        "deliver": [{"location": "pantry", "duration": 30}],
    }
    basket = [Submission(Order(job=Job(id=f"crate{n}", **crate), basket="crates")) for n in (1, 2)]
    fleet.queue.call(lambda queue: queue.submit(basket))
    assert fleet.world.run(500, lambda: any(effort.task.kind == "deliver" for effort in fleet.efforts))
    fleet.submit(Order(job=Job(id="pressing", priority=100, deadline=1, deliver=[{"location": "ward", "duration": 5}])))
    assert fleet.finish(1000)
    assert fleet.efforts[-1].task.job == "pressing"


def test_an_order_stays_with_its_robot_while_any_robot_would_have_to_wait_for_the_pantry():
    fleet = start(robots=3)
    slow = [{"location": "pantry", "duration": 150}]
    fleet.submit(Order(job=Job(id="crate", robot="r2", fetch=slow, deliver=[{"location": "ward", "duration": 200}])))
    fleet.world.run(100, lambda: efforts(fleet, "crate", "fetch"))
    fleet.submit(Order(job=Job(id="box", fetch=PARCEL["fetch"], deliver=[{"location": "pantry", "duration": 5}])))
    assert fleet.world.run(400, lambda: efforts(fleet, "box", "deliver"))
    assert sum(event.text.startswith("box goes to") for _, event in fleet.events) == 1


def test_a_stale_drink_is_made_again_and_the_old_one_takes_no_slot():
    fleet = start(robots=1)
    job = fleet.submit(Order(product="tea", deliver_to="ward"))
    wait_until_made(fleet, job)
    hold_up(fleet, 60)
    following = fleet.submit(Order(product="tea", deliver_to="ward"))
    assert fleet.finish(500)
    first, second = efforts(fleet, job, "process")
    assert first.task.key != second.task.key
    assert age_at_the_door(fleet, job) <= 20
    assert not fleet.job(job).stale
    assert fleet.job(following).state == "delivered"
    [(_, warning)] = warnings(fleet)
    assert "made again" in warning
    assert [leftover.items for leftover in fleet.robots["r0"].logic.steps.leftovers.status] == [("stale tea",)]


def test_a_drink_is_made_again_only_twice():
    fleet = start(robots=1)
    job = fleet.submit(Order(product="tea", deliver_to="ward"))
    for times in (1, 2, 3):
        assert fleet.world.run(500, lambda times=times: len(efforts(fleet, job, "process")) == times)
        hold_up(fleet, 60)
    assert fleet.finish(500)
    assert (len(efforts(fleet, job, "process")), fleet.job(job).stale) == (3, True)


@pytest.mark.parametrize("cause", ["its tray is used up", "its robot has crashed"])
def test_what_cannot_be_made_again_is_flagged_before_its_hand_over(cause):
    fleet = start(robots=1)
    has_crashed = "crashed" in cause
    job = fleet.submit(Order(product="tea" if has_crashed else "meal", deliver_to="ward"))
    wait_until_made(fleet, job)
    if has_crashed:
        fleet.robots["r0"].crash(60)
    else:
        hold_up(fleet, 60)
    assert fleet.finish(500)
    assert (len(efforts(fleet, job, "process")), fleet.job(job).stale) == (1, True)
    [(told_at, _)] = warnings(fleet)
    assert told_at < efforts(fleet, job, "deliver")[0].start


def test_an_oven_starts_in_time_though_its_robot_has_long_waited_for_another_to_leave():
    fleet = start(robots=3, ride=5)
    fleet.submit(Order(job=Job(id="long", robot="r0", deliver=[{"location": "pantry", "duration": 300}])))
    fleet.world.run(20)
    stew = {"machine": "oven", "duration": 120, "fresh_for": 180}
    fleet.submit(Order(job=Job(id="soup", robot="r2", process=[stew], deliver=[{"location": "ward", "duration": 5}])))
    assert fleet.finish(1000)
    arrived = max(time for time, event in fleet.events if event.text == "r2 is at ward")
    assert efforts(fleet, "soup", "deliver")[0].start - arrived < 5
    assert age_at_the_door(fleet, "soup") <= 180


def test_traffic_control_knows_beforehand_that_a_robot_will_stay_on_at_the_door_for_a_booking():
    fleet = start(robots=1)
    fleet.submit(Order(job=Job(id="now", deadline=1, deliver=[{"location": "ward", "duration": 30}])))
    fleet.submit(Order(job=Job(id="later", deliver=[{"location": "ward", "duration": 5}]), deliver_in=150))
    assert fleet.world.run(500, lambda: efforts(fleet, "now", "deliver"))
    assert fleet.world.now < 100
    fleet.world.run(1)
    robot = fleet.traffic.logic.members["r0"]
    [stop] = robot.request.stops
    assert 155 <= fleet.world.now + stop.ready_in + stop.duration < 165


def test_a_robot_serves_others_while_it_makes_a_basket_for_the_place_where_it_has_loaded():
    fleet = start(robots=1)
    roast = {
        **MEAL,
        "process": [{"machine": "oven", "duration": 400}],
        "deliver": [{"location": "pantry", "duration": 5}],
    }
    fleet.queue.call(lambda queue: queue.submit([Submission(Order(job=Job(id="roast", **roast), basket="feast"))]))
    assert fleet.world.run(100, lambda: efforts(fleet, "roast", "process"))
    fleet.submit(Order(job=Job(id="call", deliver=[{"location": "ward", "duration": 5}])))
    assert fleet.finish(1000)
    assert fleet.efforts[-1].task.job == "roast"
