"""Sites: named places, the lanes between them, and travel times."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from mws_core.calendar.time_zones import TimeZone, zone_named
from mws_core.errors import Fault, raise_any, suggestion
from mws_core.fields import Metres, Model, Name, Positive, Seconds
from mws_core.limits import MAX_LANES, MAX_LOCATIONS, MAX_WALLS
from mws_core.model.mobility import Mobility
from mws_core.model.passages import DoorSettings, LiftSettings
from mws_core.model.stock import NO_STOCK, Refills

if TYPE_CHECKING:
    import networkx as nx
    import numpy as np
    from numpy.typing import NDArray

    from mws_core.model.travel import Travel

_TRUTH = TypeAdapter(bool)


class Location(Model):
    """A point of the site. `x` and `y` are in metres, in the map's frame."""

    x: Metres
    y: Metres
    yaw: Metres | None = Field(None, description="The heading to arrive with, in radians.")
    level: str = Field("", description="The floor of the building, where there are several.")
    waypoint: bool = Field(False, description="Only a corner of the lanes: not drawn with a name, nor offered.")
    note: str = Field("", max_length=200, description="Added to the message if the place cannot be reached.")
    lift: Name | None = Field(None, description="The lift in whose cabin it lies.")
    mutex: Name | None = Field(None, description="A group of places and lanes that holds one robot at a time.")
    parking_spot: bool = Field(False, description="Meant for parking; `mws init` prefers it.")
    holding_point: bool = Field(False, description="A robot may wait here for as long as it needs.")
    passthrough: bool = Field(False, description="A robot must not wait here.")
    dock: Name | None = Field(None, description="The name of the dock here, in Nav2's database of docks.")
    offered: bool | None = Field(None, description="Whether customers may order to it. By default all but docks.")
    charger: Positive | None = Field(None, description="The watts that it gives to the battery of one robot at a time.")
    dock_type: Name | None = Field(None, description="That dock's `type`, for a Nav2 with several `dock_plugins`.")
    refuge: bool = Field(False, description="Where a robot waits in an alarm, out of people's way.")
    refills: Refills = NO_STOCK


class Lane(Model):
    """A straight way between two locations."""

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    time: Seconds | None = Field(None, description="In seconds. By default its length over its speed.")
    one_way: bool = False
    lift: bool = Field(
        False,
        description="A ride in a lift: true, or the lift's name.",
        json_schema_extra={"type": ["boolean", "string"]},
    )
    lift_name: Name | None = Field(None, description="The lift of a ride. By default that of the cabins at its ends.")
    door: Name | None = Field(None, description="The door that it passes through.")
    more_doors: tuple[Name, ...] = Field((), description="Any doors after that one, in order from `from`.")
    mutex: Name | None = Field(None, description="A group of places and lanes that holds one robot at a time.")
    speed_limit: Positive | None = Field(None, description="In m/s. The robots' bases are held to it.")
    tags: tuple[Name, ...] = Field((), max_length=100, description="Such as `narrow`, for a robot's `avoids`.")

    @model_validator(mode="before")
    @classmethod
    def _a_named_lift_makes_a_ride(cls, fields: Any) -> Any:
        """Read `lift: north` as a ride in the lift of that name, but `lift: "yes"` as true."""
        if not isinstance(fields, dict):
            return fields
        lift = fields.get("lift")
        if isinstance(lift, str):
            try:
                _TRUTH.validate_python(lift)
            except ValidationError:
                return fields | {"lift": True, "lift_name": lift}
        if fields.get("lift_name"):
            return fields | {"lift": True}
        return fields

    @property
    def doors(self) -> tuple[str, ...]:
        """Every door that it passes through, in order from its source."""
        return (self.door, *self.more_doors) if self.door else self.more_doors


class Wall(Model):
    """A straight wall between two points [x, y] in metres, for drawing and simulation. It changes no travel time."""

    source: tuple[Metres, Metres] = Field(alias="from")
    target: tuple[Metres, Metres] = Field(alias="to")
    level: str = ""


