"""Open-RMF's .site.json, as its site editor saves it. Everything has a number, and is placed by anchors in metres."""

import cmath
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from mws_core.errors import KeyPath
from mws_core.files.maps.crossings import Doorway, doors_crossed
from mws_core.files.maps.draft import Coordinate, Draft, Foreign, Vertex, off_graph_note
from mws_core.files.parsing.source import Source

_UNNAMED = ("", "<Unnamed>")
_GUIDED = ("navigation", "guided")

T = TypeVar("T")
_Numbered = Annotated[dict[int, T], AfterValidator(lambda things: dict(sorted(things.items())))]
"""In the order of their numbers, so that the first graph does not depend on how the file was formatted."""


def _one_of(forms: str) -> WrapValidator:
    """Says once what a value may be, instead of once for each type in its union."""

    def validate(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"must be {forms}") from None

    return WrapValidator(validate)


class _Anchor(Foreign):
    coordinates: list[Coordinate] = Field(min_length=2)

    @model_validator(mode="before")
    @classmethod
    def _of_any_kind(cls, anchor: Any) -> Any:
        match anchor:
            case {"Translate2D": at} | {"CategorizedTranslate2D": {"General": at}} | {"Pose3D": {"trans": at}}:
                return {"coordinates": at}
        raise ValueError("must be a `Translate2D`, a `CategorizedTranslate2D` or a `Pose3D`")

    @property
    def point(self) -> complex:
        return complex(self.coordinates[0], self.coordinates[1])


class _Named(Foreign):
    name: str = ""


class _Edge(_Named):
    anchors: tuple[int, int]


class _Level(Foreign):
    properties: _Named
    anchors: _Numbered[_Anchor] = Field({})
    doors: _Numbered[_Edge] = Field({})
    walls: _Numbered[_Edge] = Field({})


class _CabinDoor(Foreign):
    visits: list[int] = Field([])


class _Placed(Foreign):
    thickness: float | None = None


class _Rectangle(Foreign):
    depth: float
    wall_thickness: float | None = None
    gap: float | None = None
    shift: float | None = None
    front_door: _Placed | None = None

    @property
    def centre(self) -> complex:
        """Seen from between the lift's reference anchors, with x pointing out of the front door."""
        wall = 0.1 if self.wall_thickness is None else self.wall_thickness
        gap = 0.01 if self.gap is None else self.gap
        front_door = self.front_door or _Placed()
        door = 0.05 if front_door.thickness is None else front_door.thickness
        return complex(-self.depth / 2 - wall - gap - door / 2, self.shift or 0)


class _Cabin(Foreign):
    rectangle: _Rectangle = Field(alias="Rect")


class _LiftProperties(_Named):
    reference_anchors: tuple[int, int]
    cabin: _Cabin


class _Lift(Foreign):
    properties: _LiftProperties
    cabin_doors: _Numbered[_CabinDoor] = Field({})
    cabin_anchors: _Numbered[_Anchor] = Field({})


class _OnGraphs(Foreign):
    graphs: Annotated[
        Literal["All"] | dict[Literal["Only", "AllExcept"], list[int]],
        _one_of('"All", or `Only` or `AllExcept` with the numbers of graphs'),
    ] = "All"
    mutex: int | None = None

    def is_on(self, graph: int) -> bool:
        if self.graphs == "All":
            return True
        return graph in self.graphs.get("Only", [graph]) and graph not in self.graphs.get("AllExcept", [])


class _Motion(Foreign):
    speed_limit: float | None = None


class _Lane(_OnGraphs):
    anchors: tuple[int, int]
    forward: _Motion = _Motion()
    reverse: Annotated[
        Literal["Same", "Disable"] | dict[Literal["Different"], _Motion],
        _one_of('"Same", "Disable", or `Different` with a motion'),
    ] = "Same"

    def ways(self) -> Iterator[tuple[int, int, _Motion]]:
        start, end = self.anchors
        yield start, end, self.forward
        if self.reverse == "Same":
            yield end, start, _Motion(speed_limit=self.forward.speed_limit)
        elif self.reverse != "Disable":
            yield end, start, self.reverse.get("Different", _Motion())


