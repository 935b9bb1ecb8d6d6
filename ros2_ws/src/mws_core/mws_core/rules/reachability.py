"""Where a robot of a running fleet may go.

A single plan may end in a dead end, but a fleet works for ever. So each robot keeps to one **side** of the site: a
strongly connected component of the open lanes, whose places all reach each other.
"""

from collections.abc import Collection, Iterable

from mws_core.model.own_site import site_for
from mws_core.model.problem import RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Site


def home_of(robot: Robot, site: Site) -> str:
    """The place that `robot` must always be able to get back to. `site` has every lane open.

    That is its `parking`, else its `end`, else its `start`. Under traffic control, each of its routes ends there.
    """
    if stated := robot.parking or robot.end:
        return stated
    home = robot.start
    site = site_for(robot, site)
    # A robot may start in a shed that it can only leave, by a one-way lane. It cannot work from there, so its home is
    # the nearest place on a side with more than one place.
    places = frozenset(site.places)
    if len(site.side(home) & places) > 1:
        return home
    times = site.times_from(home)
    floors = (place for place in site.places if place in times and len(site.side(place) & places) > 1)
    return min(floors, key=times.__getitem__, default=home)


def homes_of(robots: Iterable[Robot], site: Site) -> frozenset[str]:
    """The homes of a whole fleet. `site` has every lane open."""
    return frozenset(home_of(robot, site) for robot in robots)


def serves(robot: Robot, places: Iterable[str], site: Site) -> bool:
    """Whether the lanes of `site` that `robot` takes lead from its `start` to each of the `places`."""
    own = site_for(robot, site)
    return all(own.reaches(robot.start, place) for place in places)


def stated_parking(robot: Robot, side: Collection[str]) -> str | None:
    """The robot's `parking`, else its `end`, if that is among the places of `side`."""
    return next((place for place in (robot.parking, robot.end) if place and place in side), None)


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


def robot_at_home(robot: Robot, site: Site) -> RobotState:
    """As `at_home`, for a `robot` of the scenario on its own lanes of `site`, which has every lane open."""
    return at_home(home_of(robot, site), site_for(robot, site))
