"""ROS 2 Jazzy from community wheels: where they exist, and what makes them usable."""

import platform
import re
import sys
import sysconfig
from collections.abc import MutableMapping
from pathlib import Path

from mws_cli.ros_environment.prefixes import PYTHON_FOLDER, prepend
from mws_cli.ros_environment.steps import SetupError, replace_text

PYTHON_VERSIONS = ((3, 10), (3, 11), (3, 12), (3, 13))
OLDEST_GLIBC = (2, 28)


def require_wheels() -> None:
    """Raises SetupError, with what to do instead, unless there are wheels for this machine and interpreter."""
    if obstacle := _why_no_wheels():
        raise SetupError(
            f"the fleet needs ROS 2, and {obstacle}. Install ROS 2 Jazzy and run `source /opt/ros/jazzy/setup.bash` "
            "first, or use docker/ (see docs/install.md). `mws plan` needs no ROS and works here."
        )


def _why_no_wheels() -> str | None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return f"there are no ROS 2 wheels for {platform.system()} on {platform.machine()}, only for Linux on x86_64"
    library, version = platform.libc_ver()
    if library != "glibc" or tuple(map(int, version.split(".")[:2])) < OLDEST_GLIBC:
        return "the ROS 2 wheels need a Linux with glibc 2.28 or newer"
    if sys.implementation.name != "cpython" or sys.version_info[:2] not in PYTHON_VERSIONS:
        python = f"{platform.python_implementation()} {platform.python_version()}"
        return f"there are no ROS 2 wheels for {python}, only for CPython 3.10 to 3.13"
    return None


def use_wheels(environment: MutableMapping[str, str], prefix: Path) -> None:
    """Makes the Python environment at `prefix`, which holds the wheels, the ROS 2 of `environment`."""
    prepend(environment, "AMENT_PREFIX_PATH", [prefix])
    prepend(environment, "CMAKE_PREFIX_PATH", [prefix])
    prepend(environment, "PATH", [prefix / "bin"])
    prepend(environment, "LD_LIBRARY_PATH", [prefix / "lib", *sorted((prefix / PYTHON_FOLDER).glob("ros_*.libs"))])
    # Without this each Python process starts twice, as the wheels set the library path and execute it again.
    environment["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"
    environment.setdefault("ROS_DISTRO", "jazzy")


def patch_wheels(prefix: Path) -> None:
    """Points the wheels' CMake files at this environment; as shipped they name folders of their builder."""
    packages = prefix / PYTHON_FOLDER
    replacements = {
        r"/opt/python/[^/]+/include/python3\.\d+": sysconfig.get_path("include"),
        # NumPy 1 keeps its headers in core/, NumPy 2 in _core/.
        r"/opt/python/[^;\"]+/numpy/_?core/include": str(next(packages.glob("numpy/*core/include"), packages)),
        r"/usr/lib64/libtinyxml2\.so": str(next(packages.glob("ros_fastrtps.libs/libtinyxml2*"), "tinyxml2")),
    }
    # This file is patched last, so it tells at a glance whether all were, even after pip put the originals back.
    witness = prefix / "share/std_msgs/cmake/export_std_msgs__rosidl_generator_pyExport.cmake"
    if "/opt/python/" not in witness.read_text(encoding="utf-8"):
        return
    for path in sorted(prefix.glob("share/*/cmake/*.cmake"), key=witness.__eq__):
        text = patched = path.read_text(encoding="utf-8")
        for pattern, replacement in replacements.items():
            patched = re.sub(pattern, replacement.replace("\\", r"\\"), patched)
        if patched != text:
            replace_text(path, patched)
