"""Warnings about a valid site that its author seldom means: places cut off, and numbers in the wrong unit."""

import math
from collections.abc import Iterator, Sequence

from mws_core.errors import near_match
from mws_core.model.own_site import site_for
from mws_core.model.robots import Robot
from mws_core.model.site import Lane, Site
from mws_core.model.waiting_points import waiting_points
from mws_core.text.wording import some

# The plausible range of an indoor robot's speed, in m/s, and of a site's width, in metres.
_SLOWEST = 0.02
_FASTEST = 5
_SMALLEST_SITE = 0.5
_LARGEST_SITE = 5000


def site_warnings(site: Site, robots: Sequence[Robot]) -> Iterator[str]:
    """The warnings of `mws check` about a site, and about the ways that the `robots` have on it."""
    notes: dict[str, list[str]] = {}
    for name, location in site.locations.items():
        if location.waypoint and location.note:
            notes.setdefault(location.note, []).append(name)
    for note, names in notes.items():
        yield f"{some(names)}: {note}"
    yield from _missing_ways(site, robots)
    yield from _served_by_nobody(site, robots)
    yield from _misspelt_tags(site, robots)
    yield from _implausible_values(site)
    yield from _implausible_speeds(robots)
    yield from _unusable_refuges(site)


def _unusable_refuges(site: Site) -> Iterator[str]:
    locations = zip(site.locations.items(), waiting_points(site), strict=True)
    if unusable := [name for (name, at), may_wait in locations if at.refuge and not may_wait]:
        yield f"{some(unusable)} is no use as a `refuge`: no robot waits in a lift, a doorway or a pass-through point"


def _missing_ways(site: Site, robots: Sequence[Robot]) -> Iterator[str]:
    starts = list(dict.fromkeys(robot.start for robot in robots)) or site.places[:1]
    origin = "any robot's start" if robots else "".join(starts)
    reached = {place: [start for start in starts if site.reaches(start, place)] for place in site.places}
    if cut_off := [place for place, sources in reached.items() if not sources]:
        yield f"no way leads from {origin} to {some(cut_off)}"
    traps = [
        place
        for place, sources in reached.items()
        if sources and not any(site.reaches(place, start) for start in sources)
    ]
    if traps:
        yield f"one-way lanes lead to {some(traps)}, but no way leads back to {origin}"


def _served_by_nobody(site: Site, robots: Sequence[Robot]) -> Iterator[str]:
    """The places that the lanes lead to and back from, but no robot's own."""
    joined = {place for robot in robots for place in site.side(robot.start)}
    served = {place for robot in robots for place in site_for(robot, site).side(robot.start)}
    if left_out := [place for place in site.places if place in joined and place not in served]:
        yield f"no robot takes the lanes to {some(left_out)} and back; see each one's `avoids`, `uses_lifts` and base"


def _misspelt_tags(site: Site, robots: Sequence[Robot]) -> Iterator[str]:
    """One slip among many lanes would send a wide robot into a narrow corridor."""
    avoided = sorted({tag for robot in robots for tag in robot.avoids})
    for tag in site.tags:
        if tag not in avoided and (near := near_match(tag, avoided)):
            lanes = [f"{lane.source} to {lane.target}" for lane in site.lanes if tag in lane.tags]
            yield f'{some(lanes)}: no robot avoids the tag "{tag}"; did you mean "{near}"?'


def _implausible_speeds(robots: Sequence[Robot]) -> Iterator[str]:
    for robot in robots:
        if robot.speed and not _SLOWEST <= robot.speed <= _FASTEST:
            yield f"the `speed` of robot {robot.name} is {robot.speed:g} m/s; check that it is in metres a second"


def _implausible_values(site: Site) -> Iterator[str]:
    if turned := [name for name, at in site.locations.items() if abs(at.yaw or 0) > math.tau + 0.01]:
        yield f"the yaw of {some(turned)} is more than a full turn; it is in radians, not degrees"
    if not site.lanes:
        return
    if any(lane.time is None for lane in site.lanes):
        if not _SLOWEST <= site.speed <= _FASTEST:
            yield f"`speed` is {site.speed:g} m/s; check that it is in metres a second"
        yield from _implausible_size(site)
    odd = [f"{lane.source} to {lane.target}" for lane in site.lanes if _is_implausibly_timed(site, lane)]
    if odd:
        yield f"{some(odd)}: its time or speed limit means under {_SLOWEST} or over {_FASTEST} m/s; check the unit"


def _implausible_size(site: Site) -> Iterator[str]:
    extents = []
    for level in site.levels:
        here = [at for at in site.locations.values() if at.level == level]
        extents.append(max(at.x for at in here) - min(at.x for at in here))
        extents.append(max(at.y for at in here) - min(at.y for at in here))
    if max(extents) > _LARGEST_SITE:
        yield f"the site is {max(extents):,.0f} m across; check that it is in metres, not millimetres or pixels"
    elif 0 < max(extents) < _SMALLEST_SITE:
        yield f"the site is {max(extents):.2g} m across; check that it is in metres, not degrees of latitude"


def _is_implausibly_timed(site: Site, lane: Lane) -> bool:
    source = site.locations[lane.source]
    target = site.locations[lane.target]
    length = site.length_of(lane)
    if lane.time is None or lane.lift or source.level != target.level or length < 1:
        return False
    return not lane.time * _SLOWEST <= length <= lane.time * _FASTEST
