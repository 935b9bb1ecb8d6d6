"""VDA 5050 vehicles beside a simulated robot, at doors and lifts, on a simulated clock and on a bad link."""

from traffic_bench import CLEARANCE, Bench, site_of
from vehicles.scripted import ScriptedVehicle

from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050.base import Vda5050Base
from mws_sim import fleet
from mws_sim.hosts.robot import RobotHost

SETTINGS = Vda5050Settings(type="vda5050", broker="mqtt://127.0.0.1", manufacturer="acme", serial="a1")
GROUND = {"dock_a": (0, 2), "dock_b": (0, -2), "dock_c": (-2, 0), "start": (0, 0), "hall": (10, 0), "lab": (10, -3)}
UPSTAIRS = {"landing": (10, 0), "ward": (6, 0), "office": (10, -3)}
LANES = ["dock_a start", "dock_b start", "dock_c start", "start hall", ("hall lab", {"door": "front"}), "hall cabin_1"]
LANES += [("cabin_1 cabin_2", {"lift": "lift", "time": 10}), "cabin_2 landing", "landing ward", "landing office"]


class VehicleHost(RobotHost):
    """The computer of a robot whose base is a vehicle, which drives on when that computer dies."""

    def __init__(self, fleet, robot):
        super().__init__(fleet, robot)
        start = self.site.locations[robot.start]
        self.vehicle = ScriptedVehicle(self.world, start.x, start.y, start.level, ends_at_nodes=robot.name == "b")
        self.track = self.vehicle.track

    def boot(self):
        self.base = Vda5050Base(
            settings=SETTINGS,
            site=self._traffic.cells.site,
            place=self.robot.start,
            link=self.vehicle,
            clock=self.clock,
            warn=lambda _: None,
        )
        self.base.close = lambda: None
        return super().boot()

    def tick(self, logic):
        return min(logic.tick(), 0.5)


def house(monkeypatch):
    monkeypatch.setattr(fleet, "RobotHost", lambda *args: (RobotHost if args[1].name == "c" else VehicleHost)(*args))
    places = {}
    for number, floor in enumerate((GROUND, UPSTAIRS), 1):
        places |= {name: {"x": x, "y": y, "level": f"L{number}"} for name, (x, y) in floor.items()}
        places[f"cabin_{number}"] = {"x": 12, "y": 0, "level": f"L{number}", "lift": "lift", "waypoint": True}
    drivers = {"door_driver": {"type": "simulated", "delay": 2}, "lift_driver": {"type": "simulated", "delay": 5}}
    return Bench(site_of(places, LANES), {"clearance": CLEARANCE, **drivers}, 1, a="dock_a", b="dock_b", c="dock_c")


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
