"""Which edits of a scenario a running fleet can take.

The rule: whatever a robot may be standing on, driving along or working with stays as it is. So the site only grows,
and no robot or driver changes. Nor does a running node get a driver that may fail to start, as that would end the
fleet. An edit of a key that is not named here needs a restart.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from pydantic import BaseModel

from mws_core.model.drivers.passage_drivers import DoorPlugin, LiftPlugin
from mws_core.model.site import Lane, Site
from mws_core.model.stations import has_hardware
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.scenario import Scenario
from mws_core.text.wording import some

TAKEN_WHOLE = ("products", "ordering", "dispatch")
"""The keys of a scenario of which no robot knows, so that any edit of them is taken."""
_COMPARED_BY_PART = ("site", "robots", "stations", "traffic")
_SITE_BY_PART = ("locations", "lanes", "travel_times", "doors", "lifts", "level_turns")
_ONLY_SHOWN = ("walls", "note", "offered")
"""The keys of a site and of a location that no robot acts on."""


def needing_restart(running: Scenario, edited: Scenario) -> list[str]:
    """A phrase for each edit that the `running` fleet cannot take, such as "robot waiter: `capacity` is changed"."""
    others = _changed_keys(running, edited, but=(*TAKEN_WHOLE, *_COMPARED_BY_PART, "jobs"))
    return [
        *layout_faults(running, edited),
        *_faults_by_name("robot", _by_name(running.robots), _by_name(edited.robots)),
        *_station_faults(running, edited),
        *(f"`{key}` is changed" for key in others),
    ]


def layout_faults(running: Scenario, edited: Scenario) -> Iterator[str]:
    """The part of `needing_restart` that is about the site and its traffic."""
    old = running.site
    new = edited.site
    for key in _changed_keys(old, new, but=(*_SITE_BY_PART, *_ONLY_SHOWN)):
        yield f"the site's `{key}` is changed"
    yield from _faults_by_name("place", old.locations, new.locations)
    yield from _lane_faults(old, new)
    if _has_other_travel_times(old, new):
        yield "the site's `travel_times` between its former places are changed"
    if any(old.level_turn(level) != new.level_turn(level) for level in old.levels):
        yield "the site's `transform` is changed"
    for door in old.door_names:
        if old.doors.get(door) != new.doors.get(door):
            yield f"door {door} is changed"
    for lift in old.lift_names:
        if old.lifts.get(lift) != new.lifts.get(lift):
            yield f"lift {lift} is changed"
    if running.traffic and edited.traffic:
        yield from _traffic_faults(running.traffic, edited.traffic, old, new)
    elif running.traffic != edited.traffic:
        yield f"`traffic` is turned {'on' if edited.traffic else 'off'}"


def changes(running: Scenario, edited: Scenario) -> list[str]:
    """A line for each kind of edit, such as "added products: soup, tea". None of them may need a restart."""
    kinds: dict[str, tuple[Mapping[str, object], Mapping[str, object]]] = {
        "products": (running.products, edited.products),
        "places": (running.site.locations, edited.site.locations),
        "lanes": (_lanes_by_name(running.site), _lanes_by_name(edited.site)),
        "robots": (_by_name(running.robots), _by_name(edited.robots)),
        "stations": (_by_name(running.stations), _by_name(edited.stations)),
    }
    lines = []
    for kind, (old, new) in kinds.items():
        names_by_verb = {
            "added": [name for name in new if name not in old],
            "changed": [name for name in new if name in old and new[name] != old[name]],
            "removed": [name for name in old if name not in new],
        }
        lines += [f"{verb} {kind}: {some(names)}" for verb, names in names_by_verb.items() if names]
    lines += [f"changed `{key}`" for key in _changed_keys(running, edited) if key in TAKEN_WHOLE and key not in kinds]
    if running.site.walls != edited.site.walls:
        lines.append("changed the walls")
    return lines


def _by_name(things: Collection[BaseModel]) -> dict[str, BaseModel]:
    return {vars(thing)["name"]: thing for thing in things}


def _changed_keys(old: BaseModel, new: BaseModel, but: Collection[str] = ()) -> list[str]:
    return [key for key in type(old).model_fields if key not in but and getattr(old, key) != getattr(new, key)]


def _faults_by_name(kind: str, old: Mapping[str, BaseModel], new: Mapping[str, BaseModel]) -> Iterator[str]:
    for name, thing in old.items():
        if name not in new:
            yield f"{kind} {name} is removed"
            continue
        for key in _changed_keys(thing, new[name], but=_ONLY_SHOWN):
            yield f"{kind} {name}: `{key}` is changed"


def _lanes_by_name(site: Site) -> dict[str, list[Lane]]:
    """Lanes between the same two places count as one: they are closed together, and cut into the same cells."""
    lanes = defaultdict(list)
    for lane in site.lanes:
        lanes[" - ".join(sorted((lane.source, lane.target)))].append(lane)
    return lanes


def _lane_faults(old: Site, new: Site) -> Iterator[str]:
    new_lanes = _lanes_by_name(new)
    for name, lanes in _lanes_by_name(old).items():
        if name not in new_lanes:
            yield f"lane {name} is removed"
        elif set(lanes) != set(new_lanes[name]):
            yield f"lane {name} is changed"


def _has_other_travel_times(old: Site, new: Site) -> bool:
    if old.travel_times is None or new.travel_times is None:
        return old.travel_times != new.travel_times
    kept = [name for name in old.locations if name in new.locations]
    return bool((old.matrix(kept) != new.matrix(kept)).any())


def _traffic_faults(old: TrafficSettings, new: TrafficSettings, old_site: Site, new_site: Site) -> Iterator[str]:
    """An added door or lift may have only a driver that is known to start, as one like it runs."""
    for key in _changed_keys(old, new, but=("doors", "lifts")):
        yield f"traffic: `{key}` is changed"
    kinds = (
        ("door", old_site.door_names, new_site.door_names, old.driver_of_door, new.driver_of_door),
        ("lift", old_site.lift_names, new_site.lift_names, old.driver_of_lift, new.driver_of_lift),
    )
    for kind, old_names, new_names, old_driver, new_driver in kinds:
        working = [old_driver(name) for name in old_names]
        working_types = {"simulated", "person", *(driver.type for driver in working)}
        for name in new_names:
            driver = new_driver(name)
            if name in old_names and old_driver(name) != driver:
                yield f"{kind} {name}: its driver is changed"
            elif driver.type not in working_types:
                yield f"{kind} {name} is the first with a driver of type {driver.type}"
            elif isinstance(driver, DoorPlugin | LiftPlugin) and driver not in working:
                yield f"{kind} {name} is the first with these settings of the plug-in {driver.type}"


def _station_faults(running: Scenario, edited: Scenario) -> Iterator[str]:
    """A station may come, go or change. But one whose executor runs keeps its drivers, and gets no more hardware."""
    old_stations = {station.name: station for station in running.stations}
    for station in edited.stations:
        old = old_stations.get(station.name)
        if old is None or not old.machines:
            continue
        for machine in station.machines:
            if machine in old.machines and old.payloads.get(machine) != station.payloads.get(machine):
                yield f"station {station.name}: the payload of {machine} is changed"
        added = {machine: payload for machine, payload in station.payloads.items() if machine not in old.machines}
        if has_hardware(station.model_copy(update={"payloads": added})):
            yield f"station {station.name} gets more hardware"
