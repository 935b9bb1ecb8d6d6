"""Open-RMF's building.yaml, as its traffic editor saves it.

Points are complex numbers here, so that a level's scale and rotation are one factor.
"""

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from statistics import fmean
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from mws_core.errors import suggestion
from mws_core.files.maps.crossings import Doorway, doors_crossed
from mws_core.files.maps.draft import Coordinate, Draft, Foreign, Point, Vertex, off_graph_note
from mws_core.files.maps.rmf.parameters import is_set, name_or_none, vertex_traits
from mws_core.files.parsing.source import Source

Transform = Callable[[float, float], complex]
"""From a level's own coordinates to metres in the building's frame."""

_WGS84_RADIUS = 6_378_137.0
_WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3
_PLAUSIBLE_SCALE_RATIO = 1.2


def _with_parameters(length: int) -> BeforeValidator:
    """Gives a row that leaves out its last entry, the parameters, an empty set of them."""
    return BeforeValidator(lambda row: [*row, {}] if isinstance(row, list) and len(row) == length - 1 else row)


class _Parameters(Foreign):
    """Each parameter is [type tag, value]."""

    model_config = ConfigDict(extra="allow")

    @property
    def others(self) -> dict[str, Any]:
        """The values of the parameters that have no field."""
        extra = self.model_extra or {}
        return {key: entry[-1] for key, entry in extra.items() if isinstance(entry, list) and entry}


class _VertexParameters(_Parameters):
    lift_cabin: tuple[Any, str] = (1, "")


class _EdgeParameters(_Parameters):
    bidirectional: tuple[Any, bool] = (4, False)
    graph_idx: tuple[Any, int] = (2, 0)
    speed_limit: tuple[Any, float] = (3, 0)
    distance: tuple[Any, Coordinate] = (3, 0)


_Vertex = Annotated[tuple[Coordinate, Coordinate, float, str | None, _VertexParameters], _with_parameters(5)]
_Edge = Annotated[tuple[int, int, _EdgeParameters], _with_parameters(3)]


class _Level(Foreign):
    vertices: list[_Vertex] = Field([])
    lanes: list[_Edge] = Field([])
    walls: list[_Edge] = Field([])
    doors: list[_Edge] | None = None
    measurements: list[_Edge] = Field([])
    fiducials: list[tuple[Coordinate, Coordinate, str | None]] = Field([])

    def has_vertices(self, a: int, b: int) -> bool:
        return min(a, b) >= 0 and max(a, b) < len(self.vertices)


class _Lift(Foreign):
    x: Coordinate
    y: Coordinate
    yaw: float = 0
    width: float = 0
    depth: float = 0
    reference_floor_name: str | None = None
    level_doors: dict[str, Any] | None = None


class _Building(Foreign):
    coordinate_system: Literal["reference_image", "cartesian_meters", "wgs84"] = "reference_image"
    reference_level_name: str | None = None
    levels: dict[str, _Level] = Field(min_length=1)
    lifts: dict[str, _Lift] | None = None

    @property
    def reference(self) -> str:
        return self.reference_level_name or next(iter(self.levels))


def read(file: Source, draft: Draft) -> None:
    """Draw the building `file` into the `draft`: the chosen graphs, doors, lifts and walls. Raises InputError."""
    building = file.require(_Building)
    _check_references(file, building)
    chosen = draft.levels(building.levels)
    graphs = sorted({lane.graph_idx[1] for name in chosen for _, _, lane in building.levels[name].lanes})
    if draft.faults:
        return
    if not graphs:
        file.fail(("levels",), "the building has no lanes; draw them in the traffic editor")
    used = draft.chosen_graphs([str(graph) for graph in graphs])
    if not used:
        return
    transforms = _transforms(file, draft, building, chosen)
    for name in chosen:
        _read_level(draft, building, name, used, transforms)


def _check_references(file: Source, building: _Building) -> None:
    if building.reference not in building.levels:
        cause = f'there is no level "{building.reference}"{suggestion(building.reference, building.levels)}'
        file.add(("reference_level_name",), cause)
    for name, level in building.levels.items():
        for key, edges in (("lanes", level.lanes), ("walls", level.walls), ("measurements", level.measurements)):
            for i, (a, b, _) in enumerate(edges):
                if not level.has_vertices(a, b):
                    cause = (
                        f"a {key[:-1]} joins vertices {a} and {b}, but level {name} has {len(level.vertices)} vertices"
                    )
                    file.add(("levels", name, key, i), cause)
    file.finish()


