"""Where a robot of a running fleet may go.

A single plan may end in a dead end, but a fleet works for ever. So each robot keeps to one side of the site: places
that all reach each other along open lanes.
"""

from collections.abc import Collection, Iterable

from mws_core.problem import RobotState
from mws_core.robots import Robot
from mws_core.site import Site


def home_of(robot: Robot, site: Site) -> str:
    """The place that `robot` must always be able to get back to. `site` has every lane open."""
    if resting_place := robot.parking or robot.end:
        return resting_place
    home = robot.start
    # A start that leads one way onto the floor, with no other place beside it, is a ramp and not a side to work on.
    places = frozenset(site.places)
    if len(site.side(home) & places) > 1:
        return home
    times = site.times_from(home)
    floors = (place for place in site.places if place in times and len(site.side(place) & places) > 1)
    return min(floors, key=times.__getitem__, default=home)


def side_for(place: str, home: str, site: Site, held_stops: Iterable[Collection[str]] = ()) -> frozenset[str]:
    """The places that a robot at `place` may be sent to, along the open lanes of `site`.

    That is its home's side, as long as a way leads there. It first finishes what it can of its claimed jobs, whose
    remaining stops are `held_stops`, on a side that it could not enter again.
    """
    here = site.side(place)
    if home in here or not site.reaches(place, home):
        return here
    if any(stops and here.issuperset(stops) for stops in held_stops):
        return here
    return site.side(home)


def at_home(home: str, site: Site) -> RobotState:
    """The state in which to ask whether a robot with this home could ever do a job."""
    return RobotState(home, side=site.side(home))


def resting_place(robot: Robot, place: str, side: Collection[str], site: Site) -> str:
    """Where a robot at `place` waits when it has nothing to do: its `parking`, else its `end`, else out of the way."""
    for wanted in (robot.parking, robot.end):
        if wanted and wanted in side:
            return wanted
    if not site.locations[place].waypoint:
        return place
    places = [name for name in site.places if name in side]
    return min(places, key=lambda name: site.travel(place, name), default=place)
