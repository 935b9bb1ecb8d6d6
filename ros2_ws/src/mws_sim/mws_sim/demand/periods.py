"""Demand as rates: so many orders an hour in each period of the day, with weights for the products and places."""

import random
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import time
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field, model_validator

from mws_core import InputError
from mws_core.calendar.times_of_day import parse_time
from mws_core.errors import KeyPath, shown
from mws_core.fields import MAX_NUMBER, Model, Name
from mws_core.files.parsing.source import Source
from mws_core.rules.spelling import loosely
from mws_core.text.quantities import parse_number
from mws_sim.demand.arrivals import Arrival
from mws_sim.demand.menu import MOST_ORDERS, Menu, free_id
from mws_sim.demand.poisson import poisson_times

DAY = 86_400
_HOUR = 3600


def _seconds_after_midnight(written: object) -> int:
    text = str(written).strip().lower()
    if re.fullmatch(r"\d\d?", text):
        text += ":00"
    if text in ("24:00", "24:00:00", "2400", "midnight"):
        return 0
    clock = parse_time(text)
    if clock is None or clock.tzinfo:
        raise ValueError(f"must be a time of day on the site's clocks, such as 07:30 or 2pm, not {shown(written)}")
    return clock.hour * 3600 + clock.minute * 60 + clock.second


def _by_name(written: object) -> object:
    """Weights may also be a list, or a text such as `tea: 3, soup`. A name with no weight has 1."""
    entries = re.split(r"[;\n]|,(?!\d+ ?%?(?:$|[,;]))", written) if isinstance(written, str) else written
    if isinstance(entries, dict) and all(weight is None for weight in entries.values()):
        entries = list(entries)  # YAML reads `{tea, soup}` so
    if isinstance(entries, int):
        entries = [entries]
    if not isinstance(entries, list):
        return written
    weights: dict[object, object] = {}
    for entry in entries:
        if isinstance(entry, dict):
            weights |= entry
        elif weighed := re.fullmatch(r"(.+?) *[:=] *([\d.,]+ ?%?)", str(entry).strip()):
            weights[weighed[1]] = weighed[2]
        else:
            weights[str(entry).strip()] = 1
    return weights


def _without_unit(written: object) -> object:
    """`40/h` is 40, and as weights only count against each other, `75%` is 75."""
    return parse_number(re.sub(r" ?(%|/ ?h(our)?|an hour)$", "", written) if isinstance(written, str) else written)


_TimeOfDay = Annotated[int, BeforeValidator(_seconds_after_midnight)]
_Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(_without_unit)]
_Weights = Annotated[dict[Name, _Amount] | None, BeforeValidator(_by_name)]


class _WrittenPeriod(Model):
    start: _TimeOfDay = Field(alias="from")
    end: _TimeOfDay = Field(alias="to")
    per_hour: _Amount
    products: _Weights = None
    places: _Weights = None

    @model_validator(mode="before")
    @classmethod
    def _keys_as_typed(cls, written: object) -> object:
        """`Per hour` is `per_hour`, unless that would make two keys one."""
        if not isinstance(written, dict):
            return written
        spelt = {loosely(str(key)).replace(" ", "_"): value for key, value in written.items()}
        return spelt if len(spelt) == len(written) else written


class Period(NamedTuple):
    """A span of the day in which orders come at a steady rate.

    Attributes:
        start: In seconds after midnight.
        hours: Its length. It may run past midnight.
        per_hour: The mean number of orders an hour.
        products: The weight of each that can be ordered.
        places: By product, the weight of each place that the fleet can bring it to.
        keeps_hours: Whether a product is ordered only within its `hours`. One that the file names is ordered anyway.
    """

    start: int
    hours: float
    per_hour: float
    products: Mapping[str, float]
    places: Mapping[str, Mapping[str, float]]
    keeps_hours: bool = False


