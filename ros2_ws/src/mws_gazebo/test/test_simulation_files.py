"""The world, the map and the settings. These need neither Gazebo nor Nav2."""

import itertools
import math
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import yaml
from PIL import Image
from simulated_fleet import DOCS, EXAMPLES

from mws_core import InputError, Scenario, load_scenario
from mws_gazebo.floor import cramped_places, floor_of
from mws_gazebo.occupancy import FREE, OCCUPIED, write_map
from mws_gazebo.settings import bridged_topics, nav2_parameters, write_yaml
from mws_gazebo.world import world_sdf

CORNERS = [(-3, -2), (5, -2), (5, 4), (-3, 1), (-3, -2)]
PLACES = {"kitchen": {"x": 0, "y": 0, "yaw": 1}, "lounge": {"x": 4, "y": 2}, "roof": {"x": 90, "y": 0, "level": "2"}}
WALLS = [{"from": a, "to": b} for a, b in itertools.pairwise(CORNERS)]


def scenario(starts=("kitchen", "lounge"), walls=WALLS, **places):
    machines = [["microwave"], ["printer", "coffee <maker>"]]
    robots = [{"name": f"r{i}", "start": start, "machines": machines[i % 2]} for i, start in enumerate(starts)]
    return Scenario.model_validate({"site": {"locations": PLACES | places, "walls": walls}, "robots": robots})


def world_of(fleet):
    return ET.fromstring(world_sdf(floor_of(fleet), fleet.robots, "ogre"))


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_the_map_is_occupied_just_where_the_world_has_walls(tmp_path):
    fleet = scenario(walls=[*WALLS, {"from": (0, -1), "to": (3, -1), "level": "2"}])
    description = yaml.safe_load(write_map(floor_of(fleet), tmp_path).read_text())
    cells = np.asarray(Image.open(tmp_path / description["image"]))[::-1]
    rows, columns = np.indices(cells.shape)
    xs, ys = (description["origin"][i] + (n + 0.5) * description["resolution"] for i, n in enumerate((columns, rows)))
    boxes = [box for box in world_of(fleet).iter("collision") if box.get("name").startswith("wall")]
    depth = np.full(cells.shape, -np.inf)
    for box in boxes:
        (x, y, *_, yaw), (length, width, _) = numbers(box, "pose"), numbers(box, "geometry/box/size")
        local = (xs - x + 1j * (ys - y)) * np.exp(-1j * yaw)
        depth = np.maximum(depth, np.minimum(length / 2 - abs(local.real), width / 2 - abs(local.imag)))
    assert len(boxes) == len(WALLS)
    assert set(cells[depth > 0.02]) == {OCCUPIED}
    assert set(cells[depth < -0.001]) == {FREE}


def test_robots_stand_at_their_starts_with_their_machines_and_nothing_is_fetched():
    world = world_of(scenario())
    first, second = (world.find(f"world/model[@name='{name}']") for name in ("r0", "r1"))
    assert numbers(first, "pose") == [0, 0, 0, 0, 0, 1]
    assert "oven" in {visual.get("name") for visual in first.iter("visual")}
    assert {"printer", "cup"} <= {visual.get("name") for visual in second.iter("visual")}
    assert not [*world.iter("uri"), *world.iter("include")]


def test_every_topic_of_the_world_is_bridged():
    named = {element.text for element in world_of(scenario()).iter() if element.tag.endswith("topic")}
    assert len(named) == 9
    assert named <= {topic["gz_topic_name"] for topic in bridged_topics(["r0", "r1"])}


def test_robots_with_one_start_appear_apart_and_inside_the_walls():
    spawns = floor_of(scenario(["lounge"] * 4)).spawns.values()
    assert min(math.dist(a[:2], b[:2]) for a, b in itertools.combinations(spawns, 2)) > 1
    assert all(x < 4.7 and y < 1 + (x + 3) * 3 / 8 - 0.3 for x, y, _ in spawns)


@pytest.mark.parametrize("walls", [[], [{"from": (2, 0), "to": (2, 1)}]])
def test_an_open_floor_has_room_around_every_place(walls):
    floor = floor_of(scenario(walls=walls))
    assert (*floor.low, *floor.high) == pytest.approx((-2.3, -2.3, 6.3, 4.3))
    assert len(floor.walls) == (len(walls) or 4)


def test_places_against_a_wall_are_named():
    assert cramped_places(floor_of(scenario(shelf={"x": 4.9, "y": 0}))) == ["shelf"]


@pytest.mark.parametrize(
    ("fleet", "cause"),
    [
        (scenario(["kitchen", "roof"]), "one level is simulated"),
        (scenario(["shelf"], shelf={"x": 4.9, "y": 0}), '"shelf" is within 0.32 m of a wall'),
        (scenario(["lounge"] * 60), "no room for another robot"),
        (scenario(far={"x": 1e6, "y": 0}), "at most 400 m"),
    ],
)
def test_a_floor_that_cannot_be_simulated_is_refused(fleet, cause):
    with pytest.raises(InputError, match=cause):
        floor_of(fleet)


@pytest.mark.parametrize("gazebo", [True, False])
def test_ros_reads_each_robot_s_nav2_settings(tmp_path, ros_env, gazebo):
    import rclpy

    spawn = floor_of(scenario()).spawns["r1"]
    path = write_yaml(tmp_path / "nav2.yaml", nav2_parameters("r1", spawn, 0.4, tmp_path / "map.yaml", gazebo))
    context = rclpy.Context()
    rclpy.init(args=["--ros-args", "--params-file", str(path)], context=context)

    def value(namespace, name, parameter):
        options = {"context": context, "automatically_declare_parameters_from_overrides": True}
        node = rclpy.create_node(name, namespace=namespace, **options)
        try:
            return node.get_parameter(parameter).value
        finally:
            node.destroy_node()

    try:
        assert value("r1", "amcl", "initial_pose.x") == 4
        assert value("r1", "controller_server", "FollowPath.desired_linear_vel") == 0.4
        assert value("r1", "planner_server", "use_sim_time") is gazebo
        assert ("amcl" in value("r1", "lifecycle_manager", "node_names")) is gazebo
        assert value("r1/local_costmap", "local_costmap", "obstacle_layer.scan.topic") == "/r1/scan"
    finally:
        context.shutdown()


def test_the_manual_s_examples_have_room_for_robots_and_are_quoted_as_they_are():
    for name in ("small-floor.yaml", "first-delivery.yaml"):
        assert not cramped_places(floor_of(load_scenario(EXAMPLES / name)))
    assert (EXAMPLES / "first-delivery.yaml").read_text() in (DOCS / "first-delivery.md").read_text()