def _transforms(file: Source, draft: Draft, building: _Building, chosen: list[str]) -> dict[str, Transform]:
    """The transform of each level that can be aligned. Raises InputError if a `chosen` level needs but lacks one."""
    if building.coordinate_system == "cartesian_meters":
        return dict.fromkeys(building.levels, complex)
    if building.coordinate_system == "wgs84":
        first = next(vertex for level in building.levels.values() for vertex in level.vertices)
        return dict.fromkeys(building.levels, _tangent_plane(first[0], first[1]))
    reference = building.levels[building.reference]
    scales = []
    for a, b, measured in reference.measurements:
        metres = measured.distance[1]
        pixels = math.dist(reference.vertices[a][:2], reference.vertices[b][:2])
        if metres > 0 and pixels:
            scales.append(metres / pixels)
    if not scales:
        cause = f"level {building.reference} has no `measurements`, so its scale is unknown; add one in the editor"
        file.fail(("levels", building.reference), cause)
    if max(scales) > _PLAUSIBLE_SCALE_RATIO * min(scales):
        spread = f"from {min(scales):.4g} to {max(scales):.4g} m a pixel"
        draft.warn(
            f"the `measurements` of {building.reference} disagree, {spread}; their mean is used, so mend the wrong one"
        )
    transforms = {building.reference: _from_pixels(fmean(scales), 0)}
    for name, level in building.levels.items():
        if name in transforms:
            continue
        if aligned := _align(level, reference, fmean(scales)):
            transforms[name] = aligned
        elif name in chosen and (level.lanes or level.walls):
            cause = f"level {name} shares fewer than two `fiducials` with {building.reference}, so it cannot be aligned"
            file.add(("levels", name), cause)
    file.finish()
    return transforms


def _from_pixels(factor: complex, shift: complex) -> Transform:
    """A transform for a level that is drawn on an image, whose y runs downwards."""
    return lambda x, y: complex(x, -y) * factor + shift


def _align(level: _Level, reference: _Level, scale: float) -> Transform | None:
    """The mean scale, turn and shift that lay a level's fiducials on the reference level's; None with too few.

    Each two fiducials give one ratio between the levels. `scale` is the reference level's, in metres a pixel.
    """
    marks = {name: complex(x, -y) * scale for x, y, name in reference.fiducials}
    pairs = [(complex(x, -y), marks[name]) for x, y, name in level.fiducials if name and name in marks][:100]
    ratios = [
        (a - b) / (to_a - to_b) for (a, to_a), (b, to_b) in itertools.combinations(pairs, 2) if a != b and to_a != to_b
    ]
    if not ratios:
        return None
    turn = cmath.phase(sum(ratio / abs(ratio) for ratio in ratios))
    factor = 1 / cmath.rect(fmean(map(abs, ratios)), turn)
    return _from_pixels(factor, sum(target - source * factor for source, target in pairs) / len(pairs))


def _tangent_plane(longitude: float, latitude: float) -> Transform:
    """Metres east and north of a point, on the plane that touches the ellipsoid there."""
    flattening = 1 - _WGS84_ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    east = _WGS84_RADIUS / math.sqrt(flattening) * math.cos(math.radians(latitude))
    north = _WGS84_RADIUS * (1 - _WGS84_ECCENTRICITY_SQUARED) / flattening**1.5
    return lambda x, y: complex(math.radians(x - longitude) * east, math.radians(y - latitude) * north)


def _read_level(
    draft: Draft, building: _Building, name: str, used: list[str], transforms: dict[str, Transform]
) -> None:
    if name not in transforms:
        return
    level = building.levels[name]
    points = [transforms[name](vertex[0], vertex[1]) for vertex in level.vertices]
    doorways = [
        Doorway(name_or_none(door.others.get("name")) or f"{name}.door.{i}", points[a], points[b])
        for i, (a, b, door) in enumerate(level.doors or ())
        if level.has_vertices(a, b)
    ]
    graphs: dict[int, set[str]] = defaultdict(set)
    for a, b, lane in level.lanes:
        graph = str(lane.graph_idx[1])
        graphs[a].add(graph)
        graphs[b].add(graph)
        if graph in used:
            doors = doors_crossed(points[a], points[b], doorways)
            mutex = name_or_none(lane.others.get("mutex"))
            draft.connect(
                (name, a),
                (name, b),
                both_ways=lane.bidirectional[1],
                speed_limit=lane.speed_limit[1],
                doors=doors,
                mutex=mutex,
            )
    for i, (*_, given, parameters) in enumerate(level.vertices):
        vertex = Vertex(_pair(points[i]), f"{name}.{i}", name=given or "", level=name, waypoint=True)
        if graphs[i].intersection(used):
            vertex.waypoint = not given
            vertex.traits = vertex_traits(parameters.others)
            vertex.is_charger = is_set(parameters.others.get("is_charger"))
            vertex.lift = _lift_at(building, name, points[i], parameters.lift_cabin[1], transforms)
        elif given:
            vertex.note = off_graph_note(" or ".join(used), graphs[i])
        else:
            continue
        draft.vertices[name, i] = vertex
    for i, (a, b, _) in enumerate(level.doors or ()):
        if not level.has_vertices(a, b):
            draft.warn(f"door {i} of {name} is left out: it joins vertices {a} and {b}, and there are {len(points)}")
    for a, b, _ in level.walls:
        draft.add_wall(_pair(points[a]), _pair(points[b]), name)


def _lift_at(building: _Building, level: str, point: complex, marked: str, transforms: dict[str, Transform]) -> str:
    """The lift that opens on `level` and whose cabin holds the `point`, or that its vertex is `marked` with."""
    lifts = building.lifts or {}
    for name, lift in lifts.items():
        if lift.level_doors is not None and not lift.level_doors.get(level):
            continue
        transform = transforms.get(lift.reference_floor_name or "", transforms[building.reference])
        offset = (point - transform(lift.x, lift.y)) * cmath.rect(1, -lift.yaw)
        if name == marked or (abs(offset.real) <= lift.width / 2 and abs(offset.imag) <= lift.depth / 2):
            return name
    return "" if marked in lifts else marked


def _pair(point: complex) -> Point:
    return point.real, point.imag
