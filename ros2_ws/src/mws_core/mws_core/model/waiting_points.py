"""Where on a site a robot may stand and wait."""

from collections import defaultdict

from mws_core.model.site import Site


def doorways(site: Site) -> dict[str, str]:
    """The locations that lie in a door, each with its name. All lanes from such a location pass through that door."""
    doors_by_neighbour: dict[str, dict[str, set[str]]] = defaultdict(dict)
    for lane in site.lanes:
        doors_by_neighbour[lane.source][lane.target] = set(lane.doors)
        doors_by_neighbour[lane.target][lane.source] = set(lane.doors)
    shared = {name: set.intersection(*doors.values()) for name, doors in doors_by_neighbour.items() if len(doors) > 1}
    return {name: min(doors) for name, doors in shared.items() if doors}


def waiting_points(site: Site) -> list[bool]:
    """By location, whether a robot may wait there: not in a lift, in a doorway or on a pass-through point."""
    in_a_door = doorways(site)
    return [not (at.lift or at.passthrough or name in in_a_door) for name, at in site.locations.items()]
