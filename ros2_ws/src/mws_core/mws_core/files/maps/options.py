"""How a scenario asks for a site made from a map."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from mws_core.calendar.time_zones import TimeZone
from mws_core.errors import Fault, raise_any, shown
from mws_core.fields import Metres, Model, Name, Positive, Seconds
from mws_core.files.maps.transform import Placement, TransformOption
from mws_core.files.parsing.map_formats import FORMAT_NAMES as FORMAT_NAMES
from mws_core.files.parsing.map_formats import MapFormat as MapFormat
from mws_core.model.passages import DoorSettings, LiftSettings
from mws_core.model.site import Lane, Location, Wall

_WITH_LEVELS: tuple[MapFormat, ...] = ("rmf_building", "rmf_nav_graph", "rmf_site", "lif")
_ONLY_FOR: dict[str, tuple[MapFormat, ...]] = {
    "graph": ("rmf_building", "rmf_site", "lif"),
    "level": _WITH_LEVELS,
    "lift_time": _WITH_LEVELS,
    "charger_power": _WITH_LEVELS,
    "names": (*_WITH_LEVELS, "nav2_route"),
    "docks": (*_WITH_LEVELS, "nav2_route"),
    "frames": ("nav2_route",),
    "radius": ("occupancy",),
    "specks": ("occupancy",),
    "unknown": ("occupancy",),
}


class Nav2Dock(Model):
    """A dock in the database of Nav2's docking server."""

    name: Name
    type: Name | None = Field(None, description="Needed where the server has several `dock_plugins`.")


class MapLocation(Location):
    """A place to add to a map or, with no `x` and `y`, the keys to change in one of the map's own."""

    x: Metres = Field(0, description="Leave out `x` and `y` to amend the map's place of this name.")
    y: Metres = 0

    @property
    def amends(self) -> bool:
        """Whether it changes a place of the map."""
        return "x" not in self.model_fields_set

    @model_validator(mode="before")
    @classmethod
    def _from_a_location(cls, given: Any) -> Any:
        return dict(given) if type(given) is Location else given

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> "MapLocation":
        missing = {"x", "y"} - self.model_fields_set
        raise_any(Fault((key,), "is required") for key in missing if len(missing) == 1)
        return self


class MapSite(TransformOption):
    """A site made from a map file."""

    map: str = Field(min_length=1, description="The path of the map, relative to this file.")
    speed: Positive = Field(0.5, description="In m/s; a lane's speed limit lowers it.")
    graph: int | Name | tuple[int | Name, ...] | None = Field(
        None,
        union_mode="left_to_right",
        description="The lanes to use: a building's `graph_idx`, the name of a site's graph, or a LIF vehicle type. "
        "A list joins several.",
    )
    level: Name | None = Field(None, description="Use only this floor.")
    lift_time: Seconds = Field(30, description="A ride in a lift, with the wait for it.")
    charger_power: Positive = Field(400, description="The watts of each charger that the map marks.")
    radius: Positive = Field(0.3, description="The robots' radius in metres, for an occupancy map.")
    specks: Annotated[Metres, Field(ge=0)] | None = Field(
        None, description="Lone obstacles up to so many metres across are noise, in an occupancy map."
    )
    unknown: Literal["blocked", "free"] = Field(
        "blocked", description="`free` lets lanes cross grey that an occupancy map's `free_thresh` calls free."
    )
    frames: dict[Name, Placement] = Field(
        {}, description="Where each `frame` of a route graph's nodes lies in the map's."
    )
    names: dict[Name, Name] = Field({}, description="New names for the map's vertices, as `new: old`.")
    locations: dict[Name, MapLocation] = Field({}, description="Places to add, in the map's frame, or to amend.")
    lanes: tuple[Lane, ...] = Field((), description="Lanes to add.")
    walls: tuple[Wall, ...] = Field((), description="Walls to add, for drawing.")
    door_time: Seconds = Field(0, description="Added to a lane for each door that has no time of its own.")
    doors: dict[Name, DoorSettings] = Field({}, description="Settings of the map's doors, by name.")
    lifts: dict[Name, LiftSettings] = Field({}, description="Settings of the map's lifts, by name.")
    timezone: TimeZone | None = Field(None, description="Such as Europe/Berlin. By default that of the server.")
    docks: dict[Name, Nav2Dock] = Field({}, description="By a place of the map, the Nav2 dock that is there.")

    @field_validator("graph", mode="before")
    @classmethod
    def _names_graphs(cls, written: Any) -> Any:
        """Pydantic would give one fault for each form that `graph` may have."""
        entries = written if isinstance(written, list | tuple) else [written]
        if not entries:
            raise ValueError("must not be empty")
        for entry in entries:
            is_name = type(entry) in (int, float, str) and 0 < len(str(entry).strip()) <= 200
            if written is not None and not (is_name and str(entry).isprintable()):
                raise ValueError(f"must be a graph's number or name, or a list of them, not {shown(entry)}")
        return written

    def misplaced(self, kind: MapFormat) -> Iterator[Fault]:
        """A fault for each option that was given, but that a map of this `kind` would ignore."""
        for key, kinds in _ONLY_FOR.items():
            if key in self.model_fields_set and kind not in kinds:
                yield Fault((key,), f"does not apply to {FORMAT_NAMES[kind]}")
