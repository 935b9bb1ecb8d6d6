"""Loads scenarios and orders from files. The readers are imported on first use, so that commands start quickly."""

from pathlib import Path

from mws_core.orders import Order
from mws_core.scenario import Scenario


def load_scenario(path: str | Path) -> Scenario:
    """Read and check a scenario file. Raises InputError, with a line for each problem."""
    from mws_core.reading.scenario_file import read_scenario
    from mws_core.reading.source import Source

    return read_scenario(Source.open(path))


def load_orders(path: str | Path, scenario: Scenario | None = None) -> tuple[Order, ...]:
    """Read a YAML, JSON or CSV file of orders, whole or not at all. Raises InputError, with a line for each problem.

    With a `scenario`, also check that its fleet can do them.
    """
    from mws_core.reading.order_file import read_orders

    return read_orders(Path(path), scenario)
