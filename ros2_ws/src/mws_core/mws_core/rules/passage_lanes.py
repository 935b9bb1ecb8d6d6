"""Which lanes close with a door or a lift."""

from collections import defaultdict

from mws_core.model.rides import is_ride
from mws_core.model.site import Site
from mws_core.rules.traps import Ends


def passage_lanes(site: Site) -> dict[tuple[str, str], list[Ends]]:
    """By kind ("door" or "lift") and name, the lanes through that door, or that lift's rides.

    The way out of a cabin stays open, so that a robot in a closed lift can leave it.
    """
    lanes: dict[tuple[str, str], list[Ends]] = defaultdict(list)
    for lane in site.lanes:
        for door in lane.doors:
            lanes["door", door].append((lane.source, lane.target))
        if is_ride(site, lane) and (lift := site.lift_of(lane)):
            lanes["lift", lift].append((lane.source, lane.target))
    return {("lift", name): [] for name in site.lift_names} | lanes
