"""A site while a map is being read into it."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from mws_core.errors import Fault, suggestion
from mws_core.files.maps.options import MapSite
from mws_core.text.wording import some

Point = tuple[float, float]
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]


class Foreign(BaseModel):
    """A part of another stack's file. That stack keeps much else there, so unknown keys are passed over."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True, allow_inf_nan=False)


@dataclass
class Vertex:
    """A point of a map. `name` is the map's own, if it has one; `label` stands in for it otherwise."""

    point: Point
    label: str
    name: str = ""
    level: str = ""
    lift: str = ""
    yaw: float | None = None
    waypoint: bool = False
    note: str = ""
    is_charger: bool = False
    traits: dict[str, Any] = field(default_factory=dict)
    """Further fields of its Location."""


def off_graph_note(graph: str, others: Iterable[str]) -> str:
    """The note of a place that is kept, though not offered, so that an order for it is told why it is refused."""
    options = " or ".join(f"`graph: {other}`" for other in sorted(others))
    return f"not on the lanes of graph {graph}" + (f", but on those of {options}" if options else "")


class _Way(NamedTuple):
    """One direction of a lane."""

    speed: float
    doors: tuple[str, ...]
    mutex: str | None

    def reversed(self) -> "_Way":
        return self._replace(doors=self.doors[::-1])


