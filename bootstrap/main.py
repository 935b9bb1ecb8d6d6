"""Sets up what a command needs, and becomes the command."""

import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn

from bootstrap.interpreter import choose_python, ros_python_folder
from bootstrap.needs import Needs, needs_of
from bootstrap.virtualenv import VirtualEnv
from bootstrap.workspace import Workspace
from mws_cli.ros_environment.interfaces import build_interfaces, interfaces_prefix, require_build_tools
from mws_cli.ros_environment.prefixes import PYTHON_FOLDER, prefixes_with, prepend, use_prefix
from mws_cli.ros_environment.steps import SetupError, side_by_side
from mws_cli.ros_environment.wheels import patch_wheels, require_wheels, use_wheels

ROOT = Path(__file__).resolve().parent.parent
REQUIREMENTS = ROOT / "requirements"
SOURCES = ROOT / "ros2_ws/src"


def set_up(arguments: list[str]) -> tuple[Path, dict[str, str]]:
    """Set up what `./mws ARGUMENTS` needs, and return the Python and the environment variables to run it with."""
    needs = needs_of(arguments)
    # Our own wheels are on the path when one ./mws runs inside another; they are not a sourced ROS.
    sourced = next((prefix for prefix in prefixes_with("rclpy") if not VirtualEnv(prefix).has_wheels()), None)
    home = ROOT / ".mws" / ("sourced" if sourced else "wheels")
    venv = VirtualEnv(Path(os.environ.get("MWS_VENV") or home / "venv").expanduser().resolve())
    if not venv.exists():
        venv.create(choose_python(sourced), system_packages=sourced is not None)
    if os.path.realpath(sys.executable) != os.path.realpath(venv.python):
        # From here on, versions and header folders are read from the running interpreter.
        os.execv(venv.python, [str(venv.python), "-S", str(ROOT / "mws"), *arguments])
    if Needs.ROS in needs and not sourced and not venv.has_wheels():
        require_wheels()
        require_build_tools()

    environment = dict(os.environ, VIRTUAL_ENV=str(venv.path))
    prepend(environment, "PATH", [venv.path / "bin"])
    workspace = Workspace(SOURCES, home, venv.python)
    if Needs.ROS in needs:
        if venv.was_cut_short():
            # Mending an install replaces libraries that the build of the interfaces uses.
            _install_libraries(venv, needs)
        _install_ros(venv, sourced, environment)
        interfaces = interfaces_prefix(SOURCES / "mws_msgs", sourced or venv.path, venv.records / "interfaces")

        def build() -> None:
            if not interfaces.exists():
                build_interfaces(SOURCES / "mws_msgs", interfaces, venv.python, environment, wheels=not sourced)

        side_by_side(build, lambda: _set_up_python(venv, workspace, needs, environment))
        use_prefix(environment, interfaces)
    else:
        _set_up_python(venv, workspace, needs, environment)
    # A sourced ROS may have `ros2 launch`, which the fleet is then started with.
    if Needs.PACKAGES in needs or (sourced and Needs.ROS in needs):
        workspace.build(environment)
        workspace.use_build(environment)
    workspace.use_sources(environment)
    return venv.python, environment


def _install_libraries(venv: VirtualEnv, needs: Needs) -> None:
    venv.install("installing the Python libraries", REQUIREMENTS / "base.txt")
    if Needs.TOOLS in needs:
        venv.install("installing the test tools", REQUIREMENTS / "test.txt")


def _set_up_python(venv: VirtualEnv, workspace: Workspace, needs: Needs, environment: Mapping[str, str]) -> None:
    """All that needs no ROS."""
    _install_libraries(venv, needs)
    with_sources = dict(environment)
    workspace.use_sources(with_sources)
    if Needs.KERNELS in needs:
        workspace.compile_kernels(with_sources)
    if needs & (Needs.KERNELS | Needs.ROUTE_SEARCH):
        workspace.compile_route_search(with_sources)


def _install_ros(venv: VirtualEnv, sourced: Path | None, environment: dict[str, str]) -> None:
    """Install all that the build of the interfaces uses, and put it into the `environment`."""
    if sourced:
        folder = ros_python_folder(sourced)
        if folder and folder.parent.name != Path(PYTHON_FOLDER).parent.name:
            raise SetupError(f"the sourced ROS 2 is for {folder.parent.name}, but {venv.path} is not; remove it.")
        if folder and not venv.has_wheels():
            # A ROS in an environment of its own (conda, or wheels) is not on PYTHONPATH.
            venv.see_also(folder)
        # The interfaces are built against the NumPy of these pins.
        _install_libraries(venv, Needs.NOTHING)
        venv.install("installing colcon", REQUIREMENTS / "build.in")
        # `ros2 launch` runs on the ROS's own Python, and our launch files import the libraries.
        prepend(environment, "PYTHONPATH", [venv.path / PYTHON_FOLDER])
    else:
        venv.install("installing ROS 2 Jazzy", REQUIREMENTS / "ros.txt")
        patch_wheels(venv.path)
        use_wheels(environment, venv.path)


def command_line(arguments: list[str], python: Path) -> list[str]:
    """What `./mws ARGUMENTS` runs: pytest, the command after `exec`, or else the command line, on `python`."""
    match arguments:
        case ["test", *options]:
            return [str(python), "-m", "pytest", *options]
        case ["exec", *command]:
            return command
        case _:
            return [str(python), "-m", "mws_cli.cli", *arguments]


def main(arguments: list[str]) -> NoReturn:
    """Set up, and replace this process with the command. The status is 2 if the set-up fails."""
    try:
        if arguments == ["exec"]:
            raise SetupError("exec needs a command, as in `./mws exec python`.")
        python, environment = set_up(arguments)
        command = command_line(arguments, python)
        if not shutil.which(command[0], path=environment["PATH"]):
            raise SetupError(f'there is no program "{command[0]}" to run.')
        os.execvpe(command[0], command, environment)
    except (SetupError, OSError) as error:
        print(f"mws: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("mws: interrupted; the next run goes on from here.", file=sys.stderr)
        sys.exit(130)
