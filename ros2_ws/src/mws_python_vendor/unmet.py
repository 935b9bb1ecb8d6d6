"""Prints the lines of a requirements file that the running Python does not meet."""

import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from packaging.requirements import Requirement


def met(requirement: Requirement) -> bool:
    """Whether a version that fits the `requirement` is installed."""
    try:
        return version(requirement.name) in requirement.specifier
    except PackageNotFoundError:
        return False


if __name__ == "__main__":
    lines = [line for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    print(", ".join(line for line in lines if line and not met(Requirement(line))))
