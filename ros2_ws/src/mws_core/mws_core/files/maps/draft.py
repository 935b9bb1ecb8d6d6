"""A site while a map is being read into it."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from mws_core.errors import Fault, suggestion
from mws_core.files.maps.options import MapLocation, MapSite
from mws_core.text.wording import some

Point = tuple[float, float]
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]


class Foreign(BaseModel):
    """The base of the models for other stacks' files. It ignores unknown keys, of which those files have many."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True, allow_inf_nan=False)


@dataclass
class Vertex:
    """A point of a map, which becomes a Location.

    Attributes:
        point: x and y, in metres.
        label: A name made from its id or number, for use if it has no `name`.
        name: What the map calls it, if anything.
        level: Its floor; empty on a map with no levels.
        lift: The lift in whose cabin it lies, if any.
        yaw: The heading to stop at, in radians; None for any.
        waypoint: Whether it is only a corner of the lanes, and no place for people to order to.
        note: Why it cannot be reached, for messages about it.
        is_charger: Whether the map marks it as a charger.
        traits: Further fields of its Location.
    """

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


def off_graph_note(graph: str, others: Iterable[str]) -> str:
    """The note for a named vertex that is not on the chosen `graph`, though perhaps on the `others`.

    Such a vertex is kept as a waypoint, so that an order for it is told why it is refused.
    """
    options = " or ".join(f"`graph: {other}`" for other in sorted(others))
    return f"not on the lanes of graph {graph}" + (f", but on those of {options}" if options else "")


@dataclass(frozen=True)
class _Way:
    """One direction of a lane. Two whose limits differ only above the site's speed are driven alike, and are equal."""

    speed: float
    doors: tuple[str, ...]
    mutex: str | None
    is_limited: bool = field(compare=False)

    def reversed(self) -> "_Way":
        return replace(self, doors=self.doors[::-1])


