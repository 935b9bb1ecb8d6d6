"""Nav2's route graph in GeoJSON: points are nodes, and lines are directed edges between their ids."""

from typing import Any

from pydantic import Field

from mws_core.maps.draft import Coordinate, Draft, Foreign, Vertex
from mws_core.reading.source import Source


class _Metadata(Foreign):
    name: str | None = None
    speed_limit: float | None = Field(None, ge=0, le=100)
    abs_speed_limit: float | None = Field(None, ge=0)


class _Properties(Foreign):
    id: int | None = None
    name: str | None = None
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


def read(file: Source, draft: Draft) -> None:
    features = [
        (("features", i), feature.geometry, feature.properties or _Properties())
        for i, feature in enumerate(file.require(_Collection).features)
        if feature.geometry
    ]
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
    if not draft.vertices:
        file.fail((), "the route graph has no `Point` features")
    # Where nobody has named a node, people can only order by number, so every node is a place.
    if draft.options.names or any(vertex.name for vertex in draft.vertices.values()):
        for vertex in draft.vertices.values():
            vertex.waypoint = not vertex.name
    for path, geometry, edge in features:
        if geometry.type not in ("LineString", "MultiLineString"):
            continue
        if edge.startid is None or edge.endid is None:
            file.add(path, f"edge {edge.id} needs a `startid` and an `endid`")
        elif missing := [end for end in (edge.startid, edge.endid) if end not in draft.vertices]:
            file.add(path, f"edge {edge.id} names node {missing[0]}, which the graph does not have")
        else:
            draft.connect(edge.startid, edge.endid, False, _speed_limit(edge.metadata, draft.options.speed))


def _speed_limit(metadata: _Metadata | None, full_speed: float) -> float:
    limits = ((metadata.speed_limit or 0) / 100 * full_speed, metadata.abs_speed_limit) if metadata else ()
    return min(filter(None, limits), default=0)
