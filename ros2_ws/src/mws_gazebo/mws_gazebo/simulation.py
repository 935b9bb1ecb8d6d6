"""The processes of a simulation, as launch actions."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from launch.actions import ExecuteProcess, LogInfo, Shutdown
from launch_ros.actions import ComposableNodeContainer, Node
from launch_ros.descriptions import ComposableNode

from launch import Action, LaunchContext
from mws_core import InputError, Scenario
from mws_core.model.own_site import site_for
from mws_core.rules.robot_names import name_objection
from mws_gazebo.floor import Floor, Spawn, cramped_places, empty_floor, floor_of
from mws_gazebo.needs import missing
from mws_gazebo.occupancy import write_map
from mws_gazebo.settings import bridged_topics, nav2_parameters, nav2_servers, write_yaml
from mws_gazebo.world import world_sdf

# Every robot has frames called odom and base_link, so each keeps its transforms in its own namespace.
_OWN_TF = [("/tf", "tf"), ("/tf_static", "tf_static")]


@dataclass(frozen=True)
class Options:
    """How a simulation is run.

    Args:
        gazebo: Whether to use Gazebo, or else Nav2's loopback simulator, which has no physics and no obstacles.
        headless: Whether to leave out Gazebo's window.
        engine: Gazebo's render engine, "ogre2" or "ogre".
        folder: Where the world, the maps and the settings are written.
    """

    gazebo: bool
    headless: bool
    engine: str
    folder: Path


def simulate(scenario: Scenario, options: Options) -> list[Action]:
    """Write the world, the map and the settings into the folder, and return what runs them. Raises InputError."""
    _check(scenario, options)
    floor = floor_of(scenario)
    options.folder.mkdir(parents=True, exist_ok=True)
    map_file = write_map(floor, options.folder)
    if any(robot.base.maps for robot in scenario.robots):
        for level in {place.level for place in scenario.site.locations.values()}:
            write_map(empty_floor(scenario.site, level), options.folder, f"map_{quote(level, safe='')}")
    actions = [LogInfo(msg=f"The simulation's files are in {options.folder}")]
    if cramped := cramped_places(floor):
        actions.append(LogInfo(msg=f"Too near a wall for a simulated robot to stand on: {', '.join(cramped)}"))
    if options.gazebo:
        actions += _gazebo(scenario, floor, options)
    speeds = {robot.name: site_for(robot, scenario.site).speed for robot in scenario.robots}
    for robot, spawn in floor.spawns.items():
        parameters = nav2_parameters(robot, spawn, speeds[robot], map_file, options.gazebo)
        actions.append(_nav2(robot, write_yaml(options.folder / f"nav2_{robot}.yaml", parameters), options.gazebo))
        if not options.gazebo:
            actions += _loopback(robot, spawn)
    return actions


def _check(scenario: Scenario, options: Options) -> None:
    if absent := missing(options.gazebo):
        raise InputError(f"the simulation needs {', '.join(absent)}; see docs/gazebo.md")
    for robot in scenario.robots:
        if cause := name_objection(robot.name):
            raise InputError(cause)
        if (robot.base.namespace or robot.name).strip("/") != robot.name or robot.base.frame != "map":
            raise InputError(f"robot {robot.name}: a simulated Nav2 takes the default `namespace` and `frame`")
    if options.gazebo and not os.environ.get("DISPLAY"):
        if not options.headless:
            raise InputError("there is no display for Gazebo's window; add headless:=true")
        if options.engine == "ogre":
            raise InputError("the engine ogre needs a display even when headless; run this under xvfb-run")


def _vital(what: str) -> dict[str, Any]:
    """The options of a process without which the rest would only wait."""

    def on_exit(_: object, context: LaunchContext) -> list[Action]:
        return [] if context.is_shutdown else [Shutdown(reason=f"{what} ended")]

    return {"output": "screen", "on_exit": on_exit}


def _gazebo(scenario: Scenario, floor: Floor, options: Options) -> list[Action]:
    world = options.folder / "world.sdf"
    world.write_text(world_sdf(floor, scenario.robots, options.engine))
    bridge = write_yaml(options.folder / "bridge.yaml", bridged_topics(floor.spawns))
    environment = {"GZ_IP": os.environ.get("GZ_IP", "127.0.0.1")}

    def gz_sim(name: str, *arguments: str) -> Action:
        return ExecuteProcess(cmd=["gz", "sim", *arguments], name=name, additional_env=environment, **_vital(name))

    offscreen = [] if os.environ.get("DISPLAY") else ["--headless-rendering"]
    actions = [
        gz_sim("gazebo", "-s", "-r", *offscreen, str(world)),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            parameters=[{"config_file": str(bridge)}],
            additional_env=environment,
            ros_arguments=["--log-level", "warn"],
            **_vital("the bridge"),
        ),
    ]
    if not options.headless:
        actions.append(gz_sim("gazebo_window", "-g", "--render-engine-gui", options.engine))
    return actions


def _nav2(robot: str, parameters: Path, gazebo: bool) -> Action:
    """One process a robot, since discovery on localhost reaches only 32 processes."""
    # A component reads only its own settings; the costmaps and tf listeners that it makes read only the process's.
    shared = {"namespace": robot, "parameters": [str(parameters)], "remappings": _OWN_TF}
    servers = [
        ComposableNode(package=package, plugin=plugin, name=name, **shared)
        for name, (package, plugin) in nav2_servers(gazebo).items()
    ]
    return ComposableNodeContainer(
        package="rclcpp_components",
        executable="component_container_isolated",
        name="nav2",
        composable_node_descriptions=servers,
        cwd=str(parameters.parent),  # so that `base.maps` can name the maps that are written there
        **shared,
        ros_arguments=["--log-level", "warn"],
        **_vital(f"the Nav2 of {robot}"),
    )


def _loopback(robot: str, spawn: Spawn) -> list[Action]:
    settings = {
        "base_frame_id": "base_link",
        "scan_frame_id": "base_link",
        "update_duration": 0.05,
        "scan_publish_dur": 1.0,
        "publish_clock": False,
    }
    return [
        Node(
            package="nav2_loopback_sim",
            executable="loopback_simulator",
            namespace=robot,
            parameters=[settings],
            remappings=_OWN_TF,
            ros_arguments=["--log-level", "error"],
            **_vital(f"the simulator of {robot}"),
        ),
        Node(package="mws_gazebo", executable="place_robot", namespace=robot, parameters=[spawn._asdict()]),
    ]
