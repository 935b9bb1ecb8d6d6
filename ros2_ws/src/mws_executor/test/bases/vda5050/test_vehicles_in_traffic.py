"""VDA 5050 vehicles beside a simulated robot, at doors and lifts, on a simulated clock and on a bad link."""

import pytest
from traffic_bench import CLEARANCE, Bench, site_of
from vehicles.host import VehicleHost

from mws_core import Scenario
from mws_core.runtime.clock import Pace
from mws_sim import SimulatedFleet, fleet
from mws_sim.hosts.robot import RobotHost

GROUND = {"dock_a": (0, 2), "dock_b": (0, -2), "dock_c": (-2, 0), "start": (0, 0), "hall": (10, 0), "lab": (10, -3)}
UPSTAIRS = {"landing": (10, 0), "ward": (6, 0), "office": (10, -3)}
LANES = ["dock_a start", "dock_b start", "dock_c start", "start hall", ("hall lab", {"door": "front"}), "hall cabin_1"]
LANES += [("cabin_1 cabin_2", {"lift": "lift", "time": 10}), "cabin_2 landing", "landing ward", "landing office"]


def house(monkeypatch):
    monkeypatch.setattr(fleet, "RobotHost", lambda *args: (RobotHost if args[1].name == "c" else VehicleHost)(*args))
    places = {}
    for number, floor in enumerate((GROUND, UPSTAIRS), 1):
        places |= {name: {"x": x, "y": y, "level": f"L{number}"} for name, (x, y) in floor.items()}
        places[f"cabin_{number}"] = {"x": 12, "y": 0, "level": f"L{number}", "lift": "lift", "waypoint": True}
    drivers = {"door_driver": {"type": "simulated", "delay": 2}, "lift_driver": {"type": "simulated", "delay": 5}}
    bench = Bench(site_of(places, LANES), {"clearance": CLEARANCE, **drivers}, 1, a="dock_a", b="dock_b", c="dock_c")
    bench.robots["b"].vehicle.ends_at_nodes = True
    return bench


def warnings_of(bench):
    return [event.text for _, event in bench.events if event.warning]


def test_a_vehicle_does_not_stop_while_the_way_ahead_is_granted(monkeypatch):
    bench = house(monkeypatch)
    bench.delivers(bench.order("a", "hall"))
    xs = [point.x for point in bench.robots["a"].track if 0 < point.x < 10]
    assert len(set(xs)) == len(xs) > 90


def test_a_robot_that_is_paused_in_a_gap_keeps_the_door_that_its_vehicle_drives_through(monkeypatch):
    bench = house(monkeypatch)
    vehicle = bench.robots["a"].vehicle
    bench.order("a", "lab")
    bench.until(lambda: vehicle.nodes and vehicle.nodes[-1]["nodeId"] == "lab")
    vehicle.trouble = "the broker is gone"
    bench.operate(lambda controls: controls.set_paused("a", True))
    bench.world.run(30)
    assert (vehicle.x, vehicle.y) == (10, -3)
    assert (10, -3) in [(point.x, point.y) for point in bench.way("a").granted]
    vehicle.trouble = ""
    bench.operate(lambda controls: controls.set_paused("a", False))
    bench.ends_well()


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("trouble", "the broker is gone", "the broker is gone"),
        ("mode", "MANUAL", "the vehicle is in MANUAL mode"),
        ("extra", {"safetyState": {"eStop": "MANUAL"}}, "the vehicle's emergency stop is on"),
    ],
)
def test_a_vehicle_that_cannot_drive_takes_no_job_and_raises_one_alert(monkeypatch, key, value, cause):
    bench = house(monkeypatch)
    bench.operate(lambda controls: controls.set_paused("c", True))
    bench.robots["b"].crash(8)
    bench.world.run(5)
    vehicle = bench.robots["a"].vehicle
    sound = getattr(vehicle, key)
    setattr(vehicle, key, value)
    vehicle.switch_to(vehicle.mode)
    bench.world.run(1)
    job = bench.order(None, "hall", heat=1)
    bench.delivers(job)
    assert bench.job(job).robot == "b"
    assert bench.planner.logic.fleet_status().robots[0].fault == f"a is out of service: {cause}"
    assert [text for text in warnings_of(bench) if text.startswith("a ")] == [
        f"a is out of service, so its unclaimed jobs go to others: {cause}"
    ]
    setattr(vehicle, key, sound)
    vehicle.switch_to(vehicle.mode)
    bench.delivers(bench.order("a", "hall"))


