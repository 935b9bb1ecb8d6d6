"""Where a robot waits during an alarm: its **shelter** is the best place that it can get to without a lift."""

from collections import defaultdict
from collections.abc import Mapping
from enum import IntEnum

from mws_core.model.rides import ride_ends
from mws_core.model.site import Site
from mws_core.model.waiting_points import waiting_points


class ShelterRank(IntEnum):
    """How much a robot that stands at a place is in people's way, the least first."""

    REFUGE = 0
    PARKING = 1
    """A `parking_spot`, a `holding_point`, or the robot's own home if that is a dead end."""
    DEAD_END = 2
    THROUGH_WAY = 3
    BEFORE_A_PASSAGE = 4
    """On a through way next to a door, or on the landing of a lift."""

    @property
    def is_clear(self) -> bool:
        """Whether people need not pass a robot that stands there."""
        return self <= ShelterRank.DEAD_END


def shelter_ranks(site: Site) -> dict[str, ShelterRank]:
    """The rank of each location of `site` at which a robot may wait.

    `site` has every lane, also those that are closed or that a robot does not take: people use them all.
    """
    neighbours: dict[str, set[str]] = defaultdict(set)
    at_a_door = set()
    for lane in site.lanes:
        neighbours[lane.source].add(lane.target)
        neighbours[lane.target].add(lane.source)
        if lane.doors:
            at_a_door |= {lane.source, lane.target}
    landings = {end for end, _ in ride_ends(site)}
    landings |= {landing for name, at in site.locations.items() if at.lift for landing in neighbours[name]}

    def rank(name: str) -> ShelterRank:
        at = site.locations[name]
        if at.refuge:
            return ShelterRank.REFUGE
        if at.parking_spot:
            return ShelterRank.PARKING
        is_dead_end = len(neighbours[name]) <= 1
        if name in landings or (name in at_a_door and not is_dead_end):
            return ShelterRank.BEFORE_A_PASSAGE
        if at.holding_point:
            return ShelterRank.PARKING
        return ShelterRank.DEAD_END if is_dead_end else ShelterRank.THROUGH_WAY

    return {name: rank(name) for name, may_wait in zip(site.locations, waiting_points(site), strict=True) if may_wait}


def ranks_for(home: str, ranks: Mapping[str, ShelterRank], site: Site) -> dict[str, ShelterRank]:
    """The `ranks` for a robot with this `home`, without the places that it could never get back from.

    `site` has the lanes that this robot takes, open or closed. It prefers its home to another dead end, which may be
    somebody's room.
    """
    own = {place: rank for place, rank in ranks.items() if site.reaches(place, home)}
    if own.get(home) is ShelterRank.DEAD_END:
        own[home] = ShelterRank.PARKING
    return own


def nearest_shelter(place: str, ranks: Mapping[str, ShelterRank], floor: Site) -> str | None:
    """The nearest of the best shelters for a robot at `place` that has the lanes to itself; None if it reaches none.

    Args:
        place: Where the robot is, or the place that it comes to next.
        ranks: From `ranks_for`.
        floor: The site with only its open lanes, and no rides.
    """
    level = floor.locations[place].level
    times = floor.times_from(place)
    reached = [name for name in ranks if name in times and floor.locations[name].level == level]
    return min(reached, key=lambda name: (ranks[name], times[name]), default=None)
