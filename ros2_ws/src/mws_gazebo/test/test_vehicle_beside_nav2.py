"""A VDA 5050 vehicle and a Nav2 robot in one fleet. Neither sees the other, so only the grants keep them apart."""

import math
from collections import Counter
from contextlib import ExitStack, closing

import one_corridor
import pytest
from simulated_fleet import PATIENCE, LaunchedFleet, launch_command, needs_stack, running, save
from vehicles.peers import Listener, Mosquitto, Vehicle, base_of, closest_approach

from mws_ros import topics

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]

ROVER, VEHICLE = NAMES = "robot_1", "robot_2"
CHARGER = "dock_3"
CHARGE = 0.85
# The levels share a frame and overlap only in the lift, so distances in the plane judge both, and the cabin too.
CABIN = {"x": 3.2, "y": -2, "lift": "lift", "waypoint": True}
UPSTAIRS = {"cabin_2": CABIN, "landing": {"x": 3.2, "y": -4}, "ward": {"x": 5.2, "y": -4}}


def mixed_fleet(broker):
    """The corridor has a door. The rover parks in the west room, with the charger; the vehicle by the lift."""
    scenario = one_corridor.scenario(2)
    site = scenario["site"]
    site["locations"][CHARGER]["charger"] = 1000
    site["locations"]["cabin_1"] = dict(CABIN)
    for part in (*site["locations"].values(), *site["walls"]):
        part["level"] = "L1"
    site["locations"] |= {name: place | {"level": "L2"} for name, place in UPSTAIRS.items()}
    site["lanes"][0]["door"] = "door"
    site["lanes"] += [
        {"from": "east", "to": "cabin_1"},
        {"from": "cabin_1", "to": "cabin_2", "lift": "lift", "time": 5},
        {"from": "cabin_2", "to": "landing"},
        {"from": "landing", "to": "ward"},
    ]
    scenario["traffic"] |= {f"{kind}_driver": {"type": "simulated", "delay": 1} for kind in ("door", "lift")}
    rover, vehicle = scenario["robots"]
    rover["base"] |= {"type": "nav2", "maps": {"L1": "map_L1.yaml", "L2": "map_L2.yaml"}}
    rover["battery"] = {"capacity": 20, "charge": CHARGE, "topic": "simulated"}
    vehicle["base"] = base_of(VEHICLE, **broker.secured)
    vehicle["battery"] = {"capacity": 20}
    return scenario


def true_track(fleet, robot):
    """Where the loopback simulator has the robot, as a growing list of (time, x, y)."""
    from tf2_msgs.msg import TFMessage

    track = []
    latest = {}

    def note(message):
        for link in message.transforms:
            latest[link.child_frame_id] = link.transform
            if link.child_frame_id == "base_link" and (odom := latest.get("odom")):
                turn = complex(odom.rotation.w, odom.rotation.z) ** 2
                shift, driven = (complex(each.translation.x, each.translation.y) for each in (odom, link.transform))
                at = shift + turn * driven
                track.append((link.header.stamp.sec + link.header.stamp.nanosec / 1e9, at.real, at.imag))

    fleet.client.node.create_subscription(TFMessage, f"/{robot}/tf", note, 100)
    return track


def test_they_share_a_corridor_a_door_a_lift_and_a_charger(tmp_path, ros_env):
    with ExitStack() as stack:
        broker = stack.enter_context(closing(Mosquitto(tmp_path)))
        listener = stack.enter_context(closing(Listener(broker)))
        scenario = mixed_fleet(broker)
        places = {name: (place["x"], place["y"]) for name, place in scenario["site"]["locations"].items()}
        vehicle = Vehicle("lib", broker, tmp_path, VEHICLE, *places["dock_2"], map="L1", charge=100 * CHARGE)
        stack.enter_context(closing(vehicle))
        # The fleet's own `sim` would give the vehicle a Nav2 too.
        (folder := tmp_path / "nav2").mkdir()
        alone = save(scenario | {"robots": scenario["robots"][:1], "products": {}}, folder)
        nav2 = launch_command("mws_gazebo", "simulation.launch.py", scenario=alone, sim="loopback")
        simulator = stack.enter_context(running(nav2, folder / "nav2.log"))
        fleet = stack.enter_context(LaunchedFleet(tmp_path, scenario))
        rover_track = true_track(fleet, ROVER)
        opened = set()
        fleet.client.subscribe(
            topics.TRAFFIC, lambda status: opened.update((use.name, use.robot) for use in status.in_use if use.is_open)
        )
        fleet.wait(lambda: rover_track or simulator.poll() is not None, "the simulator")
        assert rover_track, (folder / "nav2.log").read_text()
        for name in NAMES:
            fleet.wait_for_robot(name, lambda robot: robot.battery and robot.battery.measured, "to know its battery")

        for name in NAMES:
            fleet.client.set_charge(name)
        for name in NAMES:
            fleet.wait_for_robot(name, lambda robot: robot.battery.charge >= 0.98, "to be full")
        fleet.wait_until_parked(ROVER, "dock_1")
        fleet.wait_until_parked(VEHICLE, "dock_2")
        one_corridor.deliver_from_both_ends(fleet, 2)
        fleet.deliver(*(fleet.order(name, "ward") for name in NAMES))
        fleet.wait_until_parked(ROVER, "dock_1")
        fleet.wait_until_parked(VEHICLE, "dock_2")
        listener.heard()
        tracks = {ROVER: list(rover_track), VEHICLE: vehicle.track}

    done = [action for event in fleet.events for action in event.done if action.type == "deliver"]
    stops = [(ROVER, "east_desk"), (VEHICLE, "west_desk"), (ROVER, "ward"), (VEHICLE, "ward")]
    assert Counter((action.robot, action.location) for action in done) == Counter(stops)
    for name, place in [*stops, (ROVER, CHARGER), (VEHICLE, CHARGER)]:
        assert min(math.dist(point[1:], places[place]) for point in tracks[name]) < 0.5, (name, place)
    assert opened == {(passage, name) for passage in ("door", "lift") for name in NAMES}
    closest = closest_approach(*tracks.values())
    print(f"closest approach {closest:.2f} m; warnings {[event.text for event in fleet.events if event.warning]}")
    assert closest >= one_corridor.CLEARANCE