class _Location(_OnGraphs):
    anchor: int
    name: str = ""
    tags: list[Any] = Field([])


class _Guided(Foreign):
    graphs: _Numbered[_Named] = Field({})
    lanes: _Numbered[_Lane] = Field({})
    locations: _Numbered[_Location] = Field({})
    mutex_groups: _Numbered[_Named] = Field({})

    def mutex_of(self, part: _OnGraphs) -> str | None:
        if part.mutex not in self.mutex_groups:
            return None
        return _name(self.mutex_groups[part.mutex], f"mutex.{part.mutex}")


class _Navigation(Foreign):
    guided: _Guided = _Guided()


class _Site(Foreign):
    format_version: str
    anchors: _Numbered[_Anchor] = Field({})
    levels: _Numbered[_Level] = Field({})
    lifts: _Numbered[_Lift] = Field({})
    navigation: _Navigation = _Navigation()

    @field_validator("format_version")
    @classmethod
    def _is_known(cls, version: str) -> str:
        if version.split(".")[0] != "0":
            advice = "write its nav graphs with `rmf_site_editor FILE --export-nav FOLDER`, and use one of those"
            raise ValueError(f"is {version}, and mws reads sites of version 0; {advice}")
        return version


def read(file: Source, draft: Draft) -> None:
    """Draw the site `file` into the `draft`: the chosen graphs, doors, lifts and walls. Raises InputError."""
    site = file.require(_Site)
    guided = site.navigation.guided
    _check_references(file, site)
    if not guided.lanes:
        file.fail(_GUIDED, "the site has no lanes; draw them in the site editor")
    levels = _by_name({number: level.properties for number, level in site.levels.items()})
    chosen = draft.levels(levels)
    # Lanes that are drawn before any graph is made belong to all graphs.
    graphs = _by_name(guided.graphs) or {"0": 0}
    graphs = {
        name: number for name, number in graphs.items() if any(lane.is_on(number) for lane in guided.lanes.values())
    }
    if not graphs:
        file.fail((*_GUIDED, "lanes"), "no lane belongs to a graph; add them to one in the site editor")
    used = draft.chosen_graphs(list(graphs))
    if not used or draft.faults:
        return
    for name in chosen:
        _read_level(draft, site, name, levels[name], used, graphs)


def _name(thing: _Named | _Location, otherwise: str) -> str:
    return otherwise if thing.name in _UNNAMED else thing.name


def _by_name(things: dict[int, _Named]) -> dict[str, int]:
    """The number of each thing, by a name of its own."""
    numbers: dict[str, int] = {}
    for number, thing in things.items():
        name = _name(thing, str(number))
        numbers[f"{name}_{number}" if name in numbers else name] = number
    return numbers


def _check_references(file: Source, site: _Site) -> None:
    def check(path: KeyPath, anchors: Collection[int], known: Collection[int]) -> None:
        for anchor in anchors:
            if anchor not in known:
                file.add(path, f"{path[-2]}.{path[-1]}: names anchor {anchor}, which the site does not have there")

    everywhere = set(site.anchors)
    for number, lift in site.lifts.items():
        check(("lifts", str(number)), lift.properties.reference_anchors, site.anchors)
        everywhere.update(lift.cabin_anchors)
    anywhere = everywhere.union(*(level.anchors for level in site.levels.values()))
    for number, lane in site.navigation.guided.lanes.items():
        check((*_GUIDED, "lanes", str(number)), lane.anchors, anywhere)
    for number, location in site.navigation.guided.locations.items():
        check((*_GUIDED, "locations", str(number)), [location.anchor], anywhere)
    for number, level in site.levels.items():
        here = everywhere.union(level.anchors)
        for key, edges in (("doors", level.doors), ("walls", level.walls)):
            for edge_number, edge in edges.items():
                check(("levels", str(number), key, str(edge_number)), edge.anchors, here)
    file.finish()


