"""The alarm: where robots go, what they say, and that the work goes on afterwards."""

from collections import Counter

import pytest
from traffic_bench import CLEARANCE, site_of

import check_tracks
from mws_core import Job, Order, Scenario
from mws_core.protocol import ConflictError
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

either_way = pytest.mark.parametrize("traffic", [True, False], ids=["traffic", "no traffic"])


def at(x, y, level="G", **more):
    return {"x": x, "y": y, "level": level, **more}


class Clinic(SimulatedFleet):
    """Two levels and a lift. The lab lies behind a fire door, and the ground floor has two refuges in a row."""

    def __init__(self, traffic=True, robots="ab", refuges=True, delay=0, door="simulated", stations=()):
        places = {"dock_a": at(-2, 2), "dock_b": at(-2, -2), "dock_c": at(0, -3), "hall": at(0, 0), "lobby": at(6, 0)}
        places |= {"bay": at(6, -3, refuge=refuges), "far_bay": at(6, -5, refuge=refuges)}
        places |= {"sill": at(0, 3, waypoint=True), "lab": at(0, 6)}
        places |= {f"cabin_{level}": at(9, 0, level, lift="main", waypoint=True) for level in "GU"}
        places |= {"landing": at(6, 0, "U"), "ward": at(0, 0, "U"), "nook": at(6, 8, "U", refuge=refuges)}
        lanes = ["dock_a hall", "dock_b hall", "dock_c hall", "hall lobby", "lobby bay", "bay far_bay", "lobby cabin_G"]
        lanes += [("hall sill", {"door": "fire"}), ("sill lab", {"door": "fire"})]
        lanes += [("cabin_G cabin_U", {"lift": "main", "time": 15}), "cabin_U landing", "landing ward", "landing nook"]
        fleet = [{"name": n, "start": f"dock_{n}", "parking": f"dock_{n}", "machines": ["oven"]} for n in robots]
        drivers = {"lift_driver": {"type": "simulated", "delay": delay}, "door_driver": {"type": door}}
        scenario = Scenario(
            site=site_of(places, lanes),
            robots=fleet,
            stations=stations,
            traffic={"clearance": CLEARANCE, **drivers} if traffic else None,
            products={"tea": {"deliver": [{"duration": 5}]}},
        )
        super().__init__(scenario, Policy(search_iterations=5), Pace(5, lost_after=3), latency=0.01)
        self.lift = self.traffic.wirings[-1].driver if traffic else None
        self.world.run(1)

    def order(self, robot, place, heat=None, stay=5):
        process = [{"machine": "oven", "duration": heat}] if heat else []
        job = Job(id=f"to-{place}", robot=robot, process=process, deliver=[{"location": place, "duration": stay}])
        return self.submit(Order(job=job))

    def operate(self, act):
        return self.queue.call(lambda queue: act(queue.controls))

    def alarm(self, on=True):
        self.operate(lambda controls: controls.alarm.set(on))

    def until(self, condition, seconds=300):
        assert self.world.run(seconds, condition), [host.last_status for host in self.robots.values()]

    def stands(self, robot):
        base = self.robots[robot].base.poll()
        return base.place if base.state == "standing" and not base.between else None

    def heads_for(self, robot, place):
        base = self.robots[robot].base.poll()
        return base.between and base.place == place

    def says(self, robot):
        return next(status for status in self.planner.logic.view.fleet_status().robots if status.name == robot)

    def warnings(self):
        return [event.text for _, event in self.events if event.warning]

    def goes_on(self):
        """Once the alarm is off, every order is delivered with each step done once, and all park without a contact."""
        self.alarm(False)
        assert self.finish(1000)
        assert self.queue.logic.store.finished["failed"] == 0
        done = Counter((effort.task.job, effort.task.kind) for effort in self.efforts if effort.completed)
        assert set(done.values()) <= {1}
        self.until(lambda: all(self.stands(name) == f"dock_{name}" for name in self.robots))
        assert not any(self.says(name).alarm_detail for name in self.robots)
        first, *others = self.robots.values()
        for other in others if self.traffic else ():
            assert check_tracks.closest_approach(first.track, other.track)[0] >= CLEARANCE - 1e-6


