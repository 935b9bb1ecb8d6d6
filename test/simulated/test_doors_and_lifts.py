"""Doors and lifts under traffic control, in a simulated fleet."""

import random

import pytest
from traffic_bench import CLEARANCE, Bench, site_of

from mws_core.protocol import ConflictError, NotFoundError
from mws_core.protocol.ways import PassageStatus
from mws_sim.hosts import robot as simulated_robot
from mws_traffic.passages.person import AskAPerson


def at(x, y, level="L1", **more):
    return {"x": x, "y": y, "level": level, **more}


def house(lifts=("near",), back_door=False):
    """A lab behind a door on L1, and two wards on L2."""
    places = {"dock_a": at(0, 2), "dock_b": at(0, -2), "start": at(0, 0), "hall": at(10, 0), "lab": at(10, -3)}
    places |= {"landing": at(10, 0, "L2"), "ward": at(6, 0, "L2"), "office": at(10, -3, "L2")}
    lanes = ["dock_a start", "dock_b start", "start hall", ("hall lab", {"door": "front"})]
    lanes += ["landing ward", "landing office"]
    if "far" in lifts:
        places |= {"west_1": at(-4, 0), "west_2": at(-4, 0, "L2")}
        lanes += ["start west_1", "west_2 ward"]
    for name in lifts:
        x, y, below, above = {"near": (12, 0, "hall", "landing"), "far": (-6, 0, "west_1", "west_2")}[name]
        places |= {f"{name}_{n}": at(x, y, f"L{n}", lift=name, waypoint=True) for n in (1, 2)}
        lanes += [f"{below} {name}_1", f"{above} {name}_2", (f"{name}_1 {name}_2", {"lift": name, "time": 10})]
    if back_door:
        places["yard"] = at(20, -3)
        lanes += ["hall yard", ("yard lab", {"door": "back"})]
    return site_of(places, lanes)


class House(Bench):
    """Every door takes 4 s to open, and every lift 20 s to come."""

    def __init__(self, *args, **kwargs):
        drivers = {"door_driver": {"type": "simulated", "delay": 4}, "lift_driver": {"type": "simulated", "delay": 20}}
        super().__init__(house(*args, **kwargs), {"clearance": CLEARANCE, **drivers}, a="dock_a", b="dock_b")
        self.doors, self.lifts = ({w.kind: w.driver for w in self.traffic.wirings}[kind] for kind in ("door", "lift"))
        self.visited = set()

    def until(self, condition, seconds=900):
        super().until(lambda: self._watch() or condition(), seconds)

    def held(self):
        return {
            (name, robot)
            for driver in (self.doors, self.lifts)
            for name in driver.requests
            for robot in driver.requests[name]
        }

    def stands_at(self, robot, place):
        return (self.at(robot).place, self.at(robot).between) == (place, False)

    def reason(self, job):
        return next((forecast.waiting for forecast in self.plan.forecasts if forecast.job == job), "")

    def ends_well(self):
        self.until(lambda: not self.queue.logic.store.open)
        super().ends_well()
        self.until(lambda: not self.held())

    def _watch(self):
        """No robot is in a doorway or on a cabin's threshold unless that is open for it."""
        for name, host in self.robots.items():
            report = host.base.poll()
            self.visited.add((name, report.place))
            level = self.scenario.site.locations[report.place].level if "\t" not in report.place else None
            if level == "L1" and report.x == 10 and -3 < report.y < 0:
                door = self.doors.poll("front")
                assert door.is_open
                assert name in door.holders
            if report.y == 0 and 10 < report.x < 12:
                lift = self.lifts.poll("near")
                assert (lift.is_open, lift.level) == (True, level)
                assert name in lift.holders


def test_robots_queue_for_a_door_and_a_lift_and_enter_only_what_is_open():
    fleet = House()
    fleet.order("a", "lab", "ward")
    fleet.order("b", "lab", "office")
    fleet.until(lambda: fleet.way("a").detail == "waits for the lift near to open at L2")
    assert fleet.stands_at("a", "near_1")
    fleet.ends_well()


def test_the_second_robot_takes_the_free_lift():
    fleet = House(["near", "far"])
    first = fleet.order("a", "office")
    fleet.until(lambda: fleet.at("a").x > 4)
    fleet.delivers(first, fleet.order("b", "ward"))
    assert fleet.visited >= {("a", "near_2"), ("b", "far_2")}
    fleet.ends_well()


