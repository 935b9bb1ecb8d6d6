"""What `mws init` makes of a map: which of its graphs, which places, and where each robot parks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from mws_core.authoring.parking import choose_parkings
from mws_core.errors import InputError
from mws_core.files.maps.options import MapSite
from mws_core.files.parsing.map_formats import map_format
from mws_core.files.parsing.source import Source
from mws_core.files.site_file import map_graphs, read_site_file
from mws_core.model.site import Site
from mws_core.text.wording import counted, some

_PICKED_PLACES = 3
_MOST_GRAPHS = 20


@dataclass
class StartingSite:
    """A site that was made from a map, with the choices that went into it.

    Attributes:
        site: The site.
        options: The keys to write beside `map` to get this site.
        graphs: A line on each of the map's graphs, where it has several.
        parkings: A location for each robot.
        warnings: Lines to print, each with its file.
    """

    site: Site
    options: dict[str, Any] = field(default_factory=dict)
    graphs: list[str] = field(default_factory=list)
    parkings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def starting_site(
    file: Source, robots: int = 1, radius: float | None = None, graphs: Sequence[str] = ()
) -> StartingSite:
    """The site of a map or site `file`, with parkings for so many `robots`. Raises InputError.

    `radius` is the robots', in metres. It applies only to an occupancy map, on which places are picked too. `graphs`
    are those of the map to use, joined; by default the one that joins the most places.
    """
    if graphs and (map_format(file.data) == "occupancy" or not map_graphs(file)):
        file.fail((), "--graph applies only to an Open-RMF building or site, or a LIF layout")
    if map_format(file.data) == "occupancy":
        return _with_picked_places(file, robots, radius or MapSite.model_fields["radius"].default)
    if radius is not None:
        file.fail((), "--radius applies only to a Nav2 occupancy map")
    start = _read(file, {"graph": list(graphs)}) if graphs else _on_largest_graph(file)
    _park(file, start, robots)
    return start


def joined_places(site: Site) -> list[str]:
    """The largest group of places that all reach one another; of waypoints, if the site has no places."""
    groups: dict[frozenset[str], list[str]] = {}
    for place in site.places or site.locations:
        groups.setdefault(site.side(place), []).append(place)
    largest = max(groups, key=lambda side: (len(groups[side]), len(side)))
    return groups[largest]


def _read(file: Source, options: dict[str, Any]) -> StartingSite:
    # A copy, so that the problems and warnings of one try do not carry over to the next.
    copy = Source(file.path, file.data, file.line)
    map_site = copy.validate(MapSite, {"map": file.path.name} | options)
    copy.finish()
    site = read_site_file(copy, map_site)
    return StartingSite(site, options, warnings=copy.warnings)


def _on_largest_graph(file: Source) -> StartingSite:
    graphs = map_graphs(file)
    if len(graphs) < 2:
        return _read(file, {})
    tries = {graph: _read(file, {"graph": graph}) for graph in graphs[:_MOST_GRAPHS]}
    start = max(tries.values(), key=lambda one: _joined_places_and_lanes(one.site))
    for graph, one in tries.items():
        size = f"{counted(len(one.site.places), 'place')}, {counted(len(one.site.lanes), 'lane')}"
        start.graphs.append(f"graph {graph}{' (chosen)' if one is start else ''}: {size}: {some(one.site.places)}")
    return start


def _joined_places_and_lanes(site: Site) -> tuple[int, int]:
    joined = set(joined_places(site)) & set(site.places)
    return len(joined), len(site.lanes)


def _with_picked_places(file: Source, robots: int, radius: float) -> StartingSite:
    from mws_core.files.maps.occupancy.reader import noise_in, some_places

    options: dict[str, Any] = {"radius": radius}
    if specks := noise_in(file):
        options["specks"] = specks
    # Spare points leave a choice of parkings that are out of the way.
    points = some_places(file, radius, _PICKED_PLACES + 2 * robots - 1, specks)
    spread = {f"point_{i}": {"x": x, "y": y} for i, (x, y) in enumerate(points)}
    trial = _read(file, options | {"locations": spread}).site
    joined = joined_places(trial)
    parkings = list(choose_parkings(trial, trial.side(joined[0]), robots, only_places=True))
    others = [name for name in joined if name not in parkings][:_PICKED_PLACES]
    docks = {"dock" if robots == 1 else f"dock_{i}": spread[name] for i, name in enumerate(parkings, 1)}
    locations = {name: point | {"parking_spot": True} for name, point in docks.items()}
    locations |= {f"place_{i}": spread[name] for i, name in enumerate(others, 1)}
    start = _read(file, options | {"locations": locations})
    if specks:
        start.warnings.append(f"{file.path}: warning: `specks` leaves out hundreds of specks, which Nav2 drives round")
    if len(others) < _PICKED_PLACES:
        start.warnings.append(f"{file.path}: warning: a `radius` of {radius:g} m leaves room for few places")
    _park(file, start, robots, only_places=True)
    return start


def _park(file: Source, start: StartingSite, robots: int, only_places: bool = False) -> None:
    side = start.site.side(joined_places(start.site)[0])
    parkings = choose_parkings(start.site, side, robots, only_places)
    if len(parkings) < robots:
        raise InputError(f"{file.path}: the site has room to park only {counted(len(parkings), 'robot')}, not {robots}")
    start.parkings = list(parkings)
    if in_the_way := [name for name, drawbacks in parkings.items() if drawbacks.is_on_a_way or drawbacks.is_forbidden]:
        cause = f"a robot that parks at {some(in_the_way)} is in the way; add a place off the lanes for it"
        start.warnings.append(f"{file.path}: warning: {cause}")
