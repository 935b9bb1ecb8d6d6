"""Which Python a new virtual environment is made from."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from mws_cli.ros_environment.steps import SetupError
from mws_cli.ros_environment.wheels import PYTHON_VERSIONS


def ros_python_folder(ros: Path) -> Path | None:
    """The folder, such as lib/python3.12/site-packages, in which a ROS prefix keeps rclpy."""
    return next((package.parent for package in ros.glob("lib/python3.*/*-packages/rclpy")), None)


def choose_python(sourced: Path | None) -> str:
    """The Python to make the virtual environment from. Raises SetupError.

    With the prefix of a `sourced` ROS, it is the one that ROS was built for. Otherwise it is this one, unless only
    another has ROS wheels.
    """
    if sourced and (folder := ros_python_folder(sourced)):
        name = folder.parent.name
        # The system's comes before the path's: only it sees the libraries that apt installed for ROS.
        search = os.pathsep.join([str(sourced / "bin"), "/usr/bin", os.environ.get("PATH", "")])
        if python := _working(name, search):
            return python
        raise SetupError(f"the sourced ROS 2 needs {name} with its venv module: `sudo apt install {name}-venv`.")
    if sys.version_info[:2] not in PYTHON_VERSIONS:
        for major, minor in reversed(PYTHON_VERSIONS):
            if python := _working(f"python{major}.{minor}", os.environ.get("PATH", "")):
                return python
    return sys.executable


def _working(name: str, search: str) -> str | None:
    """The first `name` that can make a virtual environment; a version manager's shim may not even start."""
    for folder in search.split(os.pathsep):
        python = shutil.which(name, path=folder)
        if python and subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    return None