def test_a_door_that_stays_shut_is_gone_round():
    fleet = House(back_door=True)
    fleet.doors.jammed.add("front")
    fleet.delivers(fleet.order("a", "lab"))
    assert ("a", "yard") in fleet.visited
    assert fleet.world.now < 120
    assert ("front", "a") not in fleet.held()
    assert "the door front did not open within 60 s, so robots avoid it" in [event.text for _, event in fleet.events]


def test_with_no_way_round_the_job_says_why_and_goes_on_after_a_retry():
    fleet = House()
    fleet.doors.jammed.add("front")
    job = fleet.order("a", "lab")
    fleet.until(lambda: "the way is blocked: the door front did not open within 60 s" in fleet.reason(job))
    assert not fleet.held()
    fleet.doors.jammed.clear()
    fleet.traffic.call(lambda _: fleet.traffic.building.confirm("door", "front"))
    fleet.until(lambda: fleet.job(job).state == "delivered", 60)


def test_a_lift_in_fire_mode_is_given_up_for_the_other():
    fleet = House(["near", "far"])
    job = fleet.order("a", "ward")
    fleet.until(lambda: ("near", "a") in fleet.held())
    fleet.lifts.faults["near"] = "is in fire mode"
    fleet.delivers(job)
    assert ("a", "near_1") not in fleet.visited
    assert fleet.traffic.building.status() == (PassageStatus("lift", "near", outage="is in fire mode"),)
    fleet.ends_well()


@pytest.mark.parametrize("place", ["hall", "near_1", "ward"])
def test_the_only_lift_goes_offline_and_comes_back(place):
    fleet = House()
    job = fleet.order("a", "ward")
    fleet.until(lambda: fleet.stands_at("a", place))
    fleet.lifts.faults["near"] = "is offline"
    fleet.world.run(100)
    shown = f"{fleet.way('a').detail} {fleet.reason(job)}"
    assert "the lift near" in shown
    assert "is offline" in shown
    assert fleet.held() == ({("near", "a")} if place == "near_1" else set())
    fleet.lifts.faults.clear()
    fleet.ends_well()


@pytest.mark.parametrize("victim", ["traffic", "a"])
def test_a_crash_at_any_stage_shuts_nothing_on_a_robot_and_leaves_nothing_held(victim):
    fleet = House()
    fleet.order("a", "lab", "ward")
    host = fleet.traffic if victim == "traffic" else fleet.robots["a"]
    for place, between in [("hall", False), ("lab", True), ("near_1", True), ("near_1", False), ("near_2", True)]:
        fleet.until(lambda stage=(place, between): (fleet.at("a").place, fleet.at("a").between) == stage)
        host.crash()
        fleet.until(lambda: host.logic is not None)
    fleet.ends_well()


def test_a_lift_is_released_for_a_robot_that_died_with_the_traffic_node():
    fleet = House()
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.stands_at("a", "hall"))
    assert fleet.held() == {("near", "a")}
    fleet.robots["a"].crash(down_for=1e6)
    fleet.traffic.crash()
    fleet.until(lambda: not fleet.held(), 60)


def test_a_lift_with_a_dead_robot_inside_is_held_until_that_is_removed():
    fleet = House()
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.way("a").detail.endswith("at L2"))
    fleet.robots["a"].crash(down_for=1e6)
    fleet.world.run(60)
    assert fleet.held() == {("near", "a")}
    fleet.traffic.call(lambda traffic: traffic.remove("a"))
    assert not fleet.held()


def test_a_paused_robot_keeps_no_door_open():
    fleet = House()
    fleet.doors._delay = 0
    fleet.order("a", "lab")
    fleet.until(fleet.held)
    fleet.operate(lambda controls: controls.set_paused("a", True))
    fleet.until(lambda: not fleet.held(), 10)
    fleet.operate(lambda controls: controls.set_paused("a", False))
    fleet.ends_well()


def test_a_person_takes_a_robot_up_and_a_late_answer_is_refused():
    fleet = House()
    traffic = fleet.traffic
    traffic.wirings = [w._replace(driver=AskAPerson()) if w.kind == "lift" else w for w in traffic.wirings]
    traffic.crash(down_for=0)
    job = fleet.order("a", "ward")
    for level, aboard in [("L1", False), ("L2", True)]:
        question = PassageStatus("lift", "near", "a", level, aboard)
        assert fleet.world.run(100, lambda question=question: traffic.building.status() == (question,))
        fleet.world.run(30)
        assert fleet.stands_at("a", "near_1" if aboard else "hall")
        traffic.call(lambda _, level=level: traffic.building.confirm("lift", "near", "a", level))
        with pytest.raises(ConflictError, match="nobody is asked"):
            traffic.building.confirm("lift", "near", "a", "L1")
    assert fleet.world.run(100, lambda: fleet.job(job).state == "delivered")
    assert [event.text for _, event in fleet.events if event.warning][:2] == [
        "a waits at L1 for a person to call the lift near",
        "a waits in the lift near for a person to send it to L2",
    ]
    with pytest.raises(NotFoundError, match='did you mean "near"'):
        traffic.building.confirm("lift", "naer", "a", "L1")