@either_way
def test_the_oven_goes_off_and_heats_only_the_rest_afterwards(traffic):
    fleet = Clinic(traffic, robots="a")
    job = fleet.order("a", "lab", heat=60)
    fleet.world.run(20)
    fleet.alarm()
    fleet.world.run(1)
    left = fleet.robots["a"].machines["oven"].poll().remaining
    fleet.world.run(200)
    assert 30 < left == fleet.robots["a"].machines["oven"].poll().remaining
    assert (fleet.says("a").state, fleet.says("a").alarm_detail) == ("alarm", "is clear, at bay on G")
    assert [(forecast.job, forecast.waiting) for forecast in fleet.plan.forecasts] == [(job, "the alarm is on")]
    assert fleet.warnings() == ["the alarm is on, raised by an operator"]
    fleet.goes_on()


def test_a_row_of_refuges_is_filled_from_its_far_end_and_the_robot_left_over_parks():
    fleet = Clinic(robots="abc")
    fleet.alarm()
    fleet.world.run(60)
    places = {name: fleet.stands(name) for name in "abc"}
    assert sorted(place for name, place in places.items() if place != f"dock_{name}") == ["bay", "far_bay"]
    fleet.goes_on()


@either_way
@pytest.mark.parametrize(("refuges", "shelter"), [(True, "nook"), (False, "ward")])
def test_a_ride_that_has_begun_is_finished_and_the_robot_stays_on_that_level(traffic, refuges, shelter):
    fleet = Clinic(traffic, refuges=refuges)
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.heads_for("a", "cabin_U"))
    fleet.alarm()
    fleet.world.run(100)
    assert fleet.stands("a") == shelter
    assert not (fleet.lift and fleet.lift.requests["main"])
    fleet.goes_on()


def test_a_lift_that_is_on_its_way_with_a_robot_is_not_called_back():
    fleet = Clinic(delay=12)
    fleet.order("a", "ward")
    fleet.until(lambda: [call.level for call in fleet.lift.requests["main"].values()] == ["U"])
    fleet.alarm()
    fleet.until(lambda: fleet.stands("a") == "nook", 60)
    fleet.goes_on()


@either_way
def test_a_robot_on_its_way_into_the_lift_comes_out_again(traffic):
    fleet = Clinic(traffic, robots="a")
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.heads_for("a", "cabin_G"))
    fleet.alarm()
    fleet.until(lambda: fleet.stands("a") == "bay", 30)
    assert {point.level for point in fleet.robots["a"].track} == {"G"}
    fleet.goes_on()


def test_a_robot_that_waits_for_the_lift_lets_it_go():
    fleet = Clinic(robots="a", delay=60)
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.stands("a") == "lobby")
    fleet.alarm()
    fleet.until(lambda: not fleet.lift.requests["main"], 2)
    fleet.until(lambda: fleet.stands("a") == "bay", 10)
    fleet.goes_on()


