"""Three VDA 5050 vehicles and a simulated robot deliver through a real broker, while all that can fail does."""

import itertools
import json
import os
import signal
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress

from traffic_bench import site_of
from vehicles.peers import Listener, Mosquitto, Vehicle, base_of, closest_approach

from mws_cli.testing import LiveFleet
from mws_core.protocol import ConflictError, JobFilter

CLEARANCE = 0.6
SPEED = 3
HOMES = {"a": (0, 2), "b": (0, -2), "c": (-2, 0)}
PLACES = {"west": (0, 0), "mid": (4, 0), "east": (8, 0), "lab": (10, 0), "ward": (8, 2), "shop": (4, -2)}
LANES = ["west mid", "mid east", "east lab", ("east ward", {"door": "ward"}), "mid shop", "mid bay"]
ORDERS_A_ROUND = 10


def scenario(broker):
    places = PLACES | HOMES | {"bay": (4, 2), "a": {"x": 0, "y": 2, "charger": 500}}
    site = site_of(places, LANES + [f"west {home}" for home in HOMES], speed=SPEED)
    robots = [{"name": name, "start": name, "base": base_of(name, **broker.secured)} for name in HOMES]
    robots[0]["battery"] = {"capacity": 100, "idle": 1}
    robots.append({"name": "d", "start": "bay"})
    return {
        "site": site,
        "robots": [robot | {"machines": ["urn"], "capacity": 1} for robot in robots],
        "products": {"tea": {"process": [{"machine": "urn", "duration": 0.5}], "deliver": [{"duration": 0.2}]}},
        "traffic": {"clearance": CLEARANCE},
    }


class Faults:
    """Each strikes a vehicle in mid-drive, and is over once the fleet has shown it."""

    def __init__(self, fleet, broker, vehicles):
        self.fleet = fleet
        self.broker = broker
        self.vehicles = vehicles
        self.orders = []
        self._places = itertools.cycle(["lab", "shop", "ward", "east", "west"])

    def order(self):
        self.orders.append(self.fleet.order("tea", next(self._places)))

    def driver(self):
        """The name of a vehicle that drives now. It orders more work if none does."""
        for attempt in itertools.count():
            assert attempt < 20, self.fleet.output
            deadline = time.monotonic() + 10
            while time.monotonic() < deadline:
                for name, vehicle in self.vehicles.items():
                    if vehicle.is_moving:
                        return name
                time.sleep(0.02)
            self.order()

    def shows(self, name, text):
        self.fleet.wait(lambda: text in self.fleet.robot(name).detail, f'{name} to say "{text}"')

    def kill_the_broker(self, name):
        self.broker.close()
        self.shows(name, "the broker")
        self.fleet.wait(lambda: not self.vehicles[name].is_moving, "the end of what was released")
        self.broker.start()

    def kill_the_vehicle(self, name):
        self.vehicles[name].close()
        self.shows(name, "out of reach")
        self.vehicles[name].start()

    def kill_the_executor(self, name):
        instance = self.fleet.robot(name).instance
        os.kill(self.fleet.processes()[name], signal.SIGKILL)
        self.fleet.wait(lambda: self.fleet.robot(name).instance != instance, f"{name} to restart")

    def switch_to_manual(self, name):
        self.vehicles[name].switch_to("MANUAL")
        self.shows(name, "MANUAL mode")
        self.vehicles[name].switch_to("AUTOMATIC")

    def all_delivered(self):
        """A step that a killed executor had begun is for a person to judge, who here has it done again."""
        for robot in self.fleet.fleet.robots:
            for job in robot.jobs:
                if any(step.state == "unknown" for step in job.steps):
                    with suppress(ConflictError):
                        self.fleet.client.decide(robot.name, job.id, "retry")
        return self.fleet.client.list_jobs(JobFilter(tuple(self.orders), ("delivered",), limit=1)).total == len(
            self.orders
        )


def test_every_order_is_delivered_once_with_no_rescue_and_the_clearance_holds(tmp_path, ros_env, pytestconfig):
    size = pytestconfig.getoption("vehicle_orders")
    with ExitStack() as stack:
        broker = stack.enter_context(closing(Mosquitto(tmp_path)))
        listener = stack.enter_context(closing(Listener(broker)))
        vehicles = {
            name: stack.enter_context(closing(Vehicle("lib", broker, tmp_path, name, *home, speed=SPEED, loss=0.05)))
            for name, home in HOMES.items()
        }
        path = tmp_path / "scenario.json"
        path.write_text(json.dumps(scenario(broker)))
        fleet = stack.enter_context(LiveFleet(tmp_path, path, patience=240))
        fleet.wait(lambda: all(map(fleet.robot, HOMES)), "the robots")
        fleet.wait(lambda: (battery := fleet.robot("a").battery) and 0.7 < battery.charge < 0.9, "the battery of a")

        fleet.wait_for_state(fleet.order("tea", "west"), "delivered")  # the nodes may have had kernels to compile

        faults = Faults(fleet, broker, vehicles)
        strikes = [faults.kill_the_broker, faults.kill_the_vehicle, faults.switch_to_manual, faults.kill_the_executor]
        while len(faults.orders) < size:
            for _ in range(min(ORDERS_A_ROUND, size - len(faults.orders))):
                faults.order()
            for strike in strikes:
                strike(faults.driver())
            fleet.wait(faults.all_delivered, "the deliveries")
            listener.heard()

        done = [action for event in fleet.events for action in event.done if action.type == "deliver"]
        assert max(Counter(action.job for action in done).values()) == 1
        assert {action.robot for action in done} & HOMES.keys()
        assert not [event.text for event in fleet.events if "is stuck" in event.text]
        assert any(message.get("orderUpdateId") for message in listener.heard())
        tracks = [vehicle.track for vehicle in vehicles.values()]
        closest = min(closest_approach(*pair) for pair in itertools.combinations(tracks, 2))
        by_robot = dict(Counter(action.robot for action in done))
        print(f"{len(faults.orders)} orders, by {by_robot}; {len(listener.heard())} messages; closest {closest:.2f} m")
        assert closest >= CLEARANCE
