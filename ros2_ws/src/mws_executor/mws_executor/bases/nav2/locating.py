"""Finds where on the lanes a robot is, from its coordinates alone."""

from mws_core import Site


def locate(site: Site, last_place: str, x: float, y: float, radius: float) -> tuple[str, str]:
    """Return the ends of the nearest lane, the one to head for last; or twice a place that is within `radius`.

    Only the part of the level that is joined to `last_place` counts: levels share their coordinates.
    """
    level = site.locations[last_place].level
    points = {
        name: complex(place.x - x, place.y - y)
        for name, place in site.locations.items()
        if place.level == level and (site.reaches(last_place, name) or site.reaches(name, last_place))
    }
    nearest = last_place if abs(points[last_place]) <= radius else min(points, key=lambda name: abs(points[name]))
    lanes = [(a, b) for a, b in site.graph.edges if a in points and b in points and points[a] != points[b]]
    if abs(points[nearest]) <= radius or not lanes:
        return nearest, nearest

    def gaps(lane: tuple[str, str]) -> tuple[float, float]:
        a, b = points[lane[0]], points[lane[1]]
        along = min(max((-a / (b - a)).real, 0), 1)
        return round(abs(a + along * (b - a)), 6), abs(b)

    return min(lanes, key=gaps)