def test_the_others_are_told_who_blocks_them_and_it_can_be_removed_and_brought_back(monkeypatch):
    bench = house(monkeypatch)
    vehicle = bench.robots["a"].vehicle
    first = bench.order("a", "hall")
    bench.until(lambda: vehicle.x > 4)
    vehicle.switch_to("MANUAL")
    second = bench.order("b", "lab")
    bench.until(lambda: any("a is out of service" in job.waiting for job in bench.plan.forecasts if job.job == second))
    vehicle.x, vehicle.y = 50, 50
    bench.traffic.call(lambda traffic: traffic.remove("a"))
    bench.delivers(second)
    vehicle.x, vehicle.y = GROUND["dock_a"]
    vehicle.switch_to("AUTOMATIC")
    bench.robots["a"].call(lambda runner: runner.rescue("dock_a"))
    bench.delivers(first)


def test_a_vehicle_that_is_put_just_before_another_on_a_one_way_lane_raises_an_alert(monkeypatch):
    monkeypatch.setattr(fleet, "RobotHost", VehicleHost)
    places = {"p": (0, -2), "q": (0, 6), "sw": (0, 0), "se": (14, 0), "nw": (0, 4)}
    ring = [(ends, {"one_way": True}) for ends in ("sw se", "se nw", "nw sw")]
    bench = Bench(site_of(places, ["p sw", "q nw", *ring]), a="p", b="q")
    first, second = (host.vehicle for host in bench.robots.values())
    job = bench.order("a", "se")
    bench.until(lambda: first.x > 1)
    second.x, second.y = bench.way("a").granted[-1].x + 1, 0
    second.switch_to("AUTOMATIC")
    bench.until(lambda: any("move one of them by hand" in text for text in warnings_of(bench)), 60)
    second.x, second.y = places["q"]
    second.switch_to("AUTOMATIC")
    bench.delivers(job)


def test_a_ride_is_finished_though_the_link_is_gone_until_the_lift_has_arrived(monkeypatch):
    bench = house(monkeypatch)
    vehicle = bench.robots["a"].vehicle
    job = bench.order("a", "ward")
    bench.until(lambda: [use.level for use in bench.traffic.building.in_use()] == ["L2"])
    vehicle.trouble = "the broker is gone"
    bench.world.run(40)
    assert [(use.level, use.is_open) for use in bench.traffic.building.in_use()] == [("L2", True)]
    vehicle.trouble = ""
    bench.delivers(job)


def test_a_vehicle_that_has_stopped_charging_when_full_is_charged_again(monkeypatch):
    monkeypatch.setattr(fleet, "RobotHost", VehicleHost)
    site = site_of({"dock": {"x": 0, "y": 0, "charger": 360}, "hall": (4, 0)}, ["dock hall"])
    robot = {"name": "a", "start": "dock", "battery": {"capacity": 20, "charge": 0.95, "idle": 72}}
    alone = SimulatedFleet(Scenario(site=site, robots=[robot], traffic={}), pace=Pace(3), latency=0.01)
    vehicle = alone.robots["a"].vehicle
    assert alone.world.run(60, lambda: vehicle.charge == 100)
    assert not alone.world.run(300, lambda: vehicle.charge < 85)
    assert (vehicle.commands, warnings_of(alone)) == (["startCharging"] * len(vehicle.commands), [])
    assert not [event.text for _, event in alone.events if "drives to" in event.text]


