"""VDMA's Layout Interchange Format (LIF): nodes, directed edges and stations, each for some types of vehicle."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeVar

from pydantic import ConfigDict, Field
from pydantic.alias_generators import to_camel

from mws_core.errors import KeyPath
from mws_core.files.maps.draft import Coordinate, Draft, Foreign, Vertex, off_graph_note
from mws_core.files.parsing.source import Source
from mws_core.text.wording import some

_ANY_VEHICLE = "any"
# A trajectory whose end is further than this from its node, in metres, is not that edge's.
_END_TOLERANCE = 0.25


class _Part(Foreign):
    model_config = ConfigDict(alias_generator=to_camel)


class _Position(_Part):
    x: Coordinate
    y: Coordinate


class _ControlPoint(_Position):
    weight: float | None = Field(None, ge=0, le=1e9)


class _Trajectory(_Part):
    degree: int | None = Field(None, ge=0, le=25)
    knot_vector: list[float] | None = Field(None, max_length=1000)
    control_points: list[_ControlPoint] | None = Field(None, max_length=1000)


class _Action(_Part):
    action_type: str | None = None


class _ForVehicles(_Part):
    vehicle_type_id: str | None = None
    vehicle_type_ids: list[str] | None = None

    @property
    def vehicles(self) -> list[str]:
        return self.vehicle_type_ids or [self.vehicle_type_id or _ANY_VEHICLE]


class _NodeProperties(_ForVehicles):
    theta: float | None = None
    actions: list[_Action] | None = None


class _LoadRestriction(_Part):
    unloaded: bool = True
    loaded: bool = True


class _EdgeProperties(_ForVehicles):
    max_speed: float | None = Field(None, ge=0)
    trajectory: _Trajectory | None = None
    load_restriction: _LoadRestriction | None = None


class _Node(_Part):
    node_id: str = Field(min_length=1)
    map_id: str | None = None
    node_position: _Position
    vehicle_type_node_properties: list[_NodeProperties] | None = None


class _Edge(_Part):
    edge_id: str = "?"
    start_node_id: str
    end_node_id: str
    vehicle_type_edge_properties: list[_EdgeProperties] | None = None


class _Station(_Part):
    station_id: str = Field(min_length=1)
    interaction_node_ids: list[str] = Field([])


class _Layout(_Part):
    layout_level_id: str | None = None
    nodes: list[_Node] = Field([])
    edges: list[_Edge] = Field([])
    stations: list[_Station] | None = None


class _File(_Part):
    layouts: list[_Layout] = Field(min_length=1)


P = TypeVar("P", _NodeProperties, _EdgeProperties)


def read(file: Source, draft: Draft) -> None:
    """Draw the LIF `file` into the `draft`, for some types of vehicle. Raises InputError.

    The option `graph` chooses the types. Stations become places, and a curved edge becomes several straight lanes.
    """
    if "origins" in file.data and "layouts" not in file.data:
        file.fail(("origins",), "this is LIF 2, with `origins`, which mws does not read; export it as LIF 1.0")
    layouts = file.require(_File).layouts
    _check_references(file, layouts)
    edges = [edge for layout in layouts for edge in layout.edges]
    if not edges:
        file.fail(("layouts",), "the layouts have no `edges`")
    named = (entry.vehicles for edge in edges for entry in edge.vehicle_type_edge_properties or ())
    vehicles = [name for name in dict.fromkeys(itertools.chain.from_iterable(named)) if name != _ANY_VEHICLE]
    used = draft.chosen_graphs(vehicles or [_ANY_VEHICLE])
    levels = _levels(layouts)
    chosen = draft.levels(dict.fromkeys(levels.values()))
    if not used or draft.faults:
        return
    nodes = {node.node_id: node for layout in layouts for node in layout.nodes if levels[node.node_id] in chosen}
    for node in nodes.values():
        if properties := _properties_for(used, node.vehicle_type_node_properties, _NodeProperties()):
            point = (node.node_position.x, node.node_position.y)
            vertex = Vertex(point, node.node_id, level=levels[node.node_id], yaw=properties.theta)
            vertex.is_charger = any(action.action_type == "startCharging" for action in properties.actions or ())
            draft.vertices[node.node_id] = vertex
    if not draft.vertices:
        file.fail(("layouts",), f'no node is for the vehicle type "{used[0]}"')
    _name_stations(draft, layouts, nodes, levels, used)
    _add_edges(draft, edges, used)
    if len(chosen) > 1 and not all(layout.layout_level_id for layout in layouts):
        draft.warn(
            f"each `mapId` ({some(chosen)}) is taken for a level; on one floor, give the layouts one `layoutLevelId`"
        )


def _properties_for(used: Sequence[str], entries: Sequence[P] | None, unrestricted: P) -> P | None:
    """What holds for the `used` types of vehicle; None where only others may go."""
    if not entries:
        return unrestricted
    return next((entry for entry in entries if {*used, _ANY_VEHICLE}.intersection(entry.vehicles)), None)


def _check_references(file: Source, layouts: Sequence[_Layout]) -> None:
    known: set[str] = set()
    for i, layout in enumerate(layouts):
        for j, node in enumerate(layout.nodes):
            if node.node_id in known:
                file.add(("layouts", i, "nodes", j), f'duplicate nodeId "{node.node_id}"')
            known.add(node.node_id)
    for path, subject, node_id in _references(layouts):
        if node_id not in known:
            file.add(path, f'{subject} names the node "{node_id}", which no layout has')
    file.finish()


def _references(layouts: Sequence[_Layout]) -> Iterator[tuple[KeyPath, str, str]]:
    for i, layout in enumerate(layouts):
        for j, edge in enumerate(layout.edges):
            for node_id in (edge.start_node_id, edge.end_node_id):
                yield ("layouts", i, "edges", j), f"edge {edge.edge_id}", node_id
        for j, station in enumerate(layout.stations or ()):
            for node_id in station.interaction_node_ids:
                yield ("layouts", i, "stations", j), f"station {station.station_id}", node_id


def _levels(layouts: Sequence[_Layout]) -> dict[str, str]:
    """The level of each node: its layout's, or else its map."""
    levels: dict[str, str] = {}
    for layout in layouts:
        first_map = next((node.map_id for node in layout.nodes if node.map_id), "")
        levels |= {node.node_id: layout.layout_level_id or node.map_id or first_map for node in layout.nodes}
    return levels


