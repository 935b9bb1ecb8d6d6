"""The one-way lanes that closures have turned into traps: a robot could drive in, and not come back."""

from collections.abc import Collection

from mws_core.model.site import Site

Ends = tuple[str, str]
"""The locations at the two ends of a lane."""


def with_traps(closed: Collection[Ends], site: Site) -> list[Ends]:
    """The `closed` lanes, and the traps that no robot enters while they are closed. `site` has every lane open.

    A trap leads from a side with work to do into a smaller pocket, such as a parking whose only exit is closed. A robot
    that parks there would be lost to the fleet. With the way in closed too, it is cut off from its parking instead, and
    works on.
    """
    if not closed:
        return []
    open_site = site.without_lanes(closed)
    one_way = [(lane.source, lane.target) for lane in open_site.lanes if lane.one_way]
    no_way_back = [(a, b) for a, b in one_way if site.reaches(b, a) and not open_site.reaches(b, a)]
    return [*closed, *(ends for ends in no_way_back if _leads_into_a_pocket(ends, open_site))]


def lanes_away_from(home: str, closed: Collection[Ends], site: Site) -> list[Ends]:
    """The lanes of `site` on which a robot would lose its way back to `home`, while those `closed` are closed."""
    open_site = site.without_lanes(closed)
    one_way = [(lane.source, lane.target) for lane in open_site.lanes if lane.one_way]
    return [(a, b) for a, b in one_way if open_site.reaches(a, home) and not open_site.reaches(b, home)]


def _leads_into_a_pocket(lane: Ends, site: Site) -> bool:
    """Whether each side beyond a lane has fewer places than the one before it, and none has the only charger."""
    source, target = lane
    here = site.side(source)
    beyond = site.times_from(target)
    if here.isdisjoint(site.chargers) and any(charger in beyond for charger in site.chargers):
        return False
    places = _workplaces(here, site)
    sides = {site.side(place) for place in site.places if place in beyond}
    return places > 1 and all(_workplaces(side, site) < places for side in sides)


def _workplaces(side: Collection[str], site: Site) -> int:
    locations = (site.locations[name] for name in side)
    return sum(not (at.waypoint or at.parking_spot) for at in locations)
