"""A picture of a site, with a panel for each level."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mws_core.authoring.labels import Label, write_labels
from mws_core.errors import InputError
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station

if TYPE_CHECKING:
    from mws_core.files.maps.occupancy.image import OccupancyMap

_SUFFIXES = (".png", ".svg", ".pdf")
_WALL = "#374151"
_LANE = "#60a5fa"
_ONE_WAY = "#d97706"
_PLACE = "#1d4ed8"
_LIFT = "#7c3aed"
_UNUSED = "#9ca3af"
_CHARGER = "#ca8a04"
_STATION = "#be185d"
_DOOR = "#059669"
_WALL_OVER_A_MAP = "#dc2626"
_WAYPOINT = "#6b7280"
_MOST_NAMES = 300
_ZOOM = 1.5
"""How much larger a picture with every name is."""


def draw_site(
    site: Site,
    robots: Sequence[Robot],
    path: Path,
    underlays: Mapping[str, "OccupancyMap"] | None = None,
    all_names: bool = False,
    stations: Sequence[Station] = (),
) -> None:
    """Write a picture of a site to a file. Raises InputError.

    Args:
        site: The site.
        robots: Each is named at its start.
        path: The file, whose suffix gives the format: .png, .svg or .pdf.
        underlays: By level, a Nav2 map to draw beneath it.
        all_names: Whether the waypoints, doors and lifts are named too.
        stations: Each is marked at its location, and named with its machines.
    """
    underlays = underlays or {}
    wall_colour = _WALL_OVER_A_MAP if underlays else _WALL
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name of a picture ends in {', '.join(_SUFFIXES[:-1])} or {_SUFFIXES[-1]}")
    points = [(place.x, place.y) for place in site.locations.values()]
    points += [end for wall in site.walls for end in (wall.source, wall.target)]
    points += [corner for occupancy in underlays.values() for corner in occupancy.free_bounds()]
    xs, ys = zip(*points, strict=True)
    pad = max(max(xs) - min(xs), max(ys) - min(ys), 10) * 0.06
    aspect = (max(ys) - min(ys) + 2 * pad) / (max(xs) - min(xs) + 2 * pad)
    figure, rows, columns = _figure(len(site.levels), aspect, _ZOOM if all_names else 1)
    for i, level in enumerate(site.levels, 1):
        axes = figure.add_subplot(rows, columns, i, aspect="equal", xlabel="x (m)", ylabel="y (m)")
        axes.set(xlim=(min(xs) - pad, max(xs) + pad), ylim=(min(ys) - pad, max(ys) + pad), axisbelow=True)
        axes.set_title(level, parse_math=False)
        axes.grid(color="#eef0f3")
        if level in underlays:
            _draw_underlay(axes, underlays[level])
        _draw_lines(axes, site, level, wall_colour)
        _draw_places(axes, site, robots, level, all_names)
        _draw_stations(axes, site, stations, level)
    figure.legend(handles=_legend(site, stations, wall_colour), loc="outside lower center", ncols=4, frameon=False)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes, level in zip(figure.axes, site.levels, strict=True):
        labels = list(_place_labels(site, robots, level))
        if all_names:
            labels += [*_passage_labels(site, level), *_waypoint_labels(site, robots, level)]
        elif len(labels) > _MOST_NAMES:
            labels = []
        write_labels(axes, [*_station_labels(site, stations, level), *labels])
    try:
        figure.savefig(path, dpi=110)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _figure(panels: int, aspect: float, zoom: float) -> tuple[Figure, int, int]:
    """An empty figure for panels whose height is `aspect` times their width, with its numbers of rows and columns."""
    aspect = min(max(aspect, 0.3), 1.5)
    columns = min(panels, math.ceil(math.sqrt(panels * aspect * 1.5)))
    rows = math.ceil(panels / columns)
    # In inches. The heights allow for each panel's title, and for the legend.
    wanted_width = max(7, 10 / aspect**0.5 / columns**0.5)
    width = zoom * min(wanted_width, 14, 40 / columns)
    height = width * aspect + 0.5
    figure = Figure(figsize=(width * columns, height * rows + 0.4), layout="constrained")
    return figure, rows, columns


def _draw_underlay(axes: Axes, occupancy: "OccupancyMap") -> None:
    height, width = occupancy.shades.shape
    left = occupancy.corner.real
    bottom = occupancy.corner.imag
    resolution = occupancy.description.resolution
    extent = (left, left + width * resolution, bottom, bottom + height * resolution)
    axes.imshow(occupancy.shades, "gray", vmin=0, vmax=255, origin="lower", extent=extent, alpha=0.7, zorder=0)


def _draw_lines(axes: Axes, site: Site, level: str, wall_colour: str) -> None:
    walls = [(wall.source, wall.target) for wall in site.walls if wall.level == level]
    axes.add_collection(LineCollection(walls, colors=wall_colour, linewidths=1.2, capstyle="round"))
    two_way = []
    one_way = []
    lifts = set()
    for lane in site.lanes:
        a = site.locations[lane.source]
        b = site.locations[lane.target]
        if lane.lift or a.level != b.level:
            lifts |= {(end.x, end.y) for end in (a, b) if end.level == level}
        elif a.level == level and lane.one_way:
            one_way.append((a.x, a.y, b.x - a.x, b.y - a.y))
        elif a.level == level:
            two_way.append(((a.x, a.y), (b.x, b.y)))
    axes.add_collection(LineCollection(two_way, colors=_LANE, linewidths=1.8, capstyle="round"))
    if one_way:
        arrows = zip(*one_way, strict=True)
        axes.quiver(*arrows, angles="xy", scale_units="xy", scale=1, color=_ONE_WAY, width=0.002, headwidth=6)
    axes.plot([x for x, _ in lifts], [y for _, y in lifts], "s", color=_LIFT, markersize=9)
    with_doors = [(site.locations[lane.source], site.locations[lane.target]) for lane in site.lanes if lane.doors]
    doors = [(complex(a.x, a.y) + complex(b.x, b.y)) / 2 for a, b in with_doors if a.level == level]
    axes.plot([door.real for door in doors], [door.imag for door in doors], "D", color=_DOOR, markersize=4)


def _in_use(site: Site, robots: Sequence[Robot]) -> set[str]:
    return {*site.places, *(robot.start for robot in robots)}


def _draw_places(axes: Axes, site: Site, robots: Sequence[Robot], level: str, with_waypoints: bool) -> None:
    in_use = _in_use(site, robots)
    here = {name: at for name, at in site.locations.items() if at.level == level}
    named = {name: at for name, at in here.items() if at.note or name in in_use}
    colours = [_PLACE if name in in_use else _UNUSED for name in named]
    axes.scatter([at.x for at in named.values()], [at.y for at in named.values()], 24, colours, zorder=3)
    chargers = [at for at in here.values() if at.charger]
    axes.plot([at.x for at in chargers], [at.y for at in chargers], "P", color=_CHARGER, markersize=10, zorder=4)
    if with_waypoints:
        waypoints = [at for name, at in here.items() if name not in named]
        axes.scatter([at.x for at in waypoints], [at.y for at in waypoints], 8, _WAYPOINT, zorder=3)


def _draw_stations(axes: Axes, site: Site, stations: Sequence[Station], level: str) -> None:
    """Each lies beneath the dot of its place, and a charger there."""
    locations = (site.locations[station.location] for station in stations)
    here = [at for at in locations if at.level == level]
    axes.plot([at.x for at in here], [at.y for at in here], "H", color=_STATION, markersize=11, zorder=2.5)


def _station_labels(site: Site, stations: Sequence[Station], level: str) -> Iterator[Label]:
    for station in stations:
        at = site.locations[station.location]
        if at.level == level:
            machines = ", ".join(station.machines)
            yield Label(f"{station.name}: {machines}" if machines else station.name, at.x, at.y, _STATION, 8)


def _place_labels(site: Site, robots: Sequence[Robot], level: str) -> Iterator[Label]:
    in_use = _in_use(site, robots)
    for name, at in site.locations.items():
        if at.level == level and (at.note or name in in_use):
            here = [robot.name for robot in robots if robot.start == name]
            starting = ", ".join(here) if len(here) < 4 else f"{len(here)} robots"
            colour = "black" if name in in_use else _WAYPOINT
            yield Label(f"{name} ({starting})" if here else name, at.x, at.y, colour, 8)


def _waypoint_labels(site: Site, robots: Sequence[Robot], level: str) -> Iterator[Label]:
    in_use = _in_use(site, robots)
    for name, at in site.locations.items():
        if at.level == level and not (at.note or name in in_use):
            yield Label(name, at.x, at.y, _WAYPOINT, 7)


def _passage_labels(site: Site, level: str) -> list[Label]:
    """One for each door and lift of the level, at the first lane through it."""
    labels: dict[tuple[str, str], Label] = {}
    for lane in site.lanes:
        ends = [site.locations[lane.source], site.locations[lane.target]]
        here = [end for end in ends if end.level == level]
        if not here:
            continue
        x = sum(end.x for end in here) / len(here)
        y = sum(end.y for end in here) / len(here)
        if lift := site.lift_of(lane):
            labels.setdefault(("lift", lift), Label(lift, x, y, _LIFT, 8))
        for door in lane.doors:
            labels.setdefault(("door", door), Label(door, x, y, _DOOR, 7))
    return list(labels.values())


def _legend(site: Site, stations: Sequence[Station], wall_colour: str) -> list[Line2D]:
    off_lanes = any(at.waypoint and at.note for at in site.locations.values())
    entries = [
        (True, "place (robots that start there)", _PLACE, "o"),
        (off_lanes, "place off these lanes", _UNUSED, "o"),
        (stations, "station: its machines", _STATION, "H"),
        (site.chargers, "charger", _CHARGER, "P"),
        (site.lanes, "lane", _LANE, ""),
        (any(lane.one_way for lane in site.lanes), "one-way lane", _ONE_WAY, ""),
        (any(lane.lift for lane in site.lanes), "lift", _LIFT, "s"),
        (site.door_names, "lane through a door", _DOOR, "D"),
        (site.walls, "wall", wall_colour, ""),
    ]
    return [
        Line2D([], [], label=label, color=colour, marker=marker, linestyle="" if marker else "-")
        for present, label, colour, marker in entries
        if present
    ]