def _name_stations(
    draft: Draft, layouts: Sequence[_Layout], nodes: dict[str, _Node], levels: dict[str, str], used: Sequence[str]
) -> None:
    """A station is a place at the first of its nodes that the vehicle may use."""
    stations = [station for layout in layouts for station in layout.stations or ()]
    usable = set(draft.vertices)
    for station in stations:
        name = station.station_id
        here = [nodes[node_id] for node_id in station.interaction_node_ids if node_id in nodes]
        node_id = next((node.node_id for node in here if node.node_id in usable), None)
        if node_id is not None and not draft.vertices[node_id].name:
            draft.vertices[node_id].name = name
        elif node_id is not None:
            # Stations may share a node, as the tiers of a rack do.
            shared = draft.vertices[node_id]
            draft.vertices["station", name] = Vertex(shared.point, name, name, shared.level, yaw=shared.yaw)
            draft.connect(node_id, ("station", name), both_ways=True)
        elif here:
            others = {
                other for node in here for entry in node.vehicle_type_node_properties or () for other in entry.vehicles
            }
            point = (here[0].node_position.x, here[0].node_position.y)
            unused = Vertex(point, name, name, levels[here[0].node_id], waypoint=True)
            unused.note = off_graph_note(" or ".join(used), others)
            draft.vertices["station", name] = unused
    # With fewer than two stations there is nowhere to carry anything, so every node is a place.
    if sum(bool(vertex.name) and not vertex.waypoint for vertex in draft.vertices.values()) > 1:
        for key in usable:
            draft.vertices[key].waypoint = not draft.vertices[key].name


def _add_edges(draft: Draft, edges: Sequence[_Edge], used: Sequence[str]) -> None:
    restricted = []
    bends: dict[Hashable, Hashable] = {}
    for edge in edges:
        properties = _properties_for(used, edge.vehicle_type_edge_properties, _EdgeProperties())
        if not properties or edge.start_node_id not in draft.vertices or edge.end_node_id not in draft.vertices:
            continue
        start = draft.vertices[edge.start_node_id]
        end = draft.vertices[edge.end_node_id]
        if start.level != end.level:
            draft.add_ride(edge.start_node_id, edge.end_node_id)
            continue
        if properties.load_restriction not in (None, _LoadRestriction()):
            restricted.append(edge.edge_id)
        way: list[Hashable] = [edge.start_node_id]
        for number, bend in enumerate(_bends(draft, edge, properties.trajectory, start, end), 1):
            # The same curve the other way has the same bends, and so makes two-way lanes.
            point = (round(bend.real, 3), round(bend.imag, 3))
            ends = frozenset((edge.start_node_id, edge.end_node_id))
            key = bends.setdefault((ends, point), ("bend", len(bends)))
            draft.vertices.setdefault(key, Vertex(point, f"{edge.edge_id}.{number}", level=start.level, waypoint=True))
            way.append(key)
        for source, target in itertools.pairwise([*way, edge.end_node_id]):
            draft.connect(source, target, both_ways=False, speed_limit=properties.max_speed or 0)
    if restricted:
        draft.warn(
            f"edge {restricted[0]} is one of {len(restricted)} with a `loadRestriction`, which mws does not keep"
        )


def _bends(draft: Draft, edge: _Edge, trajectory: _Trajectory | None, start: Vertex, end: Vertex) -> list[complex]:
    """The corners of an edge between its ends."""
    if trajectory is None or not trajectory.control_points:
        return []
    from mws_core.files.maps.nurbs import corners

    points = [complex(point.x, point.y) for point in trajectory.control_points]
    weights = [1 if point.weight is None else point.weight for point in trajectory.control_points]
    try:
        curve = corners(trajectory.degree or 1, trajectory.knot_vector or (), points, weights)
    except ValueError as error:
        draft.warn(f"edge {edge.edge_id} is taken as straight, as its `trajectory` is no curve: {error}")
        return []
    if max(abs(curve[0] - complex(*start.point)), abs(curve[-1] - complex(*end.point))) > _END_TOLERANCE:
        draft.warn(f"edge {edge.edge_id} is taken as straight, as its `trajectory` does not join its nodes")
        return []
    return curve[1:-1]