@pytest.mark.parametrize("alarm", [True, False], ids=["in an alarm", "with no alarm"])
@pytest.mark.parametrize(("bound_for", "recalled_to"), ["UG", "UU", "GG", "GU"])
def test_a_robot_leaves_a_lift_in_fire_mode_where_that_opens(alarm, bound_for, recalled_to):
    fleet = Clinic(robots="a", delay=30)
    job = fleet.order("a", "ward")
    if bound_for == "G":
        fleet.until(lambda: fleet.job(job).state == "delivered")
    fleet.until(lambda: fleet.stands("a") == ("cabin_G" if bound_for == "U" else "cabin_U"))
    fleet.world.run(2)
    fleet.lift.faults["main"] = "is in fire mode"
    fleet.alarm(alarm)
    fleet.world.run(30)
    assert fleet.stands("a").startswith("cabin")
    if alarm:
        assert fleet.says("a").not_clear
        assert "stands in the lift main" in fleet.warnings()[-1]
        assert "which is in fire mode" in fleet.warnings()[-1]
    since = len(fleet.robots["a"].track)
    fleet.lift.recalled_to["main"] = recalled_to
    fleet.world.run(80)
    assert {point.level for point in fleet.robots["a"].track[since:] if point.x < 9} == {recalled_to}
    assert fleet.stands("a") in ("bay", "nook", "dock_a", "ward")
    assert not fleet.says("a").not_clear
    assert not fleet.lift.requests["main"]
    fleet.lift.faults.clear()
    fleet.goes_on()


@either_way
def test_a_hand_over_is_put_off_and_done_at_its_place_afterwards(traffic):
    fleet = Clinic(traffic, robots="a")
    job = fleet.order("a", "lobby", stay=40)
    fleet.until(lambda: fleet.efforts)
    fleet.alarm()
    fleet.until(lambda: fleet.stands("a") == "bay", 10)
    assert fleet.job(job).state == "active"
    fleet.goes_on()
    assert [(effort.place, effort.completed) for effort in fleet.efforts] == [("lobby", False), ("lobby", True)]


@either_way
@pytest.mark.parametrize(
    ("halt", "cause"),
    [
        (lambda controls, on: controls.set_stopped(on), "the fleet is stopped"),
        (lambda controls, on: controls.set_paused("a", on), "it is paused"),
    ],
    ids=["stopped", "paused"],
)
def test_a_halted_robot_stays_and_says_where_until_it_is_resumed(traffic, halt, cause):
    fleet = Clinic(traffic, robots="a")
    fleet.order("a", "lab", heat=100)
    fleet.until(lambda: fleet.heads_for("a", "sill"))
    fleet.operate(lambda controls: halt(controls, True))
    fleet.alarm()
    fleet.world.run(1)
    driven = fleet.robots["a"].base.seconds_driven
    fleet.world.run(200)
    assert fleet.robots["a"].base.seconds_driven == driven
    assert not fleet.efforts[0].completed
    assert fleet.says("a").not_clear
    assert f"a cannot get clear, and stands in the door fire on G: {cause}" in fleet.warnings()
    fleet.operate(lambda controls: halt(controls, False))
    fleet.until(lambda: fleet.stands("a") == "bay", 40)
    fleet.goes_on()


def test_a_robot_that_a_paused_one_keeps_in_the_lift_names_it():
    fleet = Clinic()
    fleet.order("b", "ward", stay=40)
    fleet.until(lambda: fleet.stands("b") == "ward")
    fleet.order("a", "nook")
    fleet.until(lambda: fleet.heads_for("a", "cabin_U"))
    fleet.operate(lambda controls: controls.set_paused("b", True))
    fleet.world.run(0.1)
    fleet.robots["b"].call(lambda runner: runner.rescue("landing"))
    fleet.alarm()
    fleet.world.run(60)
    assert fleet.says("b").alarm_detail == "cannot get clear, and stands at landing on U: it is paused"
    assert fleet.says("a").not_clear
    assert "stands in the lift main on U" in fleet.says("a").alarm_detail
    assert "past b, which is paused" in fleet.says("a").alarm_detail
    fleet.operate(lambda controls: controls.set_paused("b", False))
    fleet.until(lambda: {fleet.stands("a"), fleet.stands("b")} == {"nook", "ward"}, 60)
    fleet.goes_on()


def test_a_robot_stays_behind_a_door_that_a_person_would_have_to_open():
    fleet = Clinic(robots="a", door="person")
    fleet.order("a", "lab")
    fleet.until(lambda: fleet.stands("a") == "lab")
    fleet.alarm()
    fleet.world.run(60)
    assert fleet.says("a").alarm_detail == "is clear, at lab on G"
    fleet.goes_on()