class Draft:
    """Vertices by a key of the reader's choice, the ways between them, walls, and the faults of the options."""

    def __init__(self, options: MapSite) -> None:
        self.options = options
        self.vertices: dict[Hashable, Vertex] = {}
        self.walls: list[dict[str, Any]] = []
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.graphs: list[str] = []
        self.adds_locations = True
        self._drawn_rides: dict[tuple[Hashable, Hashable], None] = {}
        self._ways: dict[tuple[Hashable, Hashable], _Way] = {}

    def levels(self, known: Collection[str]) -> list[str]:
        """Those of a map's levels that the options ask for."""
        level = self.options.level
        if level is not None and level not in known:
            self.faults.append(Fault(("level",), f'the map has no level "{level}"{suggestion(level, known)}'))
        return [name for name in known if level in (None, name)]

    def graph(self, known: Sequence[str]) -> str | None:
        """That of a map's graphs which the options ask for, or else its first; None if it has no such graph."""
        self.graphs = list(known)
        if self.options.graph is None:
            if len(known) > 1:
                self.warn(
                    f"the map has the graphs {some(known)}, and {known[0]} is used as it comes first; "
                    "choose one with `graph` beside `map`, or see what each holds with `mws init --map`"
                )
            return known[0]
        graph = str(self.options.graph)
        if graph not in known:
            # A name such as 007 has been read as a number.
            graph = next((name for name in known if name.isdigit() and name.lstrip("0") == graph.lstrip("0")), graph)
        if graph not in known:
            self.faults.append(Fault(("graph",), f"the map has no graph {graph}; it has {some(known)}"))
            return None
        return graph

    def warn(self, cause: str) -> None:
        """Note something in the map that is legal, but seldom meant."""
        self.warnings.append(cause)

    def add_ride(self, source: Hashable, target: Hashable) -> None:
        """Add a way from one level to another, in a lift that the map does not name."""
        self._drawn_rides[source, target] = None

    def connect(
        self,
        source: Hashable,
        target: Hashable,
        both_ways: bool,
        speed_limit: float = 0,
        doors: tuple[str, ...] = (),
        mutex: str | None = None,
    ) -> None:
        """Add a way. A `speed_limit` of 0 is none."""
        speed = min(self.options.speed, speed_limit) if speed_limit > 0 else self.options.speed
        if source == target:
            return
        way = _Way(speed, doors, mutex)
        self._add_way(source, target, way)
        if both_ways:
            self._add_way(target, source, way.reversed())

    def _add_way(self, source: Hashable, target: Hashable, way: _Way) -> None:
        """A lane that is drawn twice has the higher speed, and the doors and mutex group of either."""
        known = self._ways.get((source, target), way)
        self._ways[source, target] = _Way(
            max(known.speed, way.speed), known.doors or way.doors, known.mutex or way.mutex
        )

    def add_wall(self, source: Point, target: Point, level: str = "") -> None:
        self.walls.append({"from": source, "to": target, "level": level})

    def site_fields(self) -> dict[str, Any]:
        """The fields of the Site, with what the options add."""
        options, names = self.options, self._names()
        locations: dict[str, Any] = {}
        for key, vertex in self.vertices.items():
            renamed = names[key] in options.names
            locations[names[key]] = {
                "x": vertex.point[0],
                "y": vertex.point[1],
                "yaw": vertex.yaw,
                "level": vertex.level,
                "waypoint": vertex.waypoint and not renamed,
                "note": vertex.note,
                "lift": vertex.lift or None,
                "charger": options.charger_power if vertex.is_charger else None,
                **vertex.traits,
            }
        levels = list(dict.fromkeys(vertex.level for vertex in self.vertices.values())) or [""]
        for name, location in options.locations.items() if self.adds_locations else ():
            if name in locations:
                self.faults.append(Fault(("locations", name), "the map already has a place of this name"))
            level = location.level or (levels[0] if len(levels) == 1 else "")
            if level not in levels:
                self.faults.append(Fault(("locations", name, "level"), f"must be one of {', '.join(levels)}"))
            locations[name] = location.model_copy(update={"level": level})
        # The options' lanes come first, so that a fault in one is reported at its own position.
        lanes = [*options.lanes, *self._lanes(names), *self._rides(names)]
        return {
            "speed": options.speed,
            "locations": locations,
            "lanes": lanes,
            "walls": [*options.walls, *self.walls],
            "door_time": options.door_time,
            "doors": options.doors,
            "lifts": options.lifts,
            "timezone": options.timezone,
        }

    def _names(self) -> dict[Hashable, str]:
        """A name of its own for each vertex. Maps may use a name on several levels, or twice on one."""
        levels = defaultdict(set)
        for vertex in self.vertices.values():
            levels[vertex.name].add(vertex.level)
        wanted = {
            key: (f"{v.name}@{v.level}" if len(levels[v.name]) > 1 else v.name) if v.name else v.label
            for key, v in sorted(self.vertices.items(), key=lambda item: (item[1].waypoint, not item[1].name))
        }
        names, taken, uses = {}, set(wanted.values()), Counter[str]()
        for key, name in wanted.items():
            uses[name] += 1
            if uses[name] > 1:
                name = next(other for n in itertools.count(uses[name]) if (other := f"{name}_{n}") not in taken)
                taken.add(name)
            names[key] = name
        keys = {name: key for key, name in names.items()}
        for new, old in self.options.names.items():
            if old not in keys:
                cause = "is renamed twice" if old in taken else f"is not in the map{suggestion(old, keys)}"
                self.faults.append(Fault(("names", new), f'"{old}" {cause}'))
            elif new in taken and new not in self.options.names.values():
                self.faults.append(Fault(("names", new), "the map already has a place of this name"))
            else:
                names[keys.pop(old)] = new
        return names

    def _lanes(self, names: dict[Hashable, str]) -> Iterator[dict[str, Any]]:
        """Opposite ways that are alike become one two-way lane, which leaves `one_way` to the lanes that are."""
        done = set()
        for (source, target), way in self._ways.items():
            if (target, source) in done:
                continue
            one_way = self._ways.get((target, source)) != way.reversed()
            if not one_way:
                done.add((source, target))
            length = math.dist(self.vertices[source].point, self.vertices[target].point)
            time = None if way.speed == self.options.speed else length / way.speed
            yield {
                "from": names[source],
                "to": names[target],
                "time": time,
                "one_way": one_way,
                "door": way.doors[0] if way.doors else None,
                "more_doors": way.doors[1:],
                "mutex": way.mutex,
            }

    def _rides(self, names: dict[Hashable, str]) -> Iterator[dict[str, Any]]:
        done = set()
        for source, target in self._drawn_rides:
            if (target, source) not in done:
                done.add((source, target))
                one_way = (target, source) not in self._drawn_rides
                yield {
                    "from": names[source],
                    "to": names[target],
                    "time": self.options.lift_time,
                    "lift": True,
                    "one_way": one_way,
                }
        cabins = defaultdict(list)
        for key, vertex in self.vertices.items():
            if vertex.lift:
                cabins[vertex.lift].append(key)
        for lift, keys in cabins.items():
            settings = self.options.lifts.get(lift)
            time = self.options.lift_time if settings is None or settings.time is None else settings.time
            for a, b in itertools.combinations(keys, 2):
                if self.vertices[a].level != self.vertices[b].level:
                    yield {"from": names[a], "to": names[b], "time": time, "lift_name": lift}
