"""What a page must know to keep its catalogue right: which scenario runs, and what is closed."""

import functools
import time

from pydantic import BaseModel, Field

from mws_core import Scenario
from mws_core.calendar.hours import OpeningHours
from mws_core.reloading.editions import edition_of
from mws_core.rules.opening import Opening
from mws_core.runtime.clock import Clock


class MenuView(BaseModel):
    """The part of the catalogue that is pushed to open pages."""

    edition: str = Field(description="Changes with each reload of the scenario.")
    closed: dict[str, float | None] = Field(
        description="The products that are closed now, each with the Unix time at which it opens; null if it will not."
    )
    closed_stations: dict[str, float | None] = Field(description="The same for stations.")


class Menu:
    """Makes the `MenuView` of a `scenario`, at the Unix time that `utc` tells. Any thread may use it.

    Attributes:
        stations: Those of that scenario.
    """

    def __init__(self, scenario: Scenario, utc: Clock = time.time) -> None:
        self._utc = utc
        self.take(scenario)

    def take(self, scenario: Scenario) -> None:
        """Go on with a reloaded `scenario`."""
        self.stations = scenario.stations
        self._view_at = functools.lru_cache(1)(functools.partial(_view, scenario, edition_of(scenario).digest))

    def view(self) -> MenuView:
        """The menu as it is now. Hours are whole minutes, so it is worked out once in each."""
        return self._view_at(self._utc() // 60 * 60)


def _view(scenario: Scenario, edition: str, now: float) -> MenuView:
    zone = scenario.site.zone
    products = {name: Opening.of(scenario, product).hours for name, product in scenario.products.items()}
    stations = {station.name: OpeningHours.of(station.hours) for station in scenario.stations}

    def closed(hours_by_name: dict[str, OpeningHours]) -> dict[str, float | None]:
        return {name: hours.opens(now, zone) for name, hours in hours_by_name.items() if not hours.is_open(now, zone)}

    return MenuView(edition=edition, closed=closed(products), closed_stations=closed(stations))