@either_way
def test_a_robot_that_is_out_of_reach_is_named_and_follows_once_it_hears(traffic):
    fleet = Clinic(traffic, robots="a")
    fleet.robots["a"].linked = False
    fleet.alarm()
    fleet.world.run(30)
    assert fleet.says("a").not_clear
    assert any("may not know of the alarm" in text and "near dock_a on G" in text for text in fleet.warnings())
    fleet.robots["a"].linked = True
    fleet.until(lambda: fleet.stands("a") == "bay", 40)
    fleet.goes_on()


def test_a_station_that_is_out_of_reach_is_named_and_a_shelf_is_not():
    stations = [{"name": "galley", "location": "lab", "machines": ["grill"]}, {"name": "shelf", "location": "lobby"}]
    fleet = Clinic(traffic=False, robots="a", stations=stations)
    fleet.stations["galley"].linked = False
    fleet.alarm()
    fleet.world.run(30)
    assert [text for text in fleet.warnings() if "machines may be on" in text] == [
        "galley is out of reach, so it may not know of the alarm, and its machines may be on; look near lab on G"
    ]
    fleet.stations["galley"].linked = True
    fleet.world.run(30)
    shown = fleet.planner.logic.view.fleet_status().stations
    assert [status.alarm_detail for status in shown] == ["has paused its machines", ""]


@pytest.mark.parametrize(
    ("grill", "said"),
    [
        ({"type": "confirm"}, "cannot switch off its grill"),
        ({"type": "command", "run": ["true"], "on_stop": "finish"}, "cannot switch off its grill"),
        ({"type": "command", "run": ["true"]}, "has paused its machines"),
    ],
)
def test_a_station_names_the_machine_that_an_alarm_leaves_on(grill, said):
    galley = {"name": "galley", "location": "lab", "machines": ["oven", "grill"], "payloads": {"grill": grill}}
    fleet = Clinic(traffic=False, robots="a", stations=[galley])
    fleet.alarm()
    fleet.world.run(5)
    assert [status.alarm_detail for status in fleet.planner.logic.view.fleet_status().stations] == [said]


def test_a_robot_that_is_heard_but_does_not_hear_is_named():
    fleet = Clinic(traffic=False)
    fleet.robots["a"].logic.apply_controls = lambda _: None
    fleet.alarm()
    fleet.world.run(30)
    assert (fleet.says("a").not_clear, fleet.says("b").not_clear) == (True, False)
    assert fleet.warnings()[1:] == ["a has not heard of the alarm, and its machines may be on; look near dock_a on G"]


def test_a_planner_that_has_never_heard_a_robot_names_it_and_guesses_no_place():
    fleet = Clinic(traffic=False)
    fleet.robots["a"].linked = False
    fleet.planner.crash()
    fleet.alarm()
    fleet.world.run(40)
    assert fleet.says("a").not_clear
    assert fleet.warnings()[1:] == [
        "a has not been heard from, so it may not know of the alarm, and its machines may be on"
    ]


def lone_robot(places, lanes, traffic, **robot):
    """A fleet in an alarm, a minute after its start. The robot's home is on a through way."""
    places = {"dock": at(0, 0), "hall": at(4, 0), "yard": at(0, 4), **places}
    site = site_of(places, ["dock hall", "hall yard", "yard dock", *lanes])
    robots = [{"name": "a", "start": "dock", "parking": "dock", **robot}]
    scenario = Scenario(site=site, robots=robots, traffic={"clearance": CLEARANCE} if traffic else None)
    fleet = SimulatedFleet(scenario, Policy(search_iterations=5), Pace(5, lost_after=3), latency=0.01)
    fleet.queue.call(lambda queue: queue.controls.alarm.set(True))
    fleet.world.run(60)
    return fleet.robots["a"].last_status


