"""Nav2's docking server for the robot `rover`, and a site with its one dock."""

import contextlib

import pytest
from ament_index_python import get_packages_with_prefixes
from simulated_fleet import running

from mws_gazebo.settings import write_yaml

TWO_PLACES = {
    "locations": {"hall": {"x": 0, "y": 0}, "charger": {"x": 1.5, "y": 0, "yaw": 0, "dock": "dock_a", "charger": 400}},
    "lanes": [{"from": "hall", "to": "charger"}],
}
_PLUGIN = {"plugin": "opennav_docking::SimpleChargingDock", "use_battery_status": False, "docking_threshold": 0.15}
_SETTINGS = {
    "controller_frequency": 20.0,
    "dock_approach_timeout": 120.0,
    "controller": {"use_collision_detection": False, "transform_tolerance": 10.0},
    "docks": ["dock_a"],
    "dock_a": {"type": "plain", "frame": "map", "pose": [2.2, 0.0, 0.0]},
    # Those of its lifecycle manager:
    "autostart": True,
    "bond_timeout": 0.0,
    "node_names": ["docking_server"],
}


@contextlib.contextmanager
def docking_server(folder, dock_types=("plain",)):
    """Yields the path of its log."""
    if "opennav_docking" not in get_packages_with_prefixes():
        pytest.skip("needs opennav_docking")
    plugins = {"dock_plugins": list(dock_types), **dict.fromkeys(dock_types, _PLUGIN)}
    settings = write_yaml(folder / "docking.yaml", {"/**": {"ros__parameters": _SETTINGS | plugins}})
    shared = {"namespace": "rover", "param": [{"from": str(settings)}]}
    shared["remap"] = [{"from": "/tf", "to": "tf"}, {"from": "/tf_static", "to": "tf_static"}]
    nodes = [
        {"pkg": "opennav_docking", "plugin": "opennav_docking::DockingServer", "name": "docking_server"},
        {"pkg": "nav2_lifecycle_manager", "plugin": "nav2_lifecycle_manager::LifecycleManager", "name": "manager"},
    ]
    container = {"pkg": "rclcpp_components", "exec": "component_container_isolated", "name": "docking", **shared}
    container["composable_node"] = [node | shared for node in nodes]
    file = write_yaml(folder / "docking.launch.yaml", {"launch": [{"node_container": container}]})
    log = folder / "docking_server.log"
    with running(["ros2", "launch", str(file)], log):
        yield log