def test_a_vehicle_that_has_not_been_heard_yet_is_not_taken_for_full(monkeypatch):
    monkeypatch.setattr(fleet, "RobotHost", VehicleHost)
    site = site_of({"dock": {"x": 0, "y": 0, "charger": 360}, "hall": (4, 0)}, ["dock hall"])
    robot = {"name": "a", "start": "hall", "battery": {"capacity": 20}}
    alone = SimulatedFleet(Scenario(site=site, robots=[robot], traffic={}), pace=Pace(3), latency=0.01)
    vehicle = alone.robots["a"].vehicle
    vehicle.charge = 50
    vehicle.stalled = True
    for _ in range(2):
        alone.world.run(2)
        assert "a is sent to charge" in alone.queue.call(lambda queue: queue.controls.set_charge("a", True))
        alone.world.run(60)
    vehicle.stalled = False
    assert alone.world.run(300, lambda: any(event.text == "a has charged" for _, event in alone.events))
    assert vehicle.charge >= 98


def charging_up_to_80(monkeypatch, resumes_under):
    monkeypatch.setattr(fleet, "RobotHost", VehicleHost)
    site = site_of({"dock": {"x": 0, "y": 0, "charger": 360}, "hall": (4, 0)}, ["dock hall"])
    robot = {"name": "a", "start": "dock", "battery": {"capacity": 20, "charge": 0.6, "idle": 10}}
    alone = SimulatedFleet(Scenario(site=site, robots=[robot], traffic={}), pace=Pace(3), latency=0.01)
    vehicle = alone.robots["a"].vehicle
    vehicle.limit = 80
    vehicle.resumes_under = resumes_under
    assert alone.world.run(60, lambda: vehicle.charge >= 80)
    return alone, vehicle


@pytest.mark.parametrize("resumes_under", [80, 75])
def test_a_vehicle_that_stops_charging_at_its_own_limit_is_full_and_its_charger_is_sound(monkeypatch, resumes_under):
    alone, vehicle = charging_up_to_80(monkeypatch, resumes_under)
    assert not alone.world.run(900, lambda: vehicle.charge < 72)
    assert warnings_of(alone) == []
    assert "a is full already" in alone.queue.call(lambda queue: queue.controls.set_charge("a", True))


@pytest.mark.parametrize("says_it_charges", [False, True])
def test_a_charger_that_dies_under_a_vehicle_with_a_limit_is_still_found(monkeypatch, says_it_charges):
    alone, vehicle = charging_up_to_80(monkeypatch, resumes_under=80)
    vehicle.gain = 0
    vehicle.resumes_under = 80 if says_it_charges else 0
    assert alone.world.run(1200, lambda: any("next to nothing" in text for text in warnings_of(alone)))
    assert vehicle.charge > 65


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        first = metafunc.config.getoption("first_history")
        metafunc.parametrize("seed", range(first, first + (metafunc.config.getoption("histories") or 1)))


def test_they_deliver_and_keep_apart_whatever_fails(monkeypatch, seed):
    bench = house(monkeypatch)
    world = bench.world
    world.random.seed(seed)
    for robot, place in zip("abc", world.random.choices(["lab", "ward", "office", "hall"], k=3), strict=True):
        bench.order(robot, place, stay=0)
    for _ in range(12):
        world.run(world.random.uniform(1, 8))
        name = world.random.choice("ab")
        host = bench.robots[name]
        host.vehicle.loss = 0.1
        strike(world.random.choice(["broker", "stall", "restart", "manual", "executor", "pause"]), bench, host)
    bench.ends_well()
    assert not [event.text for _, event in bench.events if "is stuck" in event.text]


def strike(fault, bench, host):
    vehicle = host.vehicle
    seconds = bench.world.random.choice([0.5, 3, 10, 100])
    if fault == "restart":
        vehicle.restart()
    elif fault == "executor":
        if not (host.logic and host.logic.steps.running):  # or a person would have to say how the step ended
            host.crash(seconds)
    elif fault == "manual":
        vehicle.switch_to("MANUAL")
        bench.world.after(seconds, lambda: vehicle.mode == "MANUAL" and vehicle.switch_to("AUTOMATIC"))
    elif fault == "pause":
        bench.operate(lambda controls: controls.set_paused(host.robot.name, True))
        bench.world.after(seconds, lambda: bench.operate(lambda controls: controls.set_paused(host.robot.name, False)))
    else:
        key, value = ("trouble", "the broker is gone") if fault == "broker" else ("stalled", True)
        setattr(vehicle, key, value)
        bench.world.after(seconds, lambda: setattr(vehicle, key, type(value)()))