class Site(Model):
    """Where the robots work. Travel follows the shortest path over `lanes`, or takes `travel_times` as given."""

    speed: Positive = Field(0.5, description="In m/s, for lanes that give no time.")
    locations: dict[Name, Location] = Field(min_length=1, max_length=MAX_LOCATIONS)
    lanes: tuple[Lane, ...] = Field((), max_length=MAX_LANES)
    travel_times: tuple[tuple[Seconds, ...], ...] | None = Field(
        None, description="Instead of lanes: a matrix of seconds in the order of the locations, used as given."
    )
    walls: tuple[Wall, ...] = Field((), max_length=MAX_WALLS)
    door_time: Seconds = Field(0, description="Seconds added to a lane for each door with no time of its own.")
    doors: dict[Name, DoorSettings] = Field({}, description="Settings of the doors that lanes name.")
    lifts: dict[Name, LiftSettings] = Field({}, description="Settings of the lifts that rides and cabins name.")
    level_turns: dict[str, Metres] = Field(
        {}, description="Set by `transform`: the radians that it turned each level by."
    )
    timezone: TimeZone | None = Field(None, description="Such as Europe/Berlin. By default that of the server.")

    @model_validator(mode="after")
    def _is_consistent(self) -> "Site":
        raise_any(itertools.chain(self._lane_faults(), self._matrix_faults(), self._passage_faults()))
        return self

    def _lane_faults(self) -> Iterator[Fault]:
        for i, lane in enumerate(self.lanes):
            for key, name in (("from", lane.source), ("to", lane.target)):
                if name not in self.locations:
                    yield Fault(
                        ("lanes", i, key), f'names the unknown place "{name}"{suggestion(name, self.locations)}'
                    )

    def _passage_faults(self) -> Iterator[Fault]:
        if self.doors:
            for name in self.doors.keys() - self.door_names:
                yield Fault(("doors", name), f"no lane passes through this door{suggestion(name, self.door_names)}")
        if self.lifts:
            for name in self.lifts.keys() - self.lift_names:
                yield Fault(("lifts", name), f"no lane or location names this lift{suggestion(name, self.lift_names)}")

    def _matrix_faults(self) -> Iterator[Fault]:
        if self.travel_times is None:
            return
        size = len(self.locations)
        if self.lanes:
            yield Fault(("travel_times",), "give `lanes` or `travel_times`, not both")
        if len(self.travel_times) != size:
            yield Fault(
                ("travel_times",), f"must have {size} rows, one for each location, not {len(self.travel_times)}"
            )
        for i, (name, row) in enumerate(zip(self.locations, self.travel_times, strict=False)):
            if len(row) != size:
                yield Fault(("travel_times", i), f"must have {size} times, one for each location, not {len(row)}")
            elif row[i]:
                yield Fault(("travel_times", i, i), f'the time from "{name}" to itself must be 0, not {row[i]:g}')

    @cached_property
    def _travel(self) -> "Travel":
        # Importing NumPy takes longer than all that a command such as `mws submit` does.
        from mws_core.model.travel import Travel

        return Travel(list(self.locations), self._lane_times(), self.travel_times)

    @cached_property
    def own_sites(self) -> "dict[Mobility, Site | None]":
        """Where `site_for` keeps what robots of each mobility find of this site."""
        return {}

    def _lane_times(self) -> dict[tuple[str, str], float]:
        """By its ends, the time of the quickest lane in each direction that may be driven."""
        times: dict[tuple[str, str], float] = {}
        for lane in self.lanes:
            time = self.lane_time(lane)
            ways = [(lane.source, lane.target)]
            if not lane.one_way:
                ways.append((lane.target, lane.source))
            for way in ways:
                times[way] = min(time, times.get(way, time))
        return times

    def lane_time(self, lane: Lane) -> float:
        """The seconds from one end of `lane` to the other, with those of its doors."""
        return self.moving_time(lane) + sum(map(self.time_of_door, lane.doors))

    def moving_time(self, lane: Lane) -> float:
        """The seconds of the drive or the ride along `lane`, without those of its doors."""
        if lane.time is not None:
            return lane.time
        lift = self.lifts.get(self.lift_of(lane) or "") if self.lifts else None
        if lift and lift.time is not None:
            return lift.time
        return self.length_of(lane) / self.speed_on(lane)

    def length_of(self, lane: Lane) -> float:
        """The metres between the ends of `lane`, as seen from above."""
        source = self.locations[lane.source]
        target = self.locations[lane.target]
        return math.hypot(source.x - target.x, source.y - target.y)

    def speed_on(self, lane: Lane) -> float:
        """The m/s at which `lane` is driven: the site's speed, or the lane's limit if that is lower."""
        return min(self.speed, lane.speed_limit or math.inf)

    def time_of_door(self, name: str) -> float:
        """The seconds that the door of this `name` adds to each lane through it."""
        door = self.doors.get(name)
        return self.door_time if door is None or door.time is None else door.time

    def lift_of(self, lane: Lane) -> str | None:
        """The name of the lift that a lane rides in; None for a lane on the floor, or a lift with no name."""
        if lane.lift_name:
            return lane.lift_name
        source = self.locations[lane.source]
        target = self.locations[lane.target]
        if lane.lift:
            return source.lift or target.lift
        if source.lift == target.lift and source.level != target.level:
            return source.lift
        return None

    def level_turn(self, level: str) -> float:
        """The radians by which `transform` has turned a level. A heading changes by the difference between two."""
        return self.level_turns.get(level, 0)

    @property
    def door_names(self) -> list[str]:
        """The doors that lanes pass through, whether or not `doors` has settings for them."""
        return list(dict.fromkeys(door for lane in self.lanes for door in lane.doors))

    @property
    def tags(self) -> list[str]:
        """The tags that its lanes have."""
        return list(dict.fromkeys(tag for lane in self.lanes for tag in lane.tags))

    @property
    def lift_names(self) -> list[str]:
        """The lifts that cabins and rides name, whether or not `lifts` has settings for them."""
        cabins = (location.lift for location in self.locations.values())
        rides = (lane.lift_name for lane in self.lanes)
        return list(dict.fromkeys(filter(None, itertools.chain(cabins, rides))))

    @property
    def places(self) -> list[str]:
        """The locations that people know by name: all but the waypoints."""
        return [name for name, location in self.locations.items() if not location.waypoint]

    @cached_property
    def chargers(self) -> dict[str, float]:
        """The watts of each place that has a charger."""
        return {name: location.charger for name, location in self.locations.items() if location.charger}

    @cached_property
    def refills(self) -> dict[str, dict[str, float]]:
        """By stock and then by each place that fills it, the seconds that this takes."""
        by_stock: dict[str, dict[str, float]] = {}
        for name, location in self.locations.items():
            for stock, seconds in location.refills.items():
                by_stock.setdefault(stock, {})[name] = seconds
        return by_stock

    @property
    def zone(self) -> ZoneInfo:
        """The time zone of its times of day."""
        return zone_named(self.timezone)

    @property
    def levels(self) -> list[str]:
        """The floors, in the order of their first locations."""
        return list(dict.fromkeys(location.level for location in self.locations.values()))

    @property
    def graph(self) -> "nx.DiGraph[str]":
        """The lanes as a directed graph of location names. Each edge has a `time` in seconds."""
        return self._travel.graph

    def reaches(self, source: str, target: str) -> bool:
        """Whether a way leads from `source` to `target`. Much quicker than a travel time on a large site."""
        return self._travel.reaches(source, target)

    def side(self, place: str) -> frozenset[str]:
        """The locations that `place` reaches and that reach it: its strongly connected component."""
        return self._travel.side(place)

    def times_from(self, source: str) -> dict[str, float]:
        """The seconds to every location that `source` reaches. Computed on first use, so large sites load fast."""
        return self._travel.times_from(source)

    def travel(self, source: str, target: str) -> float:
        """The seconds of the quickest way from `source` to `target`; infinite where there is no way."""
        return self._travel.time(source, target)

    def matrix(self, places: Sequence[str], out: "NDArray[np.float64] | None" = None) -> "NDArray[np.float64]":
        """The seconds from each of `places` (a row) to each (a column); written into `out` if that is given."""
        return self._travel.matrix(places, out)

    def route(self, source: str, target: str) -> list[str]:
        """The places on the quickest way, both ends included; empty where there is no way."""
        if source == target:
            return [source]
        if self.travel_times is not None:
            return [source, target]
        return self._travel.route(source, target)

    def leg_times(self, route: Sequence[str]) -> list[float]:
        """The seconds from each location of `route` to the next. On a site of lanes, a lane must join the two."""
        if self.travel_times is not None:
            return [self.travel(a, b) for a, b in itertools.pairwise(route)]
        return [self._travel.lane_times[leg] for leg in itertools.pairwise(route)]

    def without_lanes(self, closed: Collection[tuple[str, str]]) -> "Site":
        """This site without the lanes, in either direction, between each of the `closed` pairs of locations."""
        pairs = {frozenset(pair) for pair in closed}
        if not pairs:
            return self
        lanes = tuple(lane for lane in self.lanes if frozenset((lane.source, lane.target)) not in pairs)
        return self.model_copy(update={"lanes": lanes})

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Site":
        """As pydantic's, but the copy works its travel times, chargers and refills out afresh."""
        copy = super().model_copy(update=update, deep=deep)
        vars(copy).pop("_travel", None)
        vars(copy).pop("chargers", None)
        vars(copy).pop("own_sites", None)
        vars(copy).pop("refills", None)
        return copy
