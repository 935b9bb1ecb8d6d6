"""Loads scenarios and orders from files. The readers are imported on first use, so that commands start quickly."""

from collections.abc import Callable
from pathlib import Path

from mws_core.model.orders import Order
from mws_core.scenario import Scenario


def load_scenario(path: str | Path, warn: Callable[[str], None] | None = None) -> Scenario:
    """Read and check a scenario file. Raises InputError, with a line for each problem.

    `warn` gets a line for each thing in it, or in its map, that may have been meant otherwise.
    """
    from mws_core.files.parsing.source import Source
    from mws_core.files.scenario_file import read_scenario

    source = Source.open(path)
    scenario = read_scenario(source)
    if warn:
        for warning in source.warnings:
            warn(warning)
    return scenario


def load_orders(
    path: str | Path,
    scenario: Scenario | None = None,
    warn: Callable[[str], None] | None = None,
    *,
    replay: bool = False,
) -> tuple[Order, ...]:
    """Read a YAML, JSON, CSV or Excel file of orders. Raises InputError, with a line for each problem.

    An order with a quantity of three gives three orders.

    Args:
        path: The file.
        scenario: If given, the orders are also checked against its products, places and robots.
        warn: Gets a line for each thing that can be read, but may have been meant otherwise.
        replay: Whether the orders are for a simulation, so that a `deliver_at` in the past needs no warning.
    """
    from mws_core.files.order_file import read_orders

    return read_orders(Path(path), scenario, warn, replay)
