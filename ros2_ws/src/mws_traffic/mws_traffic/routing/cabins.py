"""Which ways into, in and out of the lifts are open during an alarm, or for a robot in a lift that has failed."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mws_core import Site
from mws_core.model.rides import boardings, ride_ends
from mws_core.rules.traps import Ends


class CabinCells(NamedTuple):
    """Cells by their ends, in the direction of travel."""

    barred: frozenset[Ends] = frozenset()
    opened: frozenset[Ends] = frozenset()
    """They may be taken, though their lanes are closed."""


class Cabins:
    """Gets robots out of the lifts of a `site`, whose lanes are cut into cells.

    In an alarm no robot boards, and only a ride that has begun is finished. A lift in fire mode goes to a level of its
    own choice, and opens there. A robot in it has then made that ride, whichever it had asked for.
    """

    def __init__(self, site: Site) -> None:
        self._at = site.locations
        self._rides = ride_ends(site)
        self._boardings = boardings(site)

    def cells(self, alarm: bool, ways: Iterable[Sequence[str]], open_at: Mapping[str, str]) -> CabinCells:
        """What is barred and opened now.

        Args:
            alarm: Whether the alarm is on.
            ways: The points that each robot holds, from the last one that it passed.
            open_at: By the name of each lift that is out of service and stands open, its level.
        """
        if not (alarm or open_at):
            return CabinCells()
        barred = self._rides | self._boardings if alarm else set()
        opened: set[Ends] = set()
        for way in ways:
            lift = self._at[way[0]].lift if way else None
            if lift is None:
                continue
            if lift not in open_at:
                barred -= self._rides.intersection(itertools.pairwise(way[:2]))
            elif self._at[way[0]].level != open_at[lift]:
                opened.update(itertools.pairwise(self._rides_to(open_at[lift], way[0])))
                barred |= self._exits_not_on(open_at[lift], lift)
        return CabinCells(frozenset(barred), frozenset(opened))

    def _rides_to(self, level: str, cabin: str) -> list[str]:
        """The cabins from this one to that on `level`, by the fewest rides; empty if the site has no such cabin."""
        paths = {cabin: [cabin]}
        frontier = [cabin]
        for here in frontier:
            if self._at[here].level == level:
                return paths[here]
            for source, target in sorted(self._rides):
                if source == here and target not in paths:
                    paths[target] = [*paths[here], target]
                    frontier.append(target)
        return []

    def _exits_not_on(self, level: str, lift: str) -> set[Ends]:
        at = self._at
        return {
            (cabin, landing)
            for landing, cabin in self._boardings
            if at[cabin].lift == lift and at[cabin].level != level
        }
