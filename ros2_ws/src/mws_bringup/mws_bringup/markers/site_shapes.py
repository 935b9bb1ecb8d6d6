"""The picture of a site: walls, lanes, doors, lifts and named places."""

import math
from collections.abc import Collection, Iterator

from mws_bringup.markers.labels import Label, Page, text_width
from mws_bringup.markers.layout import Layout
from mws_bringup.markers.shapes import CHARGE, Box, Point, Shape, chevron, cross, heading, middle, shifted
from mws_core import Site

WALL = (0.46, 0.5, 0.57, 1.0)
LANE = (0.29, 0.31, 0.35, 1.0)
ONE_WAY = (0.72, 0.66, 0.42, 1.0)
LIFT = (0.2, 0.42, 0.5, 1.0)
DOOR = (0.72, 0.5, 0.3, 1.0)
CLOSED = (1.0, 0.25, 0.22, 1.0)
PLACE = (0.92, 0.93, 0.95, 1.0)
ROBOT_SIZE = 1.2
"""In letter heights."""
MAX_NAMES = 300
"""RViz slows down with each text, and more names than this cannot be read at once."""


def site_shapes(site: Site, layout: Layout, closed: Collection[tuple[str, str]]) -> list[Shape]:
    """The site without its names. The lane between each pair of places in `closed` is crossed out."""
    letter = layout.letter
    walls = tuple(layout.on_level(wall.level, end) for wall in site.walls for end in (wall.source, wall.target))
    chargers = tuple(layout.place(name) for name, place in site.locations.items() if place.charger)
    shapes = [
        Shape("walls", "lines", walls, letter * 0.16, WALL),
        *_lanes(site, layout, {frozenset(pair) for pair in closed}),
        Shape("doors", "lines", tuple(_door_bars(site, layout)), letter * 0.22, DOOR),
        Shape("chargers", "dots", chargers, letter * 1.5, CHARGE),
        Shape("places", "dots", tuple(map(layout.place, site.places)), letter * 0.5, PLACE),
    ]
    return [shape for shape in shapes if shape.points]


def site_names(site: Site, layout: Layout, page: Page) -> list[Shape]:
    """Write the names of the levels and the places on an empty page."""
    letter = layout.letter
    shapes = []
    for shape in site_shapes(site, layout, ()):
        if shape.kind == "lines":
            page.add_lines(shape.points)
        elif shape.layer in ("lifts", "chargers"):
            for disc in shape.points:
                page.take(Box.around(disc, letter * ROBOT_SIZE, letter * ROBOT_SIZE))
    if len(layout.titles) > 1:
        for level in filter(None, layout.titles):
            size = letter * 1.5
            shapes.append(Shape("levels", "text", (layout.titles[level],), size, PLACE, level))
            page.take(Box.around(layout.titles[level], text_width(level, size), size))
    named = site.places[:MAX_NAMES]
    for name in named:
        page.take(Box.around(layout.place(name), letter * 0.5, letter * 0.5))
    for name in named:
        # Clear of a robot that stands on the place.
        label = Label("places", layout.place(name), letter * ROBOT_SIZE / 2, [(name, PLACE)], letter)
        shapes += page.write(label, f"place {name}")
    return shapes


def passage_spots(site: Site, layout: Layout) -> dict[tuple[str, str], list[Point]]:
    """By kind and name, where each door and lift is drawn. A lift has a spot on each of its levels."""
    spots: dict[tuple[str, str], list[Point]] = {}
    for lane in site.lanes:
        ends = layout.place(lane.source), layout.place(lane.target)
        for door in lane.doors:
            spots.setdefault(("door", door), [middle(*ends)])
        if lift := site.lift_of(lane):
            spots["lift", lift] = sorted({*spots.get(("lift", lift), ()), *ends})
    return spots


def _door_bars(site: Site, layout: Layout) -> Iterator[Point]:
    """A site knows only which lanes lead through a door, so it is drawn across their middles."""
    for lane in site.lanes:
        if lane.doors and layout.same_level(lane.source, lane.target):
            a = layout.place(lane.source)
            b = layout.place(lane.target)
            for sign in (1, -1):
                yield shifted(middle(a, b), heading(a, b) + sign * math.pi / 2, layout.letter * 0.5)


def _lanes(site: Site, layout: Layout, closed: set[frozenset[str]]) -> list[Shape]:
    letter = layout.letter
    lines: dict[str, list[Point]] = {"lanes": [], "one_way": [], "closed": []}
    lifts: set[Point] = set()
    drawn = set()
    # The graph, not the list of lanes: map files give a two-way lane as two one-way ones.
    for source, target in site.graph.edges:
        pair = frozenset((source, target))
        if pair in drawn:
            continue
        drawn.add(pair)
        a, b = layout.place(source), layout.place(target)
        if not layout.same_level(source, target):
            lifts |= {a, b}
            if pair in closed:
                lines["closed"] += *cross(a, 0, letter * 1.4), *cross(b, 0, letter * 1.4)
        elif pair in closed:
            lines["closed"] += a, b, *cross(middle(a, b), heading(a, b), letter * 1.4)
        elif site.graph.has_edge(target, source):
            lines["lanes"] += a, b
        else:
            lines["one_way"] += a, b, *chevron(middle(a, b), heading(a, b), letter * 0.6)
    return [
        Shape("lanes", "lines", tuple(lines["lanes"]), letter * 0.12, LANE),
        Shape("one_way", "lines", tuple(lines["one_way"]), letter * 0.12, ONE_WAY),
        Shape("closed", "lines", tuple(lines["closed"]), letter * 0.2, CLOSED),
        Shape("lifts", "dots", tuple(sorted(lifts)), letter * 1.5, LIFT),
    ]
