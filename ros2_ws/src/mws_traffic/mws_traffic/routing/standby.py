"""Keeps robots on standby out of everybody's way.

Such a robot has one stop, its post, where the timetable has it stay for `STAY` seconds before it drives home. So it
keeps its way to its parking like any other robot, and the others are routed round it. Where that fails, or is a long
detour, its stop is dropped for a moment. It then sets off for its parking at once, and comes back behind the other.

Invariant: after `make_way`, no robot waits for a stay on standby to end. Dropping a stop keeps the passing order, so
the timetable stays sound.
"""

from collections.abc import Collection, Mapping

import numpy as np

from mws_traffic.grants.tracked_robot import TrackedRobot
from mws_traffic.routing.router import Router
from mws_traffic.search.timetable import SOON, STAY, Timetable

_LONG_DETOUR = 5.0
"""Seconds of delay for which a robot on standby leaves the quickest way of another."""


def make_way(
    table: Timetable, router: Router, robots: Mapping[str, TrackedRobot], rerouted: Collection[str]
) -> list[str]:
    """Move the robots on standby that hold up another, set their `makes_way`, and return their names.

    Args:
        table: The timetable, which is changed.
        router: Its router.
        robots: By name, every robot of the timetable.
        rerouted: Those whose routes are new.
    """
    moving = (name for name, course in table.courses.items() if course.stops and not course.halted)
    posted = {name for name in moving if robots[name].on_standby}
    if not posted:
        return []
    moved: list[str] = []

    def drop_stops(names: Collection[str]) -> None:
        for name in names:
            robots[name].makes_way = True
            table.courses[name].stops = []
        posted.difference_update(names)
        moved.extend(names)
        table.touch()
        for name in names:
            router.reroute(name, seniors=())

    workers = [name for name in rerouted if table.courses[name].stops and name not in posted]
    for name in workers:
        if table.delay(name) > _LONG_DETOUR and (blocking := _on_the_way_of(table, router, name, posted)):
            drop_stops(blocking)
            router.reroute(name, seniors=table.courses)
    tried: set[str] = set()
    while held_up := [name for name in table.courses if name not in tried and _is_held_up(table, name, posted)]:
        name = held_up[0]
        tried.add(name)
        router.reroute(name, seniors=table.courses)
        if not _is_held_up(table, name, posted):
            continue
        if name in posted:
            drop_stops([name])
            tried.discard(name)
            continue
        # Its quickest way may lead over another's parking, so it is its real route that shows who holds it up.
        on_its_route = table.roadmap.conflict_mask(table.courses[name].hops)
        drop_stops([other for other in sorted(posted) if on_its_route[table.courses[other].stops[0].point]])
        router.reroute(name, seniors=table.courses)
        if _is_held_up(table, name, posted):
            drop_stops(sorted(posted))
    return moved


def _is_held_up(table: Timetable, name: str, posted: Collection[str]) -> bool:
    """Whether a robot waits for the stay of one of the `posted` robots. One of those only waits before its own.

    Nothing else makes a hop start after half of a stay. One that has found no route with its stay is held up too.
    """
    course = table.courses[name]
    if name in posted:
        return table.drives_through_post(name) or STAY / 2 <= table.arrivals(name)[0] < SOON
    if not course.hops or table.arrivals(name)[-1] < STAY / 2:
        return False
    has_long_stay = any(stop.ready >= STAY / 2 for stop in course.stops)
    return not has_long_stay and any(STAY / 2 <= start < SOON for start in course.starts)


def _on_the_way_of(table: Timetable, router: Router, name: str, posted: Collection[str]) -> list[str]:
    """Those of the `posted` robots whose posts lie on a robot's quickest way through its stops and home."""
    course = table.courses[name]
    home = np.arange(len(table.roadmap.names)) == course.parking
    way = table.search_alone(name, course.stops, home, router.round_the_halted())
    if way is None:
        return []
    on_the_way = table.roadmap.conflict_mask(way.hops)
    return [other for other, theirs in table.courses.items() if other in posted and on_the_way[theirs.stops[0].point]]
