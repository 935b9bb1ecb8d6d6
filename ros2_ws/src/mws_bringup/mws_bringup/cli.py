"""Keeps `ros2 run mws_bringup mws` and `python -m mws_bringup.cli` working. The command line is in mws_cli."""

import importlib

from mws_core.moved import forward_names

# By name, as mws_cli depends on this package and colcon allows no circle.
__getattr__ = forward_names(__name__, app="mws_cli.cli:app", VERSION="mws_cli.cli:VERSION")


def main() -> None:
    """Run the `mws` command line."""
    importlib.import_module("mws_cli.cli").main()


if __name__ == "__main__":
    main()
