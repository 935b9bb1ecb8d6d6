"""What each command needs set up, so that none waits for more than that."""

from enum import Flag, auto


class Needs(Flag):
    """What a command needs beyond the Python libraries.

    KERNELS are the compiled searches, for a command whose results must not depend on whether they are there yet.
    ROUTE_SEARCH is traffic control's alone. PACKAGES is the colcon build, by which ROS's own tools find the packages.
    """

    NOTHING = 0
    KERNELS = auto()
    ROS = auto()
    TOOLS = auto()
    PACKAGES = auto()
    ROUTE_SEARCH = auto()


def needs_of(arguments: list[str]) -> Needs:
    """What `./mws ARGUMENTS` needs. A command that is not listed here is taken to need ROS."""
    match arguments:
        case ["test", *_] | ["exec", "pytest", *_]:
            return Needs.ROS | Needs.PACKAGES | Needs.KERNELS | Needs.TOOLS
        case ["exec", "ruff" | "mypy" | "lint-imports", *_]:
            return Needs.TOOLS
        case ["exec", *_]:
            return Needs.ROS | Needs.PACKAGES | Needs.KERNELS
        case _ if not arguments or arguments[0].startswith("-") or "--help" in arguments:
            return Needs.NOTHING
        case ["doctor", *options] if "--fleet" in options:
            return Needs.ROS
        case ["backup" | "restore", *_]:
            return Needs.NOTHING
        case ["check" | "doctor" | "export" | "init" | "plan" | "schema" | "token", *_]:
            return Needs.NOTHING
        case ["simulate" | "size", *_]:
            return Needs.KERNELS
        case ["up", *_]:
            return Needs.ROS | Needs.ROUTE_SEARCH
        case _:
            return Needs.ROS
