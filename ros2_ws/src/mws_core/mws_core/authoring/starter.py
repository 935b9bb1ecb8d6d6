"""A commented scenario to start from."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mws_core.authoring.starter_site import StartingSite, joined_places, starting_site
from mws_core.calendar.time_zones import zone_named
from mws_core.errors import InputError, printable
from mws_core.files.parsing.map_formats import FORMAT_NAMES, map_format
from mws_core.files.parsing.source import Source
from mws_core.model.site import Site
from mws_core.rules.destinations import is_only_for_robots
from mws_core.text.wording import plain_number

_MOST_LISTED = 12
_KITCHEN = re.compile("kitchen|pantry", re.IGNORECASE)

_OWN_SITE = """\
site:                         # or the path of a site or map file: see `mws init --map`
  speed: 0.5                  # m/s, for lanes that give no time
{timezone}
  locations:                  # x and y in metres; yaw, in radians, is optional
    dock: {{x: 0, y: 0}}
    kitchen: {{x: 6, y: 0}}
    lounge: {{x: 6, y: 8}}
{more_locations}\
  lanes:                      # two-way unless `one_way: true`; robots take the quickest way
    - {{from: dock, to: kitchen}}
    - {{from: kitchen, to: lounge, time: 20s}}
{more_lanes}"""

_SCENARIO = """\
# A scenario for mws. `mws check` finds mistakes in it, `mws plan` plans its jobs, and `mws up` runs its fleet.
# Durations are seconds, or are written as 90s, 2min or 1:30.
version: 1

{site}
dispatch: {{standby: true}}     # idle robots wait where the next order is likely to need them

{traffic}robots:
  - name: waiter
    start: {start}
    parking: {start:<16} # where it rests: its own place, out of the others' way
    machines: [microwave]     # each does one step at a time, also while the robot drives
    capacity: 3               # optional: jobs on board at once
    # base: {{type: nav2}}      # simulated unless you say so
{more_robots}
products:                     # an order is a product and a place: mws submit hot_lunch --to PLACE
  hot_lunch:
    fetch:
      - {{item: tray, location: {source}, duration: 20s}}
    process:
      - {{item: meal, machine: microwave, duration: 2min}}
    deliver:
      - {{duration: 15s}}       # without a location, at the place of the order

jobs:                         # optional; submitted when the fleet starts
  - {{id: lunch-1, product: hot_lunch, deliver_to: {target}}}
  - id: parcel-1              # a job may also spell out its own steps
    deadline: 15min           # optional and soft
    fetch:
      - {{item: parcel, location: {target}, duration: 10s}}
    deliver:
      - {{location: {source}, duration: 10s}}
"""

_TRAFFIC = """\
traffic: {clearance: 0.6}     # metres between robots' centres: their diameter, and what they stray from the lanes