def test_a_person_can_answer_for_a_lift_on_a_level_with_no_name():
    places = {"dock": at(0, 0, ""), "down": at(4, 0, "", lift="near"), "up": at(4, 0, "L2", lift="near")}
    site = site_of(
        places | {"ward": at(8, 0, "L2")}, ["dock down", ("down up", {"lift": "near", "time": 9}), "up ward"]
    )
    fleet = Bench(site, {"clearance": CLEARANCE}, a="dock")
    traffic = fleet.traffic
    traffic.wirings = [wiring._replace(driver=AskAPerson()) for wiring in traffic.wirings]
    traffic.crash(down_for=0)
    fleet.order("a", "ward")
    assert fleet.world.run(100, lambda: traffic.building.status())
    traffic.call(lambda _: traffic.building.confirm("lift", "near", "a", None))
    assert fleet.world.run(100, lambda: fleet.at("a").place == "down")
    assert "a waits at the main level for a person to call the lift near" in [event.text for _, event in fleet.events]


def test_a_driver_that_raises_costs_only_its_own_door(monkeypatch):
    fleet = House()
    monkeypatch.setattr(fleet.doors, "request", lambda *_: 1 / 0)
    job = fleet.order("a", "lab")
    fleet.until(lambda: "ZeroDivisionError" in fleet.reason(job))
    fleet.delivers(fleet.order("b", "ward"))


def test_a_base_that_changes_level_is_told_so_once_the_lift_has_arrived(monkeypatch):
    changes = []

    def change_level(base, place):
        changes.append((place, fleet.lifts.poll("near").level, fleet.lifts.poll("near").is_open))
        base.relocalise(place)

    monkeypatch.setattr(simulated_robot.SimulatedBase, "change_level", change_level, raising=False)
    fleet = House()
    fleet.order("a", "ward")
    fleet.ends_well()
    assert changes == [("near_2", "L2", True), ("near_1", "L1", True)]


def test_a_robot_that_uses_no_lift_is_not_sent_round_by_two():
    fleet = House(["near", "far"])
    fleet.scenario = fleet.scenario.model_copy(
        update={
            "robots": [robot.model_copy(update={"uses_lifts": robot.name == "b"}) for robot in fleet.scenario.robots]
        }
    )
    fleet.robots["a"].robot = fleet.scenario.robots[0]
    fleet.robots["a"].crash()
    fleet.world.run(10)
    fleet.operate(lambda controls: controls.set_lane("start", "hall", True))
    stranded = fleet.order("a", "lab")
    fleet.delivers(fleet.order("b", "hall"))
    assert [forecast.job for forecast in fleet.plan.forecasts if forecast.waiting] == [stranded]
    assert ("b", "far_2") in fleet.visited
    assert ("a", "far_1") not in fleet.visited


@pytest.mark.parametrize("seed", range(3))
def test_after_any_run_of_faults_all_is_delivered_and_nothing_stays_held(seed):
    rng = random.Random(seed)
    fleet = House(rng.choice([["near"], ["near", "far"]]), back_door=rng.random() < 0.5)
    drivers = {"front": fleet.doors, "back": fleet.doors, "near": fleet.lifts, "far": fleet.lifts}
    for _ in range(20):
        name = rng.choice(list(drivers))
        robot = rng.choice("ab")
        match rng.choice(["order", "order", "jam", "fault", "mend", "mend", "crash"]):
            case "order":
                fleet.order(robot, *rng.sample(["lab", "ward", "office", "hall"], 2), stay=0)  # no hand-over to cut
            case "jam":
                drivers[name].jammed.add(name)
            case "fault":
                drivers[name].faults[name] = "is offline"
            case "mend":
                drivers[name].jammed.clear()
                drivers[name].faults.clear()
            case "crash":
                rng.choice([fleet.traffic, fleet.robots[robot]]).crash(down_for=rng.choice([1, 40]))
        fleet.world.run(rng.expovariate(1 / 30))
    for driver in drivers.values():
        driver.jammed.clear()
        driver.faults.clear()
    fleet.world.run(5000, lambda: not fleet.queue.logic.store.open)
    fleet.ends_well()
