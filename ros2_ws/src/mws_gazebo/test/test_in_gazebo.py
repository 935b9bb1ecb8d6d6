"""The fleet in Gazebo, judged by where Gazebo says that the robots are."""

import ctypes
import itertools
import math
import os
import subprocess
import time
import uuid
import warnings
from typing import NamedTuple

import one_corridor
import pytest
import yaml
from geometry_msgs.msg import PoseStamped
from PIL import Image
from sensor_msgs.msg import Image as ImageMessage
from simulated_fleet import PATIENCE, LaunchedFleet, distance, example, needs_stack

from mws_bringup.nodes import OFFICE
from mws_gazebo.floor import ROBOT_RADIUS
from mws_ros import topics

pytestmark = [pytest.mark.gazebo, needs_stack(gazebo=True), pytest.mark.timeout(3 * PATIENCE)]

CLONE_NEWNET = 0x40000000
OBSTACLE = """<sdf version='1.9'><model name='obstacle'><static>true</static><pose>{x} {y} 0.4 0 0 0</pose>
<link name='body'><collision name='c'><geometry>{shape}</geometry></collision>
<visual name='v'><geometry>{shape}</geometry></visual></link></model></sdf>"""
CRATE = "<box><size>2 0.3 0.8</size></box>"
STANDING_ROBOT = f"<cylinder><radius>{ROBOT_RADIUS}</radius><length>0.8</length></cylinder>"


class Sample(NamedTuple):
    time: float
    x: float
    y: float
    relay: bool


@pytest.fixture
def own_network(monkeypatch):
    """Moves this thread, and so all that it starts, to a network of its own: Gazebo's discovery always multicasts."""
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.setenv("GZ_PARTITION", uuid.uuid4().hex)
    libc = ctypes.CDLL(None)
    with open("/proc/thread-self/ns/net") as outside:
        if libc.unshare(CLONE_NEWNET):
            warnings.warn("no right to make a network namespace: Gazebo multicasts on this one", stacklevel=1)
            yield
            return
        try:
            subprocess.run(["ip", "link", "set", "lo", "up", "multicast", "on"], check=True)
            subprocess.run(["ip", "route", "add", "224.0.0.0/4", "dev", "lo"], check=True)
            yield
        finally:
            assert libc.setns(outside.fileno(), CLONE_NEWNET) == 0


@pytest.fixture
def display(monkeypatch):
    # Started outside the private network, where the other displays' numbers can be seen.
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24"], stdout=subprocess.PIPE) as server:
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        yield
        server.terminate()


@pytest.fixture
def scenario(tmp_path):
    scenario = example("small-floor.yaml")
    pins = {"pins": "mock", "mock_folder": str(tmp_path / "pins"), "relay": 17, "door_closed": 27}
    scenario["robots"][0]["payloads"] = {"microwave": {"type": "microwave", "stall_time": 10, **pins}}
    for robot in scenario["robots"]:
        robot["base"] = {"startup_timeout": 600, "stall_timeout": 300}
    return scenario


@pytest.fixture
def launch(tmp_path, ros_env, display, own_network):
    engine = os.environ.get("MWS_TEST_ENGINE", "ogre")
    return lambda scenario: LaunchedFleet(tmp_path, scenario, sim="gazebo", headless="true", engine=engine)


def true_track(fleet, robot, relay):
    samples = []

    def note(message):
        heating = relay.exists() and relay.read_text().strip() == "1"
        samples.append(Sample(time.monotonic(), message.pose.position.x, message.pose.position.y, heating))

    fleet.client.node.create_subscription(PoseStamped, f"/{robot}/true_pose", note, 10)
    return samples


def assert_no_contact(tracks):
    def gap(one, other_track):
        other = min(other_track, key=lambda sample: abs(sample.time - one.time))
        return math.dist(one[1:3], other[1:3])

    closest = min(gap(one, other) for track, other in itertools.combinations(tracks, 2) for one in track)
    print(f"closest approach {closest:.2f} m")
    assert closest > 2 * ROBOT_RADIUS


def put_down(shape, x, y):
    model = " ".join(OBSTACLE.format(shape=shape, x=x, y=y).split())
    command = ["gz", "service", "-s", "/world/mws/create", "--reqtype", "gz.msgs.EntityFactory"]
    command += ["--reptype", "gz.msgs.Boolean", "--timeout", "60000", "--req", f'sdf: "{model}"']
    assert "true" in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def photograph(fleet, path):
    images = []
    subscription = fleet.client.node.create_subscription(ImageMessage, "/mws/overview", images.append, 1)
    image = fleet.wait(lambda: images, "the overview camera")[0]
    fleet.client.node.destroy_subscription(subscription)
    picture = Image.frombytes("RGB", (image.width, image.height), bytes(image.data))
    picture.save(path)
    return picture


