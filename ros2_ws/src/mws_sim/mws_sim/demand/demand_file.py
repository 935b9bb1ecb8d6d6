"""Reads a demand file, whichever of the two kinds it is."""

from collections.abc import Callable, Collection
from datetime import time
from pathlib import Path
from typing import Protocol

from mws_core import InputError, Scenario
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import read_text
from mws_core.files.sheets.table import is_table
from mws_core.files.sheets.workbook import is_workbook, read_sheets
from mws_sim.demand.arrivals import Arrival
from mws_sim.demand.exported import find_header, read_export
from mws_sim.demand.menu import Menu
from mws_sim.demand.periods import read_periods


class Demand(Protocol):
    """What customers order, and when."""

    @property
    def opens(self) -> time:
        """The time of day, on the site's clocks, from which the arrivals count."""

    def arrivals(self, seed: int = 0, days: int | None = None, taken: Collection[str] = ()) -> list[Arrival]:
        """Its orders, in the order of time. Raises InputError if they are too many.

        Args:
            seed: The same seed gives the same orders.
            days: For how many days they come.
            taken: The ids that none of them may have.
        """


def load_demand(path: str | Path, scenario: Scenario, warn: Callable[[str], None] = lambda _: None) -> Demand:
    """Read periods from YAML or JSON, or exported jobs from CSV or Excel. Raises InputError, with every problem.

    Args:
        path: The file.
        scenario: The fleet that is to meet the demand.
        warn: Gets a line for each thing that is left out.
    """
    path = Path(path)
    if not scenario.products:
        raise InputError(f"{path}: a demand is for the scenario's `products`, and it has none", "demand")
    workbook = is_workbook(path)
    names = [*scenario.site.locations, *scenario.products]
    texts = list(read_sheets(path).values()) if workbook else [read_text(path, names)]
    tables = [(text, header) for text in texts if (header := find_header(text))]
    if len(tables) > 1:
        raise InputError(f"{path}: several sheets hold jobs; join them, or save each as a file of its own")
    if tables:
        [(text, header)] = tables
        source = Source(path, text, lambda _: 0)
        demand = read_export(source, header, scenario)
        for warning in source.warnings:
            warn(warning)
        return demand
    if workbook or is_table(path, texts[0]):
        columns = "`product`, `deliver_to` and `submitted`"
        raise InputError(f"{path}: exported jobs have the columns {columns}; a sheet of orders goes with --orders")
    return read_periods(Source.parse(path, texts[0]), Menu(scenario))
