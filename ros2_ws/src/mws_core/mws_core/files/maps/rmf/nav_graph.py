"""Open-RMF's nav graph: vertices in metres, and directed lanes."""

from typing import Any

from pydantic import ConfigDict, Field

from mws_core.files.maps.draft import Coordinate, Draft, Foreign, Vertex
from mws_core.files.maps.rmf.parameters import is_set, name_or_none, vertex_traits
from mws_core.files.parsing.source import Source


class _VertexParameters(Foreign):
    model_config = ConfigDict(extra="allow")

    name: str | None = None
    lift: str | None = None


class _LaneParameters(Foreign):
    speed_limit: float = 0
    is_bidirectional: bool = False
    door_name: Any = None
    mutex: Any = None


class _Level(Foreign):
    vertices: list[tuple[Coordinate, Coordinate, _VertexParameters]] = Field([])
    lanes: list[tuple[int, int, _LaneParameters]] = Field([])


class _NavGraph(Foreign):
    levels: dict[str, _Level]


def read(file: Source, draft: Draft) -> None:
    """Draw the nav graph `file` into the `draft`. Problems are noted in `file`, or raised as InputError."""
    levels = file.require(_NavGraph).levels
    for name in draft.levels(levels):
        level = levels[name]
        for i, (x, y, vertex) in enumerate(level.vertices):
            draft.vertices[name, i] = Vertex(
                point=(x, y),
                label=f"{name}.{i}",
                name=vertex.name or "",
                level=name,
                lift=vertex.lift or "",
                waypoint=not vertex.name,
                is_charger=is_set((vertex.model_extra or {}).get("is_charger")),
                traits=vertex_traits(vertex.model_extra or {}),
            )
        for i, (a, b, lane) in enumerate(level.lanes):
            if min(a, b) >= 0 and max(a, b) < len(level.vertices):
                door = name_or_none(lane.door_name)
                doors = (door,) if door else ()
                draft.connect(
                    (name, a), (name, b), lane.is_bidirectional, lane.speed_limit, doors, name_or_none(lane.mutex)
                )
            else:
                cause = f"a lane joins vertices {a} and {b}, but level {name} has {len(level.vertices)} vertices"
                file.add(("levels", name, "lanes", i), cause)