@dataclass(frozen=True)
class DailyDemand:
    """A `Demand` of Poisson arrivals from a `menu`, in `periods` of each day. Overlapping ones add up."""

    menu: Menu
    periods: Sequence[Period]

    @property
    def opens(self) -> time:
        """The start of the earliest period."""
        minutes, seconds = divmod(self._first, 60)
        return time(*divmod(minutes, 60), seconds)

    def arrivals(self, seed: int = 0, days: int | None = None, taken: Collection[str] = ()) -> list[Arrival]:
        """As in `Demand`. By default it covers one day."""
        days = days or 1
        expected = days * sum(period.per_hour * period.hours for period in self.periods)
        if expected > MOST_ORDERS:
            raise InputError(f"that demand is about {expected:,.0f} orders, and the limit is {MOST_ORDERS:,}", "demand")
        rng = random.Random(f"demand {seed}")
        drawn = []
        for day in range(days):
            for period in self.periods:
                for offset in poisson_times(rng, period.per_hour, period.hours):
                    if products := self._on_offer(period, period.start + offset):
                        product = _draw(rng, products)
                        place = _draw(rng, period.places[product])
                        drawn.append((day * DAY + period.start - self._first + offset, product, place))
        return [
            Arrival(seconds, self.menu.order(free_id(product, number, taken), product, place))
            for number, (seconds, product, place) in enumerate(sorted(drawn), 1)
        ]

    def _on_offer(self, period: Period, after_midnight: float) -> dict[str, float]:
        return {
            product: weight
            for product, weight in period.products.items()
            if not period.keeps_hours or self.menu.hours[product].is_open_on_some_day(after_midnight)
        }

    @property
    def _first(self) -> int:
        return min(period.start for period in self.periods)


def read_periods(source: Source, menu: Menu) -> DailyDemand:
    """The `demand` list of the parsed file `source`, checked against the `menu`. Raises InputError."""
    if isinstance(source.data, list):
        source.nest("demand")
    if not isinstance(source.data, dict):
        source.fail((), f"a demand file has a `demand` list, or is a fleet's exported jobs; not {shown(source.data)}")
    source.check_keys(["demand"])
    if isinstance(source.data.get("demand"), dict):
        source.data["demand"] = [source.data["demand"]]
    periods = []
    for i, entry in enumerate(source.entries("demand", list)):
        path = ("demand", i)
        written = source.validate(_WrittenPeriod, entry, path, f"period {i + 1}")
        if written and written.per_hour:
            periods.append(_period(source, path, written, menu))
    source.finish()
    if not periods:
        source.fail(("demand",), 'no period has orders; write one such as {from: "07:00", to: "09:30", per_hour: 40}')
    return DailyDemand(menu, periods)


def _period(source: Source, path: KeyPath, written: _WrittenPeriod, menu: Menu) -> Period:
    """Problems are noted in `source`. What it names must be deliverable; of what it leaves open, anything may be."""
    if written.start == written.end != 0:
        source.add((*path, "to"), 'the period ends when it starts; for a whole day, write "00:00" to "24:00"')
    if _HOUR <= written.end < written.start < 13 * _HOUR:
        hours = (DAY + written.end - written.start) / _HOUR
        cause = f"the period ends the next morning, after {hours:g} hours; for the afternoon, write 17:00 or 5pm"
        source.warn_at(source.line((*path, "to")), cause)
    products = _weights(source, (*path, "products"), written.products, menu.products, menu.product)
    places = _weights(source, (*path, "places"), written.places, menu.places, menu.place)
    served = {
        product: {place: weight for place, weight in places.items() if not menu.refusal(product, place)}
        for product in products
    }
    refused = [(product, place) for product in products for place in places if place not in served[product]]
    for product, place in refused:
        if written.products and not served[product]:
            source.add(
                (*path, "products"), f'no place of the period can get "{product}": {menu.refusal(product, place)}'
            )
            break
        if written.places and not any(place in reached for reached in served.values()):
            source.add(
                (*path, "places"), f'no product of the period can reach "{place}": {menu.refusal(product, place)}'
            )
            break
    if refused and not any(served.values()) and not (written.products or written.places):
        source.add(path, "the fleet can bring none of its products anywhere and get back")
    seconds = (written.end - written.start) % DAY or DAY
    on_offer = {product: weight for product, weight in products.items() if served[product]}
    return Period(written.start, seconds / 3600, written.per_hour, on_offer, served, written.products is None)


def _weights(
    source: Source,
    path: KeyPath,
    written: Mapping[str, float] | None,
    usual: Sequence[str],
    spelt: Callable[[str], str],
) -> dict[str, float]:
    """The weights above 0, by the names as `spelt`. If none are written, the `usual` names weigh alike."""
    if written is None:
        return dict.fromkeys(usual, 1)
    if not any(written.values()):
        source.add(path, f"{path[-1]}: give at least one a weight above 0, or leave the key out to have all alike")
    weights: dict[str, float] = {}
    for name, weight in written.items():
        try:
            known = spelt(name)
        except InputError as error:
            source.add((*path, name), str(error))
            continue
        if weight:
            weights[known] = weights.get(known, 0) + weight
    return weights


def _draw(rng: random.Random, weights: Mapping[str, float]) -> str:
    return rng.choices(list(weights), list(weights.values()))[0]