@either_way
@pytest.mark.parametrize(
    ("beyond", "lane", "limit"),
    [
        (at(9, 0), {"tags": ["narrow"]}, {"avoids": ["narrow"]}),
        (at(6, 0, "U"), {"lift": "main", "time": 10}, {"uses_lifts": False}),
    ],
    ids=["narrow corridor", "lift"],
)
def test_a_way_that_a_robot_does_not_take_is_no_dead_end_for_people(traffic, beyond, lane, limit):
    places = {"mouth": at(6, 0), "beyond": beyond, "nook": at(0, 12)}
    status = lone_robot(places, ["hall mouth", ("mouth beyond", lane), "yard nook"], traffic, **limit)
    assert status.alarm_detail == "is clear, at nook on G"


@either_way
def test_a_robot_takes_no_refuge_whose_only_exit_it_avoids(traffic):
    places = {"bay": at(4, 4, refuge=True), "nook": at(0, 12)}
    lanes = [("hall bay", {"one_way": True}), ("bay yard", {"tags": ["narrow"]}), "yard nook"]
    assert lone_robot(places, lanes, traffic, avoids=["narrow"]).alarm_detail == "is clear, at nook on G"


@either_way
def test_it_outlives_a_restart_of_every_node_even_while_the_queue_stays_down(traffic):
    fleet = Clinic(traffic, robots="a")
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.heads_for("a", "cabin_U"))
    fleet.alarm()
    fleet.world.run(1)
    for host in fleet.hosts:
        host.crash(200 if host is fleet.queue else 2)
    fleet.world.run(150)
    assert fleet.stands("a") == "nook"
    fleet.world.run(100)
    assert fleet.stands("a") == "nook"
    with pytest.raises(ConflictError, match="the alarm is on, so no orders are taken"):
        fleet.order("a", "lab")
    fleet.goes_on()


def test_a_booking_that_falls_due_waits_for_the_end():
    fleet = Clinic(robots="a")
    job = fleet.submit(Order(product="tea", deliver_to="lab", deliver_in=60))
    fleet.alarm()
    fleet.world.run(200)
    assert (fleet.job(job).state, fleet.efforts) == ("queued", [])
    fleet.goes_on()


@either_way
@pytest.mark.parametrize(("kind", "name", "place"), [("lift", "main", "ward"), ("door", "fire", "lab")])
def test_an_order_waits_behind_a_closed_door_or_lift_also_after_a_restart(traffic, kind, name, place):
    fleet = Clinic(traffic, robots="a")
    fleet.operate(lambda controls: controls.set_passage(kind, name, True))
    job = fleet.order("a", place)
    fleet.queue.crash()
    fleet.world.run(100)
    assert fleet.stands("a") == "dock_a"
    assert [(each.job, each.waiting) for each in fleet.plan.forecasts] == [
        (job, f"no open way leads a to {place} and back")
    ]
    fleet.operate(lambda controls: controls.set_passage(kind, name, False))
    fleet.goes_on()


@either_way
@pytest.mark.parametrize(
    ("kind", "name", "place", "inside"),
    [("lift", "main", "ward", "cabin_G"), ("lift", "main", "ward", "cabin_U"), ("door", "fire", "lab", "sill")],
)
def test_a_robot_inside_what_is_being_closed_gets_out(traffic, kind, name, place, inside):
    fleet = Clinic(traffic, robots="a", delay=10)
    fleet.order("a", place)
    fleet.until(lambda: fleet.heads_for("a", inside))
    fleet.operate(lambda controls: controls.set_passage(kind, name, True))
    fleet.world.run(100)
    assert fleet.stands("a") in ("dock_a", "ward", "nook", "lab")
    assert not (traffic and fleet.traffic.building.in_use())
    fleet.operate(lambda controls: controls.set_passage(kind, name, False))
    fleet.goes_on()
