"""Finds where on the lanes a robot is, from its coordinates alone."""

from mws_core import Site


def locate(site: Site, last_place: str, x: float, y: float, radius: float) -> tuple[str, str]:
    """Return the ends of the nearest lane, with the one to head for second. At a place, return that place twice.

    Args:
        site: The locations and lanes.
        last_place: Where the robot was last. Only the part of its level that is joined to it counts, since levels share
            their coordinates.
        x: The robot's position, in metres.
        y: Likewise.
        radius: The metres from a place within which the robot is at it.
    """
    level = site.locations[last_place].level
    # Each point is a complex number, with the robot at the origin: `abs` is then its distance from the robot.
    points = {
        name: complex(place.x - x, place.y - y)
        for name, place in site.locations.items()
        if place.level == level and (site.reaches(last_place, name) or site.reaches(name, last_place))
    }
    if abs(points[last_place]) <= radius:
        return last_place, last_place
    nearest = min(points, key=lambda name: abs(points[name]))
    lanes = [(a, b) for a, b in site.graph.edges if a in points and b in points and points[a] != points[b]]
    if abs(points[nearest]) <= radius or not lanes:
        return nearest, nearest

    def distances(lane: tuple[str, str]) -> tuple[float, float]:
        """To the lane, and to its end, which decides between the two directions of a lane."""
        a, b = points[lane[0]], points[lane[1]]
        along = min(max((-a / (b - a)).real, 0), 1)
        return round(abs(a + along * (b - a)), 6), abs(b)

    return min(lanes, key=distances)
