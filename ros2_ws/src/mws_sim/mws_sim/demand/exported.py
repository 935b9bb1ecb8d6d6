"""Demand as it really was: a fleet's exported jobs, ordered again by the same customers at the same times."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from typing import NamedTuple

from pydantic import ValidationError

from mws_core import InputError, Order, Scenario
from mws_core.calendar.times_of_day import parse_moment
from mws_core.errors import from_validation, shown
from mws_core.files.parsing.source import Source
from mws_core.text.wording import counted
from mws_sim.demand.arrivals import LONGEST_RUN, Arrival
from mws_sim.demand.menu import MOST_ORDERS, Menu, free_id
from mws_sim.demand.periods import DAY
from mws_sim.demand.tables import Header, rows_of

EXPORT_COLUMNS = ("product", "deliver_to", "submitted")
"""Those that a table must have to be an export."""


class _Row(NamedTuple):
    submitted: float
    """A Unix time."""
    order: Order
    owner: str


@dataclass(frozen=True)
class RecordedDemand:
    """A `Demand` of the `recorded` orders, whose times count from the time of day `opens` on the first day."""

    opens: time
    recorded: Sequence[Arrival]

    def arrivals(self, seed: int = 0, days: int | None = None, taken: Collection[str] = ()) -> list[Arrival]:
        """As in `Demand`. By default it covers all of its days. Every `seed` gives the same orders."""
        chosen = [arrival for arrival in self.recorded if days is None or arrival.time < days * DAY]
        if chosen[-1].time > LONGEST_RUN:
            raise InputError(f"the jobs span more than {LONGEST_RUN // DAY} days; take the first with --days", "demand")
        if len(chosen) > MOST_ORDERS:
            raise InputError(f"those are {len(chosen):,} orders, and the limit is {MOST_ORDERS:,}", "demand")
        arrivals = []
        for number, arrival in enumerate(chosen, 1):
            order = arrival.order.with_id(free_id(arrival.order.product or "", number, taken))
            arrivals.append(Arrival(arrival.time, order, arrival.owner))
        return arrivals


def read_export(source: Source, header: Header, scenario: Scenario) -> RecordedDemand:
    """The orders in the table that is the text of `source`, under its `header`. Raises InputError.

    Left out are the jobs of the `scenario` itself, which a run orders anyway, retries, returns, and jobs of no product.
    """
    menu = Menu(scenario)
    seen = {job.id for job in scenario.jobs}
    rows = []
    custom = []
    for line, cells in rows_of(source, header, scenario.products):
        if cells.get("id") in seen or cells.get("retry_of") or cells.get("return_of"):
            continue
        if cells.get("id"):
            seen.add(cells["id"])
        if not cells["product"]:
            custom.append(line)
            continue
        try:
            rows.append(_row(cells, menu, scenario.site.zone))
        except ValidationError as error:
            source.add_at(line, str(from_validation(error, "the order")))
        except (InputError, ValueError) as error:
            source.add_at(line, str(error))
    source.finish()
    if custom:
        source.warn_at(
            custom[0], f"left out: {counted(len(custom), 'row')} with no `product`, of which this is the first"
        )
    if not rows:
        source.fail((), "the file holds no order of a product, other than the scenario's own jobs")
    return _from_first_minute(sorted(rows, key=lambda row: row.submitted), scenario.site.zone)


def _from_first_minute(rows: Sequence[_Row], zone: tzinfo) -> RecordedDemand:
    start = rows[0].submitted // 60 * 60
    recorded = [Arrival(row.submitted - start, row.order, row.owner) for row in rows]
    return RecordedDemand(datetime.fromtimestamp(start, zone).time(), recorded)


def _row(cells: Mapping[str, str], menu: Menu, zone: tzinfo) -> _Row:
    product = menu.product(cells["product"])
    place = menu.place(cells.get("place") or cells["deliver_to"])
    if refusal := menu.refusal(product, place):
        raise InputError(refusal)
    submitted = _instant(cells, "submitted", zone)
    details: dict[str, object] = {"basket": cells.get("basket") or None}
    if cells.get("booked_for"):
        ahead = max(0, _instant(cells, "booked_for", zone) - submitted)
        if ahead > LONGEST_RUN:
            raise InputError(f"booked_for: that is more than {LONGEST_RUN // DAY} days ahead, which is the limit")
        details["deliver_in"] = ahead
    order = Order.model_validate(dict(menu.order(product, product, place)) | details)
    return _Row(submitted, order, cells.get("owner", ""))


def _instant(cells: Mapping[str, str], column: str, zone: tzinfo) -> float:
    try:
        moment = parse_moment(cells[column])
    except ValueError as error:
        raise ValueError(f"{column}: {error}") from None
    if not isinstance(moment.day, date):
        raise ValueError(f"{column}: must have a date, as in 2031-05-24 12:30, not {shown(cells[column])}")
    return moment.instant(zone, 0)
