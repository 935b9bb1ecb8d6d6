"""A scenario with a given number of robots and chargers."""

import itertools
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mws_core import InputError, Robot, Scenario, Site
from mws_core.rules.reachability import home_of
from mws_core.text.wording import counted
from mws_sim.sizing.spots import copy_of, free_spots

USUAL_CHARGER = 400
"""The watts of an added charger, on a site that has none to copy."""


class Choice(NamedTuple):
    """A fleet that could be bought: the `scenario` of this name, with so many `robots` and `chargers`."""

    scenario: str
    robots: int
    chargers: int


class Assumption(NamedTuple):
    """A sentence on something that the scenario lacks, which fleets from so many `robots` and `chargers` on have."""

    text: str
    robots: int = 0
    chargers: int = 0

    def holds_for(self, choice: Choice) -> bool:
        """Whether the fleet of this `choice` has the thing."""
        return choice.robots >= self.robots and choice.chargers >= self.chargers


class FleetBuilder:
    """Makes the fleets of one scenario. They have none of its `jobs`.

    A fleet takes the scenario's first robots and chargers, and beyond those copies the last ones onto free spots. Each
    robot and charger stands at the same place in every fleet that has it.

    Args:
        scenario: The one to start from.
        most_robots: In the largest fleet that will be asked for.
        most_chargers: Likewise.
        needed: The places that orders go to, which are kept free.

    Attributes:
        assumptions: One for each added robot and charger.
    """

    def __init__(self, scenario: Scenario, most_robots: int, most_chargers: int, needed: Collection[str]) -> None:
        self._scenario = scenario.model_copy(update={"jobs": ()})
        self.assumptions: list[Assumption] = []
        more_robots = max(0, most_robots - len(scenario.robots))
        more_chargers = max(0, most_chargers - len(scenario.site.chargers))
        self._site, spots = free_spots(self._scenario, more_robots + more_chargers, needed)
        self._robots = [*scenario.robots, *self._added_robots(more_robots, spots[:more_robots])]
        self._chargers = [*scenario.site.chargers.items(), *self._added_chargers(more_chargers, spots[more_robots:])]

    def fleet(self, robots: int, chargers: int) -> Scenario:
        """The scenario with so many `robots` and `chargers`. Raises InputError if the site has no room for them."""
        if robots > len(self._robots):
            raise InputError(f"the site has room to park only {counted(len(self._robots), 'robot')}")
        if chargers > len(self._chargers):
            raise InputError(f"the site has room for only {counted(len(self._chargers), 'charger')}")
        site = _with_chargers(self._site, dict(self._chargers[:chargers]))
        return self._scenario.model_copy(update={"site": site, "robots": tuple(self._robots[:robots])})

    def _added_robots(self, count: int, spots: list[str]) -> Iterator[Robot]:
        scenario = self._scenario
        last = scenario.robots[-1]
        if not scenario.traffic:
            # Robots that take no account of each other can share a place.
            spots = spots + [home_of(last, scenario.site)] * (count - len(spots))
        taken = {robot.name for robot in scenario.robots} | {station.name for station in scenario.stations}
        names = (name for n in itertools.count(len(scenario.robots) + 1) if (name := f"robot_{n}") not in taken)
        for number, place in enumerate(spots, len(scenario.robots) + 1):
            text = f"Robot {number} is a copy of {last.name}, and parks at {self._in_words(place)}."
            self.assumptions.append(Assumption(text, robots=number))
            yield copy_of(last, next(names), place)

    def _added_chargers(self, count: int, spots: list[str]) -> Iterator[tuple[str, float]]:
        """With no spot left, they go where the robots park."""
        own = self._scenario.site.chargers
        watts = [USUAL_CHARGER, *own.values()][-1]
        homes = (home_of(robot, self._site) for robot in self._robots)
        places = dict.fromkeys(place for place in (*spots, *homes) if place not in own)
        for number, place in enumerate(itertools.islice(places, count), len(own) + 1):
            text = f"Charger {number} gives {watts:g} W, at {self._in_words(place)}."
            self.assumptions.append(Assumption(text, chargers=number))
            yield place, watts

    def _in_words(self, place: str) -> str:
        if place in self._scenario.site.locations:
            return place
        at = self._site.locations[place]
        return f"a {place} (x: {at.x:g}, y: {at.y:g}), which the site does not have yet"


def _with_chargers(site: Site, chargers: dict[str, float]) -> Site:
    changed = {
        name: site.locations[name].model_copy(update={"charger": chargers.get(name)})
        for name in (*site.chargers, *chargers)
    }
    return site.model_copy(update={"locations": site.locations | changed})