def _cabin_points(site: _Site, lift: _Lift) -> dict[int, complex]:
    """Where the cabin's anchors lie in the site. They are given from its centre."""
    left, right = (site.anchors[anchor].point for anchor in lift.properties.reference_anchors)
    turn = cmath.rect(1, cmath.phase((left - right) / 1j)) if left != right else 1
    centre = lift.properties.cabin.rectangle.centre
    return {
        number: (left + right) / 2 + (centre + anchor.point) * turn for number, anchor in lift.cabin_anchors.items()
    }


def _read_level(draft: Draft, site: _Site, name: str, number: int, used: list[str], graphs: dict[str, int]) -> None:
    """Draw the level of this `name` and `number`, with the `used` graphs. `graphs` has each graph's number."""
    level = site.levels[number]
    guided = site.navigation.guided
    points = {anchor: at.point for anchor, at in (site.anchors | level.anchors).items()}
    open_here = set(points)
    lifts: dict[int, str] = {}
    for lift_name, lift_number in _by_name({key: lift.properties for key, lift in site.lifts.items()}).items():
        lift = site.lifts[lift_number]
        points |= _cabin_points(site, lift)
        if any(number in door.visits for door in lift.cabin_doors.values()):
            open_here.update(lift.cabin_anchors)
            lifts |= dict.fromkeys(lift.cabin_anchors, lift_name)
    doorways = [
        Doorway(_name(door, f"{name}.door.{key}"), *(points[anchor] for anchor in door.anchors))
        for key, door in level.doors.items()
    ]

    def ensure_vertex(anchor: int) -> Vertex:
        at = points[anchor]
        new = Vertex((at.real, at.imag), f"{name}.{anchor}", level=name, lift=lifts.get(anchor, ""), waypoint=True)
        return draft.vertices.setdefault((name, anchor), new)

    graphs_at: dict[int, set[str]] = defaultdict(set)
    for lane in guided.lanes.values():
        if not open_here.issuperset(lane.anchors):
            continue
        for anchor in lane.anchors:
            graphs_at[anchor].update(other for other, key in graphs.items() if lane.is_on(key))
        if not any(lane.is_on(graphs[graph]) for graph in used):
            continue
        for start, end, motion in lane.ways():
            ensure_vertex(start)
            ensure_vertex(end)
            doors = doors_crossed(points[start], points[end], doorways)
            draft.connect(
                (name, start),
                (name, end),
                both_ways=False,
                speed_limit=motion.speed_limit or 0,
                doors=doors,
                mutex=guided.mutex_of(lane),
            )
    for location in guided.locations.values():
        on_lanes = not graphs_at[location.anchor].isdisjoint(used)
        if on_lanes and any(location.is_on(graphs[graph]) for graph in used):
            _mark(ensure_vertex(location.anchor), location, guided)
        elif not on_lanes and location.anchor in level.anchors and location.name not in _UNNAMED:
            unused = ensure_vertex(location.anchor)
            unused.name = location.name
            unused.note = off_graph_note(" or ".join(used), graphs_at[location.anchor])
    for wall in level.walls.values():
        start_point, end_point = (points[anchor] for anchor in wall.anchors)
        draft.add_wall((start_point.real, start_point.imag), (end_point.real, end_point.imag), name)


def _mark(vertex: Vertex, location: _Location, guided: _Guided) -> None:
    vertex.name = _name(location, vertex.name)
    vertex.waypoint = not vertex.name
    vertex.is_charger = "Charger" in location.tags
    vertex.traits["parking_spot"] = "ParkingSpot" in location.tags
    vertex.traits["holding_point"] = "HoldingPoint" in location.tags
    vertex.traits["mutex"] = guided.mutex_of(location)