def test_two_robots_deliver_a_meal_a_print_job_and_an_order_added_on_the_way(launch, scenario, tmp_path):
    places = scenario["site"]["locations"]
    with launch(scenario) as fleet:
        tracks = {name: true_track(fleet, name, tmp_path / "pins" / "GPIO17") for name in ("waiter", "clerk")}
        stops = []

        def note_stops(event):
            stops.extend((time.monotonic(), action) for action in event.done if action.type in ("fetch", "deliver"))

        fleet.client.subscribe(topics.EVENTS, note_stops)
        meal, pages = fleet.order("hot_lunch", "office"), fleet.order("newsletter", "lounge")
        fleet.wait(lambda: any(sample.relay and sample.y > 2.5 for sample in tracks["waiter"]) or len(stops) > 2)
        assert fleet.job(meal).state == "active"
        late = fleet.order("newsletter", "office")
        assert len(photograph(fleet, tmp_path / "overview.png").getcolors(1 << 24)) > 10
        fleet.deliver(meal, pages, late)
        for name, dock in (("waiter", "dock_1"), ("clerk", "dock_2")):
            fleet.wait_until_parked(name, dock)
            assert distance(tracks[name][-1], places[dock]) < 0.5

    assert sorted((action.robot, action.job, action.location) for _, action in stops) == sorted(
        [("waiter", meal, "kitchen"), ("waiter", meal, "office"), ("clerk", pages, "lounge"), ("clerk", late, "office")]
    )
    for ended, action in stops:
        then = min(tracks[action.robot], key=lambda sample: abs(sample.time - (ended - action.duration / 2)))
        assert distance(then, places[action.location]) < 0.5, action
    steps = itertools.pairwise(tracks["waiter"])
    assert sum(math.dist(a[1:3], b[1:3]) for a, b in steps if a.relay and b.relay) > 0.5
    assert not tracks["waiter"][-1].relay
    assert_no_contact(tracks.values())


def test_three_robots_share_a_corridor_that_is_too_narrow_to_pass_in(launch, tmp_path):
    scenario = one_corridor.scenario(3)
    with launch(scenario) as fleet:
        tracks = [true_track(fleet, robot["name"], tmp_path / "no relay") for robot in scenario["robots"]]
        fleet.wait(lambda: all(tracks), "Gazebo")
        one_corridor.deliver_from_both_ends(fleet, 3)
    assert_no_contact(tracks)


def test_a_robot_gets_round_one_that_stands_just_in_front_of_it(launch, scenario, tmp_path):
    """So two robots stop when one leaves the office as the other comes for its turn."""
    other = {"x": 7.91, "y": 3.01}
    scenario["site"]["locations"]["door"] = {"x": 8.02, "y": 2.44, "yaw": 1.2}
    scenario["site"]["lanes"].append({"from": "door", "to": "east"})
    del scenario["robots"][0], scenario["products"]["hot_lunch"]
    scenario["robots"][0].update(start="door", parking="door")
    with launch(scenario) as fleet:
        track = true_track(fleet, "clerk", tmp_path / "no relay")
        fleet.wait(lambda: track, "Gazebo")
        put_down(STANDING_ROBOT, **other)
        unseen = len(track)
        fleet.wait(lambda: len(track) > unseen + 10, "ten scans of it")
        fleet.deliver(fleet.order("newsletter", "lounge"))
    assert "Controller patience exceeded" not in fleet.output
    assert min(distance(sample, other) for sample in track) > 2 * ROBOT_RADIUS


def test_a_blocked_way_ends_in_a_stuck_robot(launch, scenario, tmp_path):
    del scenario["robots"][1:], scenario["products"]["newsletter"]
    scenario["robots"][0]["base"]["retries"] = 0
    with launch(scenario) as fleet:
        track = true_track(fleet, "waiter", tmp_path / "pins" / "GPIO17")
        fleet.wait(lambda: track, "Gazebo")
        put_down(CRATE, 2, 2.5)
        meal = fleet.order("hot_lunch", "dock_1")
        stuck = fleet.wait_for_robot("waiter", lambda robot: robot.state == "stuck", "to be stuck")
        assert "the drive to kitchen failed: Nav2 gave up" in stuck.detail
        assert fleet.job(meal).state == "queued"
        assert min(sample.y for sample in track) > 2.65 + ROBOT_RADIUS
        assert not any(sample.relay for sample in track)


def test_the_bundled_office_delivers_its_first_orders(launch):
    office = yaml.safe_load(OFFICE.read_text())
    with launch(office) as fleet:
        fleet.deliver(*(job["id"] for job in office["jobs"]))
