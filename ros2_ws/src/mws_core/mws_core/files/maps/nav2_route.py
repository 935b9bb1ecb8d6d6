"""Nav2's route graph in GeoJSON: points are nodes, and lines are directed edges between their ids."""

from collections import defaultdict
from typing import Any

from pydantic import Field

from mws_core.errors import Fault, KeyPath, suggestion
from mws_core.files.maps.draft import Coordinate, Draft, Foreign, Vertex
from mws_core.files.maps.similarity import Similarity
from mws_core.files.parsing.source import Source
from mws_core.text.wording import some

_MAP_FRAME = "map"


class _Metadata(Foreign):
    name: str | None = None
    speed_limit: float | None = Field(None, ge=0, le=100)
    abs_speed_limit: float | None = Field(None, ge=0)


class _Properties(Foreign):
    id: int | None = None
    name: str | None = None
    frame: Any = None
    startid: int | None = None
    endid: int | None = None
    metadata: _Metadata | None = None


class _Geometry(Foreign):
    type: str
    coordinates: Any = None


class _Point(Foreign):
    coordinates: list[Coordinate] = Field(min_length=2)


class _Feature(Foreign):
    properties: _Properties | None = None
    geometry: _Geometry | None = None


class _Collection(Foreign):
    features: list[_Feature]


_Features = list[tuple[KeyPath, _Geometry, _Properties]]


def read(file: Source, draft: Draft) -> None:
    """Draw the route graph `file` into the `draft`. Problems are noted in `file`, or raised as InputError."""
    _refuse_open_rmf(file)
    features: _Features = [
        (("features", i), feature.geometry, feature.properties or _Properties())
        for i, feature in enumerate(file.require(_Collection).features)
        if feature.geometry
    ]
    _add_nodes(file, draft, features)
    _add_edges(file, draft, features)


def _add_nodes(file: Source, draft: Draft, features: _Features) -> None:
    frames: dict[str, list[int]] = defaultdict(list)
    for path, geometry, node in features:
        if geometry.type != "Point":
            continue
        point = file.validate(_Point, dict(geometry), (*path, "geometry"), f"node {node.id}")
        if node.id is None or node.id in draft.vertices:
            file.add(path, "a node has no `id`" if node.id is None else f"duplicate node id {node.id}")
        else:
            x, y = point.coordinates[:2] if point else (0, 0)
            name = node.name or (node.metadata and node.metadata.name) or ""
            draft.vertices[node.id] = Vertex((x, y), str(node.id), name)
            frames[str(node.frame or _MAP_FRAME).strip("/ ")].append(node.id)
    if not draft.vertices:
        file.fail((), "the route graph has no `Point` features")
    _place_frames(draft, frames)
    # Where nobody has named a node, people can only order by number, so every node is a place.
    if draft.options.names or any(vertex.name for vertex in draft.vertices.values()):
        for vertex in draft.vertices.values():
            vertex.waypoint = not vertex.name


def _add_edges(file: Source, draft: Draft, features: _Features) -> None:
    for path, geometry, edge in features:
        if geometry.type not in ("LineString", "MultiLineString"):
            continue
        if edge.startid is None or edge.endid is None:
            file.add(path, f"edge {edge.id} needs a `startid` and an `endid`")
        elif missing := [end for end in (edge.startid, edge.endid) if end not in draft.vertices]:
            file.add(path, f"edge {edge.id} names node {missing[0]}, which the graph does not have")
        else:
            speed_limit = _speed_limit(edge.metadata, draft.options.speed)
            draft.connect(edge.startid, edge.endid, both_ways=False, speed_limit=speed_limit)
    shares = [str(edge.id) for _, _, edge in features if edge.metadata and 0 < (edge.metadata.speed_limit or 0) <= 1]
    if shares:
        draft.warn(f"edge {some(shares)}: `speed_limit` is a percentage, and here at most 1; for half speed write 50")


def _refuse_open_rmf(file: Source) -> None:
    """Raise InputError for Open-RMF's GeoJSON, which is in degrees and has no ids to join its lanes by."""
    features = file.data.get("features")
    first = features[0] if isinstance(features, list) and features and isinstance(features[0], dict) else {}
    properties = first.get("properties")
    is_marked = "preferred_crs" in file.data or str(first.get("feature_type")).startswith("rmf_")
    if is_marked or (isinstance(properties, dict) and "rmf_type" in properties):
        cause = (
            "this is Open-RMF's GeoJSON export, which mws does not read; use the building.yaml that it was made from"
        )
        file.fail((), f"{cause}, or a nav graph from `building_map_generator nav BUILDING.yaml FOLDER`")


def _place_frames(draft: Draft, frames: dict[str, list[int]]) -> None:
    """Move the nodes of each frame to where the option `frames` says that it lies. Nav2 would ask tf."""
    placements = draft.options.frames
    for frame in placements.keys() - frames.keys():
        draft.faults.append(Fault(("frames", frame), f"no node is in this frame{suggestion(frame, frames)}"))
    for frame, nodes in frames.items():
        if frame in placements:
            placement = placements[frame]
            move = Similarity.rigid(placement.x, placement.y, placement.yaw)
            for node in nodes:
                draft.vertices[node].point = move.point(*draft.vertices[node].point)
        elif frame != _MAP_FRAME and (len(frames) > 1 or draft.options.transform is None):
            draft.warn(
                f'node {some([str(node) for node in nodes])}: its `frame` "{frame}" is taken to be the robots\' own; '
                f"say where it lies with `frames: {{{frame}: {{x: 0, y: 0, yaw: 0}}}}` beside `map`"
            )


def _speed_limit(metadata: _Metadata | None, full_speed: float) -> float:
    """The lower of an edge's two limits, in m/s; 0 if it has none. Its `speed_limit` is a percentage."""
    if metadata is None:
        return 0
    relative = (metadata.speed_limit or 0) / 100 * full_speed
    return min((limit for limit in (relative, metadata.abs_speed_limit) if limit), default=0)
