"""Lets a robot go before one that was routed earlier, where it gains more than the other loses.

This is a local search that swaps the priorities of two robots. Both get whole new routes that delay no third, so the
timetable stays sound.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mws_core.rules.booking import SLOW_DRIVE
from mws_traffic.graph.roadmap import Mask
from mws_traffic.search.timetable import SOON, Route, Timetable

NOTICEABLE = 0.5
"""Seconds. A smaller delay or gain is not worth a new route."""
_WAY_HOME = 0.02
"""What a second on the way home weighs against one on the way to a stop."""
_IN_HAND = 45.0
"""A robot gains nothing by being at a stop more than so many seconds before its work can begin, if drives are slow.

That does not hold for a stop with no work, as in the queue at a charger: a detour would cost it charge.
"""
_TRIED = 8
"""The most robots that one call asks to yield."""


def ask_to_yield(table: Timetable, name: str, usable: Mask, weights: Mapping[str, float]) -> None:
    """Let a delayed robot go before each robot that it would meet on its way, where that saves time in all.

    Args:
        table: The timetable, which is changed.
        name: The delayed robot.
        usable: By hop, whether a route may take it.
        weights: By robot, what a second of its time counts. Only these robots take part. A weight should grow while its
            robot is on its way, so that none yields for ever.
    """
    if name not in weights or not _has_much_to_gain(table, name, weights[name]):
        return
    course = table.courses[name]
    last_stop = _only(table, course.stops[-1].point)
    ideal = table.search_alone(name, course.stops, last_stop, usable)
    rivals = [other for other in table.crossing(name, ideal) if other in weights] if ideal else []
    rivals = [other for other in rivals if _may_wait(table, other)]
    for other in rivals[:_TRIED]:
        mine = _search(table, name, usable, {other: None})
        if mine is None:
            continue
        gain = weights[name] * _gain(table, name, mine)
        if gain <= NOTICEABLE:
            continue
        theirs = _search(table, other, usable, {name: mine})
        if theirs is not None and gain + weights[other] * _gain(table, other, theirs) > NOTICEABLE:
            table.adopt(name, mine)
            table.adopt(other, theirs)
            if not _has_much_to_gain(table, name, weights[name]):
                return


def _has_much_to_gain(table: Timetable, name: str, weight: float) -> bool:
    return weight * _over_the_stops(table.delays(name)) > NOTICEABLE


def _over_the_stops(seconds: Sequence[float]) -> float:
    """What so many `seconds` at each stop count. A loss on a later leg counts less, as a new route may yet avoid it."""
    return sum(seconds) / max(1, len(seconds))


def _may_wait(table: Timetable, name: str) -> bool:
    """A robot whose grant ends in a lift yields to nobody, as it would keep the lift meanwhile."""
    course = table.courses[name]
    return table.roadmap.may_wait[table.point_after(course, course.granted)]


def _search(table: Timetable, name: str, usable: Mask, instead: Mapping[str, Route | None]) -> Route | None:
    course = table.courses[name]
    return table.search(name, course.stops, _only(table, course.parking), usable, SOON, instead)


def _only(table: Timetable, point: int) -> Mask:
    goals: Mask = np.arange(len(table.roadmap.names)) == point
    return goals


def _gain(table: Timetable, name: str, route: Route) -> float:
    """The seconds that a `route` saves a robot at its stops, plus a little for those that it saves home."""
    course = table.courses[name]
    hops = course.hops[: course.granted] + route.hops
    *old_stops, old_home = table.arrivals(name)
    starts = course.starts[: course.granted] + route.starts
    *new_stops, new_home = table.arrivals_on(replace(course, hops=hops, starts=starts))
    in_time = (stop.ready / SLOW_DRIVE - _IN_HAND if stop.dwell else -math.inf for stop in course.stops)
    gains = [max(old, soon) - max(new, soon) for old, new, soon in zip(old_stops, new_stops, in_time, strict=False)]
    at_stops = _over_the_stops(gains)
    if course.stops and course.stops[0].is_post:
        return at_stops
    return at_stops + _WAY_HOME * (old_home - new_home)
