"""What this computer has of the things that mws can use. Looks only: installs nothing and opens no pin."""

import os
import platform
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from mws_cli.ros_environment.activation import find_ros, importable
from mws_cli.ros_environment.interfaces import require_build_tools
from mws_cli.ros_environment.prefixes import prefixes_with
from mws_cli.ros_environment.steps import SetupError
from mws_core import InputError
from mws_executor.payloads.gpio_chips import choose_chip, list_chips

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
    """Something is missing exactly when there is a `mend`."""

    subject: str
    detail: str
    mend: str = ""


def examine() -> list[Finding]:
    python = Finding("Python", f"{platform.python_version()} on {platform.machine()}, at {sys.executable}")
    return [python, _ros(), _interfaces(), *(_stack(*stack) for stack in _STACKS), gpio(Path("/dev"))]


def _ros() -> Finding:
    try:
        prefix = find_ros()
    except SetupError as error:
        return Finding("ROS 2", "`mws plan` works without it", str(error))
    # In a process of its own, as a ROS built for another Python or another libstdc++ can crash the importer.
    trial = subprocess.run([sys.executable, "-c", "import rclpy.node"], capture_output=True, text=True)
    if trial.returncode != 0:
        cause = next((line for line in reversed(trial.stderr.splitlines()) if "Error" in line), "it crashed")
        return Finding("ROS 2", f"rclpy at {prefix} does not import: {cause}", "Use the Python that ROS was built for.")
    distro = "jazzy from wheels" if prefix == Path(sys.prefix) else os.environ.get("ROS_DISTRO", "unnamed")
    if not distro.startswith("jazzy"):
        return Finding("ROS 2", f"{distro} at {prefix}; mws is made for Jazzy", "Source Jazzy instead, or use docker/.")
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    reach = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "SUBNET"
    return Finding("ROS 2", f"{distro} at {prefix}; domain {domain}, discovery {reach}")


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
