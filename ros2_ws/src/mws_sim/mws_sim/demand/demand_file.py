"""Reads a demand file, whichever of the two kinds it is."""

from collections.abc import Callable, Collection
from datetime import time
from pathlib import Path
from typing import Protocol

from mws_core import InputError, Scenario
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import read_text
from mws_core.files.sheets.headings import column_of
from mws_core.files.sheets.table import is_table
from mws_core.files.sheets.workbook import is_workbook, read_sheets
from mws_sim.demand.arrivals import Arrival
from mws_sim.demand.exported import EXPORT_COLUMNS, read_export
from mws_sim.demand.menu import Menu
from mws_sim.demand.periods import read_periods
from mws_sim.demand.tables import Header, find_header, rows_of

_PERIOD_COLUMNS = ("from", "to", "per_hour")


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
    """Read periods from YAML, JSON, CSV or Excel, or exported jobs. Raises InputError, with every problem.

    Args:
        path: The file.
        scenario: The fleet that is to meet the demand.
        warn: Gets a line for each thing that is left out, or may have been meant otherwise.
    """
    path = Path(path)
    if not scenario.products:
        raise InputError(f"{path}: a demand is for the scenario's `products`, and it has none", "demand")
    workbook = is_workbook(path)
    names = [*scenario.site.locations, *scenario.products]
    texts = list(read_sheets(path).values()) if workbook else [read_text(path, names)]
    tables = [
        (text, header)
        for text in texts
        if (header := find_header(text, EXPORT_COLUMNS) or find_header(text, _PERIOD_COLUMNS))
    ]
    if len(tables) > 1:
        raise InputError(f"{path}: several sheets hold a demand; join them, or save each as a file of its own")
    demand: Demand
    if tables:
        [(text, header)] = tables
        source = Source(path, text, lambda _: 0)
        if set(header.columns).issuperset(EXPORT_COLUMNS):
            demand = read_export(source, header, scenario)
        else:
            source = _periods_in(source, header, scenario)
            demand = read_periods(source, Menu(scenario))
    elif workbook or (texts[0].strip() and is_table(path, texts[0])):
        kinds = "exported jobs have the columns `product`, `deliver_to` and `submitted`"
        kinds += ", and periods have `from`, `to` and `per_hour`"
        raise InputError(f"{path}: {kinds}; a sheet of orders goes with --orders")
    else:
        source = Source.parse(path, texts[0])
        demand = read_periods(source, Menu(scenario))
    for warning in source.warnings:
        warn(warning)
    return demand


def _is_a_note(heading: str) -> bool:
    column = column_of(heading)
    return column is not None and column.name == "note"


def _periods_in(table: Source, header: Header, scenario: Scenario) -> Source:
    """A `table` with a period in each row, as if it had been written as a `demand` list."""
    rows = list(rows_of(table, header, scenario.products))
    table.finish()
    periods = [{key: cell for key, cell in cells.items() if cell and not _is_a_note(key)} for _, cells in rows]
    source = Source(table.path, {"demand": periods}, lambda keys: rows[int(keys[1])][0] if len(keys) > 1 else 0)
    source.take_notes(table)
    return source
