"""Sites: named places, the lanes between them, and travel times."""

import itertools
import math
from collections.abc import Collection, Sequence
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from mws_core.errors import suggestion
from mws_core.fields import Metres, Model, Name, Positive, Seconds


class Location(Model):
    x: Metres
    y: Metres
    yaw: Metres | None = None
    level: str = Field("", description="The floor of the building, where there are several.")
    waypoint: bool = Field(False, description="Only a corner of the lanes: not drawn with a name, nor offered to people.")


class Lane(Model):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    time: Seconds | None = None
    one_way: bool = False
    lift: bool = Field(False, description="A ride in a lift.")


class Wall(Model):
    source: tuple[Metres, Metres] = Field(alias="from")
    target: tuple[Metres, Metres] = Field(alias="to")
    level: str = ""


class Site(Model):
    """Where the robots work. Travel follows the shortest path over `lanes`, or takes `travel_times` as given."""

    speed: Positive = 0.5
    locations: dict[Name, Location] = Field(min_length=1)
    lanes: tuple[Lane, ...] = ()
    travel_times: tuple[tuple[Seconds, ...], ...] | None = None
    walls: tuple[Wall, ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> "Site":
        for name in (end for lane in self.lanes for end in (lane.source, lane.target)):
            if name not in self.locations:
                raise ValueError(f'a lane names the unknown place "{name}"{suggestion(name, self.locations)}')
        if self.travel_times is not None:
            size = len(self.locations)
            if self.lanes:
                raise ValueError("give `lanes` or `travel_times`, not both")
            if len(self.travel_times) != size or any(len(row) != size for row in self.travel_times):
                raise ValueError(f"`travel_times` must have {size} rows of {size} times, one for each location")
        return self

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        """The lanes, with their `time`s."""
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(self.locations)
        for lane in self.lanes:
            a, b = self.locations[lane.source], self.locations[lane.target]
            time = math.dist((a.x, a.y), (b.x, b.y)) / self.speed if lane.time is None else lane.time
            ways = [(lane.source, lane.target)] + ([] if lane.one_way else [(lane.target, lane.source)])
            for way in ways:
                graph.add_edge(*way, time=min(time, graph.edges.get(way, {}).get("time", time)))
        return graph

    @cached_property
    def _rows(self) -> dict[str, dict[str, float]]:
        return {}

    def times_from(self, source: str) -> dict[str, float]:
        """The travel time to every place that `source` reaches. Computed on first use, so large sites load fast."""
        if source not in self._rows:
            if self.travel_times is None:
                self._rows[source] = dict(nx.single_source_dijkstra_path_length(self.graph, source, weight="time"))
            else:
                row = self.travel_times[list(self.locations).index(source)]
                self._rows[source] = dict(zip(self.locations, row, strict=True))
        return self._rows[source]

    def travel(self, source: str, target: str) -> float:
        """The travel time, which is infinite where there is no way."""
        return self.times_from(source).get(target, math.inf)

    def matrix(self, places: Sequence[str]) -> NDArray[np.float64]:
        """The travel times between `places`, in their order."""
        rows = map(self.times_from, places)
        return np.array([[row.get(place, math.inf) for place in places] for row in rows], dtype=np.float64)

    def route(self, source: str, target: str) -> list[str]:
        """The places on the quickest way, both ends included; empty where there is no way."""
        if source == target:
            return [source]
        if self.travel_times is not None:
            return [source, target]
        try:
            return list(nx.bidirectional_dijkstra(self.graph, source, target, weight="time")[1])
        except nx.NetworkXNoPath:
            return []

    def leg_times(self, route: Sequence[str]) -> list[float]:
        """The time of each leg of a `route`."""
        if self.travel_times is not None:
            return [self.travel(a, b) for a, b in itertools.pairwise(route)]
        return [self.graph.edges[leg]["time"] for leg in itertools.pairwise(route)]

    def without_lanes(self, closed: Collection[tuple[str, str]]) -> "Site":
        """This site with the lanes between each pair of places closed, both ways."""
        pairs = {frozenset(pair) for pair in closed}
        if not pairs:
            return self
        lanes = tuple(lane for lane in self.lanes if frozenset((lane.source, lane.target)) not in pairs)
        return Site(**{name: getattr(self, name) for name in Site.model_fields} | {"lanes": lanes})
