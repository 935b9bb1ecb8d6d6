"""Lets a robot go before one that was planned earlier, where it gains more than the other loses."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mws_traffic.graph.roadmap import Mask
from mws_traffic.search.timetable import SOON, Route, Timetable

NOTICEABLE = 0.5
"""Seconds."""
_WAY_HOME = 0.02
"""What a second on the way home weighs against one on the way to a stop."""
_TRIED = 8
"""Robots that one review asks to yield."""


def ask_to_yield(table: Timetable, name: str, usable: Mask, weights: Mapping[str, float]) -> None:
    """Both robots get whole new routes that delay no third, so the timetable stays sound.

    Only the robots in `weights` take part. A second of each counts that much, and more the longer it has been on its
    way, so that none yields for ever.
    """
    if name not in weights or table.delay(name) <= NOTICEABLE:
        return
    course = table.courses[name]
    ideal = table.search_alone(name, course.stops, _home(table, name), usable)
    rivals = [other for other in table.crossing(name, ideal) if other in weights] if ideal else []
    for other in rivals[:_TRIED]:
        mine = _search(table, name, usable, {other: None})
        if mine is None or (gain := weights[name] * _gain(table, name, mine)) <= NOTICEABLE:
            continue
        theirs = _search(table, other, usable, {name: mine})
        if theirs is not None and gain + weights[other] * _gain(table, other, theirs) > NOTICEABLE:
            table.adopt(name, mine)
            table.adopt(other, theirs)


def _search(table: Timetable, name: str, usable: Mask, instead: Mapping[str, Route | None]) -> Route | None:
    return table.search(name, table.courses[name].stops, _home(table, name), usable, SOON, instead)


def _home(table: Timetable, name: str) -> Mask:
    home: Mask = np.arange(len(table.roadmap.names)) == table.courses[name].parking
    return home


def _gain(table: Timetable, name: str, route: Route) -> float:
    """How much sooner a robot is at its last stop, and home."""
    course = table.courses[name]
    hops = course.hops[: course.granted] + route.hops
    *old_stops, old_home = table.arrivals(name)
    *new_stops, new_home = table.arrivals_on(
        replace(course, hops=hops, starts=course.starts[: course.granted] + route.starts)
    )
    last = len(old_stops) - 1
    return (old_stops[last] - new_stops[last] if old_stops else 0) + _WAY_HOME * (old_home - new_home)
