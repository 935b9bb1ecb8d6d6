"""Ament prefixes, and the environment variables that put one to use."""

import os
import sys
from collections.abc import Iterable, MutableMapping
from pathlib import Path

PYTHON_FOLDER = f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"
PACKAGE_INDEX = "share/ament_index/resource_index/packages"


def prepend(environment: MutableMapping[str, str], name: str, folders: Iterable[Path]) -> None:
    """Puts `folders` first on the search path `name`, once each."""
    entries = [*map(str, folders), *environment.get(name, "").split(os.pathsep)]
    environment[name] = os.pathsep.join(dict.fromkeys(filter(None, entries)))


def use_prefix(environment: MutableMapping[str, str], prefix: Path) -> None:
    """Does what sourcing the prefix's setup file would, without the half second that takes."""
    prepend(environment, "AMENT_PREFIX_PATH", [prefix])
    prepend(environment, "CMAKE_PREFIX_PATH", [prefix])
    prepend(environment, "LD_LIBRARY_PATH", [prefix / "lib"])
    prepend(environment, "PYTHONPATH", [prefix / PYTHON_FOLDER])


def prefixes_with(package: str) -> list[Path]:
    """The sourced prefixes that hold a ROS package, the one in force first."""
    prefixes = map(Path, filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)))
    return [prefix for prefix in prefixes if (prefix / PACKAGE_INDEX / package).exists()]
