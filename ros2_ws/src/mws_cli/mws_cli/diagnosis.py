"""What this computer has of the things that mws can use. Looks only: installs nothing and opens no pin."""

import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

from mws_cli.ros_environment.activation import find_ros, importable
from mws_cli.ros_environment.interfaces import require_build_tools
from mws_cli.ros_environment.prefixes import prefixes_with
from mws_cli.ros_environment.steps import SetupError
from mws_core import InputError
from mws_core.model.drivers.plugins import GROUPS, package_of
from mws_executor.payloads.gpio.chips import choose_chip, list_chips

_NAME_THE_RMW = "import rclpy.node, rclpy.utilities as u; print(u.get_rmw_implementation_identifier())"
# Subject, what it is for, and the ROS packages that stand for it.
_STACKS = (
    ("ros2 launch", "launch files; `mws up` works without", ("ros2launch", "launch_ros")),
    ("Nav2", "real and simulated Nav2 bases", ("nav2_simple_commander", "nav2_bt_navigator", "nav2_controller")),
    ("Nav2 loopback", "sim:=loopback", ("nav2_loopback_sim",)),
    ("Gazebo", "sim:=gazebo", ("ros_gz_bridge",)),
    ("RViz", "rviz:=true", ("rviz2",)),
)


@dataclass(frozen=True)
class Finding:
    """One line of `mws doctor`.

    Args:
        subject: What was looked for, such as "Nav2".
        detail: What was found or, where it is missing, what is wrong or what it is for.
        mend: What to do about it. This is empty exactly when nothing is missing or broken.
    """

    subject: str
    detail: str
    mend: str = ""


def examine() -> list[Finding]:
    """Look for Python, ROS, the interfaces, the optional ROS packages, GPIO and plug-ins on this computer."""
    python = Finding("Python", f"{platform.python_version()} on {platform.machine()}, at {sys.executable}")
    stacks = [_stack(*stack) for stack in _STACKS]
    return [python, *_ros(), _interfaces(), *stacks, gpio(Path("/dev")), *plugins()]


def _ros() -> Iterator[Finding]:
    try:
        prefix = find_ros()
    except SetupError as error:
        yield Finding("ROS 2", "`mws plan` works without it", str(error))
        return
    # In a process of its own, as a ROS built for another Python or another libstdc++ can crash the importer.
    trial = subprocess.run([sys.executable, "-c", _NAME_THE_RMW], capture_output=True, text=True)
    distro = "jazzy from wheels" if prefix == Path(sys.prefix) else os.environ.get("ROS_DISTRO", "unnamed")
    wanted_rmw = os.environ.get("RMW_IMPLEMENTATION")
    if trial.returncode != 0 and wanted_rmw and wanted_rmw in trial.stderr:
        mend = f"Unset RMW_IMPLEMENTATION, or `sudo apt install ros-jazzy-{wanted_rmw.replace('_', '-')}`."
        yield Finding("DDS", f"RMW_IMPLEMENTATION is {wanted_rmw}, which the ROS at {prefix} lacks", mend)
    elif trial.returncode != 0:
        cause = next((line for line in reversed(trial.stderr.splitlines()) if "Error" in line), "it crashed")
        yield Finding("ROS 2", f"rclpy at {prefix} does not import: {cause}", "Use the Python that ROS was built for.")
    elif not distro.startswith("jazzy"):
        yield Finding("ROS 2", f"{distro} at {prefix}; mws is made for Jazzy", "Source Jazzy instead, or use docker/.")
    else:
        yield Finding("ROS 2", f"{distro} at {prefix}")
        domain = os.environ.get("ROS_DOMAIN_ID") or "0"
        reach = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "SUBNET"
        yield Finding("DDS", f"RMW {trial.stdout.strip()}, domain {domain}, discovery {reach}")


def plugins() -> Iterator[Finding]:
    """One finding for each type that a package adds."""
    for group in GROUPS:
        for point in entry_points(group=group.name):
            what = f"{point.name} in {group.name}, from {package_of(point)}"
            if point.name in group.built_in_types:
                yield Finding("Plug-in", what, "It is ignored, as mws has a type of that name; rename it.")
                continue
            try:
                group.load(point.name)
            except InputError as error:
                yield Finding("Plug-in", what, str(error))
            else:
                yield Finding("Plug-in", what)


def _interfaces() -> Finding:
    if importable("mws_msgs"):
        return Finding("Interfaces", "mws_msgs is built")
    try:
        require_build_tools()
    except SetupError as error:
        return Finding("Interfaces", "mws_msgs cannot be built", str(error))
    return Finding("Interfaces", "a compiler and Python's headers, to build mws_msgs on first use")


def _stack(subject: str, purpose: str, packages: tuple[str, ...]) -> Finding:
    absent = [package for package in packages if not prefixes_with(package)]
    if subject == "Gazebo" and not shutil.which("gz"):
        absent.append("ros_gz_sim")
    if not absent:
        return Finding(subject, f"at {prefixes_with(packages[0])[0]}")
    names = " ".join(f"ros-jazzy-{package.replace('_', '-')}" for package in absent)
    return Finding(subject, f"for {purpose}", f"With ROS 2 Jazzy installed and sourced: `sudo apt install {names}`.")


def gpio(devices: Path) -> Finding:
    """Whether real pins can be opened, judged by the device files in `devices`."""
    chips = list_chips(devices)
    if not chips:
        mend = "Run the executor on the robot's Raspberry Pi, or say `pins: mock` in the scenario."
        return Finding("GPIO", f"for real payloads; there is no {devices}/gpiochip*", mend)
    try:
        header = choose_chip(chips)
    except InputError as error:
        return Finding("GPIO", "the chip of a Raspberry Pi's header", str(error))
    libraries = [name for name in ("lgpio", "RPi") if importable(name)]
    if not libraries:
        return Finding("GPIO", f"{header} has no pin library", f"`{sys.executable} -m pip install lgpio`.")
    return Finding("GPIO", f"{header} through {libraries[0]}")
