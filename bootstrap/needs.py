"""What each command needs set up, so that none waits for more than that."""

from enum import Flag, auto


class Needs(Flag):
    """What a command needs beyond the Python libraries: the compiled searches, ROS, or the tools for tests."""

    NOTHING = 0
    KERNELS = auto()
    ROS = auto()
    TOOLS = auto()


def needs_of(arguments: list[str]) -> Needs:
    """What `./mws ARGUMENTS` needs. A command that is not listed here is taken to need ROS."""
    match arguments:
        case ["test", *_] | ["exec", "pytest", *_]:
            return Needs.ROS | Needs.KERNELS | Needs.TOOLS
        case ["exec", "ruff" | "mypy" | "lint-imports", *_]:
            return Needs.TOOLS
        case ["exec", *_]:
            return Needs.ROS | Needs.KERNELS
        case _ if not arguments or arguments[0].startswith("-") or "--help" in arguments:
            return Needs.NOTHING
        case ["doctor", *options] if "--fleet" in options:
            return Needs.ROS
        case ["backup" | "restore", *_]:
            return Needs.NOTHING
        case ["check" | "doctor" | "export" | "init" | "schema" | "token", *_]:
            return Needs.NOTHING
        case ["plan" | "simulate", *_]:
            return Needs.KERNELS
        case ["up", *_]:
            return Needs.ROS | Needs.KERNELS
        case _:
            return Needs.ROS