class Draft:
    """What a reader has drawn of a map so far. `site_fields` then gives it names and lanes.

    A reader keys its vertices as it likes, such as by level and number, and joins them by those keys.

    Attributes:
        options: What the scenario writes beside `map`.
        vertices: By key.
        walls: The fields of each Wall.
        faults: The problems of the `options`. Those of the map itself are noted in its Source.
        warnings: What is legal in the map, but seldom meant.
        graphs: The names of all the map's graphs, once `chosen_graphs` has been called.
        adds_locations: Whether `site_fields` adds the options' `locations`. False if the reader draws them.
    """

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
        """Those of the map's `known` levels that the options ask for. Notes a fault if they ask for another."""
        level = self.options.level
        if level is not None and level not in known:
            self.faults.append(Fault(("level",), f'the map has no level "{level}"{suggestion(level, known)}'))
        return [name for name in known if level in (None, name)]

    def chosen_graphs(self, known: Sequence[str]) -> list[str]:
        """Those of the map's `known` graphs that the options ask for, or else the first.

        Notes a fault and returns none if they ask for another.
        """
        self.graphs = list(known)
        wanted = self.options.graph
        if wanted is None:
            if len(known) > 1:
                self.warn(
                    f"the map has the graphs {some(known)}, and {known[0]} is used as it comes first; "
                    "choose one with `graph` beside `map`, or see what each holds with `mws init --map`"
                )
            return [known[0]]
        chosen = []
        for graph in map(str, wanted if isinstance(wanted, tuple) else [wanted]):
            # A name such as 007 has been read as a number.
            numbered = (name for name in known if name.isdigit() and name.lstrip("0") == graph.lstrip("0"))
            name = graph if graph in known else next(numbered, None)
            if name is None:
                advice = "; to join several, write a list such as [0, 2]" if "," in graph else ""
                self.faults.append(Fault(("graph",), f"the map has no graph {graph}; it has {some(known)}{advice}"))
                return []
            chosen.append(name)
        return list(dict.fromkeys(chosen))

    def graph(self, known: Sequence[str]) -> str | None:
        """The first of the `chosen_graphs`, for a reader that cannot join several; None after a fault."""
        return next(iter(self.chosen_graphs(known)), None)

    def warn(self, cause: str) -> None:
        """Note something in the map that is legal, but seldom meant."""
        self.warnings.append(cause)

    def add_ride(self, source: Hashable, target: Hashable) -> None:
        """Add a one-way ride between the vertices of two levels, in a lift that the map does not name."""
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
        """Add a straight way between two vertices, which need not have been added yet.

        Args:
            source: The key of the vertex that it leaves.
            target: The key of the vertex that it leads to.
            both_ways: Whether to add the way back too.
            speed_limit: In m/s; 0 for none.
            doors: The names of the doors on it, in order from `source`.
            mutex: Its mutex group, which only one robot at a time may be in.
        """
        speed = min(self.options.speed, speed_limit) if speed_limit > 0 else self.options.speed
        if source == target:
            return
        way = _Way(speed, doors, mutex, is_limited=speed_limit > 0)
        self._add_way(source, target, way)
        if both_ways:
            self._add_way(target, source, way.reversed())

    def _add_way(self, source: Hashable, target: Hashable, way: _Way) -> None:
        """A lane that is drawn twice has the higher speed, and the doors and mutex group of either."""
        known = self._ways.get((source, target), way)
        self._ways[source, target] = _Way(
            speed=max(known.speed, way.speed),
            doors=known.doors or way.doors,
            mutex=known.mutex or way.mutex,
            is_limited=known.is_limited and way.is_limited,
        )

    def add_wall(self, source: Point, target: Point, level: str = "") -> None:
        """Add a wall on a `level`, between two points in metres. Walls are only for drawing."""
        self.walls.append({"from": source, "to": target, "level": level})

    def site_fields(self) -> dict[str, Any]:
        """The fields of the Site, with what the options add. Check `faults` afterwards, as this may find more."""
        options = self.options
        names = self._names()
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
        self._add_docks(locations)
        if self.adds_locations:
            self._add_written_locations(locations)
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

    def _add_docks(self, locations: dict[str, Any]) -> None:
        """Give the map's places the Nav2 docks that the options name."""
        for place, dock in self.options.docks.items():
            if place in locations:
                locations[place] |= {"dock": dock.name, "dock_type": dock.type}
            else:
                self.faults.append(Fault(("docks", place), f"is not in the map{suggestion(place, locations)}"))

    def _add_written_locations(self, locations: dict[str, Any]) -> None:
        """Add the options' own `locations` to those of the map, or amend those."""
        levels = list(dict.fromkeys(vertex.level for vertex in self.vertices.values())) or [""]
        only_level = levels[0] if len(levels) == 1 else ""
        for name, location in self.options.locations.items():
            if location.amends:
                self._amend(locations, name, location)
                continue
            if name in locations:
                cause = "the map already has a place of this name; to amend that, leave out `x` and `y`"
                self.faults.append(Fault(("locations", name), cause))
            level = location.level or only_level
            if level not in levels:
                self.faults.append(Fault(("locations", name, "level"), f"must be one of {', '.join(levels)}"))
            locations[name] = dict(location) | {"level": level}

    def _amend(self, locations: dict[str, Any], name: str, amendment: MapLocation) -> None:
        if name not in locations:
            cause = f"has no `x` and `y`, and is not in the map{suggestion(name, locations)}"
            self.faults.append(Fault(("locations", name), cause))
            return
        changes = {key: getattr(amendment, key) for key in amendment.model_fields_set}
        for key in ("level", "lift"):
            if changes.get(key, locations[name][key]) != locations[name][key]:
                self.faults.append(Fault(("locations", name, key), "is set by the map, and cannot be amended"))
        locations[name] |= changes

    def _wanted_names(self) -> dict[Hashable, str]:
        """A name for each vertex, perhaps not unique. Named places come first, so that they win a clash."""
        levels = defaultdict(set)
        for vertex in self.vertices.values():
            levels[vertex.name].add(vertex.level)
        wanted = {}
        for key, vertex in sorted(self.vertices.items(), key=lambda item: (item[1].waypoint, not item[1].name)):
            if not vertex.name:
                wanted[key] = vertex.label
            elif len(levels[vertex.name]) > 1:
                wanted[key] = f"{vertex.name}@{vertex.level}"
            else:
                wanted[key] = vertex.name
        return wanted

    def _names(self) -> dict[Hashable, str]:
        """A unique name for each vertex, after the options' renaming.

        A map may use a name on several levels, which gives `lobby@L1`, or twice on one, which gives `lobby_2`.
        """
        wanted = self._wanted_names()
        taken = set(wanted.values())
        uses = Counter[str]()
        names = {}
        for key, name in wanted.items():
            uses[name] += 1
            if uses[name] > 1:
                number = next(n for n in itertools.count(uses[name]) if f"{name}_{n}" not in taken)
                name = f"{name}_{number}"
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
        """The fields of each Lane. Two opposite ways that are alike become one two-way lane."""
        done = set()
        for (source, target), way in self._ways.items():
            if (target, source) in done:
                continue
            one_way = self._ways.get((target, source)) != way.reversed()
            is_limited = way.is_limited
            if not one_way:
                done.add((source, target))
                is_limited |= self._ways[target, source].is_limited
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
                "speed_limit": way.speed if is_limited else None,
            }

    def _rides(self, names: dict[Hashable, str]) -> Iterator[dict[str, Any]]:
        """The fields of each Lane between levels: the rides that were drawn, then those between each lift's cabins."""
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