"""


@dataclass(frozen=True)
class Starter:
    """A new scenario, and what to tell its user about it.

    Attributes:
        text: The scenario, as YAML with comments.
        remarks: A line on each of the map's graphs, where it has several.
        warnings: Lines to print, each with its file.
    """

    text: str
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()


def starter(
    folder: Path, map_path: Path | None = None, robots: int = 1, radius: float | None = None, graphs: Sequence[str] = ()
) -> Starter:
    """A scenario to start from, as `mws init` writes it. Raises InputError.

    Args:
        folder: Where it will be saved, as it names the map relative to that.
        map_path: A site or map file. Without one, the scenario has a small site of its own.
        robots: How many robots it has, each with its own parking.
        radius: The robots' radius in metres, only for a Nav2 occupancy map.
        graphs: Those of the map's graphs to use, joined. By default the one that joins the most places.
    """
    if map_path is None:
        if graphs:
            raise InputError("--graph chooses among the graphs of a map; name one with --map")
        if radius is not None:
            raise InputError("--radius applies only to a Nav2 occupancy map; name one with --map")
        docks = ["dock", *(f"dock_{number}" for number in range(2, robots + 1))]
        return Starter(_scenario(_own_site(docks), docks, "kitchen", "lounge"))
    file = Source.open(map_path)
    start = starting_site(file, robots, radius, graphs)
    written = _quoted(_seen_from(folder, map_path))
    places = joined_places(start.site)
    lines = [f"site: {written}"]
    if kind := map_format(file.data):
        lines = [f"site:                         # {FORMAT_NAMES[kind]}", f"  map: {written}"]
        lines += ["  speed: 0.5                  # m/s", _timezone_line(), *_option_lines(start)]
    elif start.site.timezone is None:
        lines.append(f"# Add `timezone: {zone_named(None).key}` to that file, or times of day are the server's.")
    listed = printable(", ".join(places[:_MOST_LISTED]))
    more = ", ..." if len(places) > _MOST_LISTED else ""
    lines.append(f"# Places: {listed}{more}")
    lines.append("# `mws check FILE --picture site.png` shows where they are.")
    source, target = _ends_of_a_trip(start, places)
    site = "\n".join(lines) + "\n"
    text = _scenario(site, start.parkings, source, target, has_lanes=start.site.travel_times is None)
    return Starter(text, start.graphs, start.warnings)


def starter_scenario(folder: Path, map_path: Path | None = None) -> str:
    """The text of a scenario to be saved in `folder`, on the site or map at `map_path`. Raises InputError."""
    return starter(folder, map_path).text


def starter_site(file: Source) -> tuple[Site, list[str]]:
    """The site of a map, with places picked if it has none, and the lines of the options worth showing."""
    start = starting_site(file)
    return start.site, list(_option_lines(start))


def _ends_of_a_trip(start: StartingSite, places: Sequence[str]) -> tuple[str, str]:
    """Where among the `places` lunch is fetched, and where it goes. Docks are used only for want of others."""
    free = [place for place in places if place not in start.parkings] or list(places)
    for_people = [place for place in free if not is_only_for_robots(place, start.site.locations[place])]
    stops = for_people if len(for_people) > 1 else free
    stops.sort(key=lambda place: not _KITCHEN.search(place))
    return stops[0], stops[-1]


def _scenario(site: str, parkings: Sequence[str], source: str, target: str, has_lanes: bool = True) -> str:
    first, *others = map(_quoted, parkings)
    more_robots = "".join(
        f"  - {{name: waiter_{number}, start: {place}, parking: {place}, machines: [microwave], capacity: 3}}\n"
        for number, place in enumerate(others, 2)
    )
    return _SCENARIO.format(
        site=site,
        traffic=_TRAFFIC if has_lanes else "",
        start=first,
        more_robots=more_robots,
        source=_quoted(source),
        target=_quoted(target),
    )


def _own_site(docks: Sequence[str]) -> str:
    """The YAML of a small site with these `docks`. Those after the first stand in a row, each on a spur of its own."""
    locations = ""
    lanes = ""
    previous = "kitchen"
    for i, dock in enumerate(docks[1:]):
        aisle = f"aisle_{i + 2}"
        locations += f"    {aisle}: {{x: {8 + 2 * i}, y: 0, waypoint: true}}\n    {dock}: {{x: {8 + 2 * i}, y: -2}}\n"
        lanes += f"    - {{from: {previous}, to: {aisle}}}\n    - {{from: {aisle}, to: {dock}}}\n"
        previous = aisle
    return _OWN_SITE.format(timezone=_timezone_line(), more_locations=locations, more_lanes=lanes)


def _timezone_line() -> str:
    """This computer's zone, written out so that the scenario means the same on a server that runs on UTC."""
    return f"  timezone: {zone_named(None).key:<17} # of times of day, such as `weekdays at 12:00`"


def _option_lines(start: StartingSite) -> Iterator[str]:
    options = start.options
    if "locations" in options:
        yield f"  radius: {plain_number(options['radius']):<19} # of the robots, in metres"
        if "specks" in options:
            yield f"  specks: {plain_number(options['specks']):<19} # lone obstacles up to this width are noise"
        yield "  locations:                  # picked from the free space: put your own, in the map's frame"
        for name, at in options["locations"].items():
            mark = ", parking_spot: true" if at.get("parking_spot") else ""
            yield f"    {name}: {{x: {plain_number(at['x'])}, y: {plain_number(at['y'])}{mark}}}"
        return
    if "graph" in options:
        yield _graph_line(options["graph"])
        yield from (f"  #   {printable(line)}" for line in start.graphs)
    if len(start.site.levels) > 1:
        yield "  lift_time: 30s              # a ride in a lift, with the wait for it"
        yield f"  # level: {_quoted(start.site.levels[0]):<18} # one floor only"
    if start.site.chargers:
        yield "  # charger_power: 400        # watts; the map marks its chargers, but not their power"
    yield f"  # names: {{reception: {_quoted(joined_places(start.site)[0])}}}   # your own names for the map's vertices"
    yield "  # transform: {x: 0, y: 0, yaw: 0}   # into Nav2's frame; see the fit with `mws check --over NAV2_MAP`"


def _graph_line(chosen: str | list[str]) -> str:
    """`chosen` is the graph that was found best, or a list of those that were asked for."""
    graphs = [chosen] if isinstance(chosen, str) else chosen
    written = ", ".join(graph if re.fullmatch("0|[1-9][0-9]*", graph) else _quoted(graph) for graph in graphs)
    if len(graphs) > 1:
        return f"  graph: {f'[{written}]':<20} # the lanes of all of these"
    why = "the one that joins the most places" if isinstance(chosen, str) else "the lanes to use"
    return f"  graph: {written:<20} # {why}; a list joins several"


def _seen_from(folder: Path, path: Path) -> str:
    """The `path` relative to `folder`, so that the two can move together; absolute if all they share is the root."""
    folder = folder.resolve()
    path = path.parent.resolve() / path.name
    return str(path) if folder.parts[:2] != path.parts[:2] else os.path.relpath(path, folder)


def _quoted(name: str) -> str:
    """A name as YAML, quoted unless every YAML reader takes it for text."""
    is_plain = re.fullmatch(r"(\.\./|/|[^\W\d])[\w./-]*", name)
    is_keyword = re.fullmatch(r"null|true|false|yes|no|on|off|y|n", name.lower())
    return name if is_plain and not is_keyword else json.dumps(name, ensure_ascii=False)
