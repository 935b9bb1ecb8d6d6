"""Decides what a command needs, sets that up, and becomes the command."""

import os
import sys
from enum import Flag, auto
from pathlib import Path
from typing import NoReturn

from bootstrap.virtualenv import VirtualEnv
from bootstrap.workspace import Workspace
from mws_bringup.ros_environment.interfaces import build_interfaces, interfaces_prefix
from mws_bringup.ros_environment.prefixes import prefixes_with, prepend, use_prefix
from mws_bringup.ros_environment.steps import SetupError
from mws_bringup.ros_environment.wheels import WITHOUT_WHEELS, patch_wheels, use_wheels, why_no_wheels

ROOT = Path(__file__).resolve().parent.parent
REQUIREMENTS = ROOT / "requirements"
SOURCES = ROOT / "ros2_ws/src"


class Needs(Flag):
    """What a command needs beyond the Python libraries."""

    NOTHING = 0
    KERNELS = auto()
    ROS = auto()
    TOOLS = auto()


def needs_of(arguments: list[str]) -> Needs:
    match arguments:
        case ["test", *_] | ["exec", "pytest", *_]:
            return Needs.ROS | Needs.KERNELS | Needs.TOOLS
        case ["exec", "ruff" | "mypy", *_]:
            return Needs.TOOLS
        case ["exec", *_]:
            return Needs.ROS | Needs.KERNELS
        case _ if not arguments or arguments[0].startswith("-") or "--help" in arguments:
            return Needs.NOTHING
        case ["check" | "doctor" | "export" | "init" | "schema", *_]:
            return Needs.NOTHING
        case ["plan", *_]:
            return Needs.KERNELS
        case ["up", *_]:
            return Needs.ROS | Needs.KERNELS
        case _:
            return Needs.ROS


def set_up(needs: Needs) -> tuple[Path, dict[str, str]]:
    """Returns the Python and the environment variables to run a command with."""
    # Our own wheels are on the path when one ./mws runs inside another; they are not a sourced ROS.
    sourced = next((prefix for prefix in prefixes_with("rclpy") if not VirtualEnv(prefix).records.is_dir()), None)
    if Needs.ROS in needs and not sourced and (obstacle := why_no_wheels()):
        raise SetupError(f"this command needs ROS 2, and {obstacle}. {WITHOUT_WHEELS}")

    home = ROOT / ".mws" / ("sourced" if sourced else "wheels")
    venv = VirtualEnv(Path(os.environ.get("MWS_VENV") or home / "venv").absolute())
    if not venv.exists():
        venv.create(system_packages=sourced is not None)
    venv.install("installing the Python libraries", REQUIREMENTS / "base.txt")
    if Needs.TOOLS in needs:
        venv.install("installing the test tools", REQUIREMENTS / "test.txt")

    environment = dict(os.environ, VIRTUAL_ENV=str(venv.path))
    workspace = Workspace(SOURCES, home, venv.python)
    if Needs.ROS in needs:
        if sourced:
            venv.install("installing colcon", REQUIREMENTS / "build.in")
        else:
            venv.install("installing ROS 2 Jazzy", REQUIREMENTS / "ros.txt")
            use_wheels(environment, venv.path)
        interfaces = interfaces_prefix(SOURCES / "mws_msgs", sourced or venv.path, venv.records / "interfaces")
        if not interfaces.exists():
            if not sourced:
                patch_wheels(venv.path)
            build_interfaces(SOURCES / "mws_msgs", interfaces, venv.python, environment)
        use_prefix(environment, interfaces)
        workspace.build(environment)
        workspace.use_build(environment)
    prepend(environment, "PATH", [venv.path / "bin"])
    workspace.use_sources(environment)
    if Needs.KERNELS in needs:
        workspace.compile_kernels(environment)
    return venv.python, environment


def command_line(arguments: list[str], python: Path) -> list[str]:
    match arguments:
        case ["test", *options]:
            return [str(python), "-m", "pytest", *options]
        case ["exec", *command]:
            return command
        case _:
            return [str(python), "-m", "mws_bringup.cli", *arguments]


def main(arguments: list[str]) -> NoReturn:
    try:
        if arguments == ["exec"]:
            raise SetupError("exec needs a command, as in `./mws exec python`.")
        python, environment = set_up(needs_of(arguments))
        command = command_line(arguments, python)
        os.execvpe(command[0], command, environment)
    except (SetupError, OSError) as error:
        print(f"mws: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("mws: interrupted; the next run goes on from here.", file=sys.stderr)
        sys.exit(130)
