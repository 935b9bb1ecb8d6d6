"""Builds mws_msgs once for each ROS, Python and content of the interface files."""

import hashlib
import os
import shutil
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path

from mws_cli.ros_environment.prefixes import PYTHON_FOLDER
from mws_cli.ros_environment.steps import SetupError, locked, run_step

SOURCE_FILES = ("CMakeLists.txt", "package.xml", "msg/*.msg", "srv/*.srv", "action/*.action")
GENERATOR_LAUNCHER = Path(__file__).with_name("generator_launcher.py")


def require_build_tools() -> None:
    """Raise SetupError unless the machine has what pip cannot bring: a C++ compiler and Python's headers."""
    compilers = [*os.environ.get("CXX", "").split()[:1], "c++", "g++", "clang++"]
    if not any(map(shutil.which, compilers)):
        raise SetupError("building the ROS interfaces needs a C++ compiler: `sudo apt install g++`.")
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        package = f"python{sysconfig.get_python_version()}-dev"
        raise SetupError(f"building the ROS interfaces needs Python's headers: `sudo apt install {package}`.")


def interfaces_prefix(source: Path, ros: Path, cache: Path) -> Path:
    """The folder in `cache` for the build of `source` against the ROS at `ros`. It exists only once whole."""
    digest = hashlib.sha256(f"{ros} {sys.implementation.cache_tag}".encode())
    digest.update((ros / "share/rclpy/package.xml").read_bytes())
    for path in sorted(path for pattern in SOURCE_FILES for path in source.glob(pattern)):
        digest.update(f"\0{path.name}\0".encode() + path.read_bytes())
    return cache / digest.hexdigest()[:16]


def build_interfaces(source: Path, prefix: Path, python: Path, environment: Mapping[str, str], wheels: bool) -> None:
    """Build mws_msgs with colcon in a folder apart, and move the result into place in one step. Raises SetupError.

    Args:
        source: The folder of the mws_msgs package.
        prefix: Where the result goes, from `interfaces_prefix`. If that exists, nothing is done.
        python: The interpreter that runs colcon, and that the messages are built for.
        environment: The environment variables, with ROS in them.
        wheels: Whether that ROS is the wheels, for which only what Python needs is built.
    """
    with locked(prefix.with_suffix(".build")):
        if prefix.exists():
            return
        require_build_tools()
        work = prefix.with_suffix(".build") / "colcon"
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        options = [f"-DPython3_EXECUTABLE={python}", f"-DPYTHON_INSTALL_DIR={PYTHON_FOLDER}", "-DBUILD_TESTING=OFF"]
        options += ["-DCMAKE_INSTALL_RPATH=$ORIGIN", f"-DMWS_PYTHON_ONLY={wheels}"]
        if wheels:
            options.append(f"-DMWS_GENERATOR_LAUNCHER={GENERATOR_LAUNCHER}")
        if shutil.which("ninja", path=environment.get("PATH")):
            options.append("-GNinja")
        # By default colcon also limits the load average, which makes the build serial on a busy computer.
        environment = {"MAKEFLAGS": f"-j{os.cpu_count() or 1}", **environment}
        colcon = [str(python), "-m", "colcon", "build", "--merge-install", "--base-paths", str(source)]
        run_step("building the ROS interfaces", [*colcon, "--cmake-args", *options], work / "build.log", environment)
        (work / "install").rename(prefix)
        shutil.rmtree(work)
