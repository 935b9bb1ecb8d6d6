"""A commented scenario to start from."""

import json
import os
import re
from pathlib import Path

from mws_core.maps.options import FORMAT_NAMES, MapSite
from mws_core.reading.site_file import map_format, read_site_file
from mws_core.reading.source import Source
from mws_core.site import Site

_OWN_SITE = """\
site:                         # or the path of a site or map file: see `mws init --map`
  speed: 0.5                  # m/s, for lanes that give no time
  locations:                  # x and y in metres; yaw, in radians, is optional
    dock: {x: 0, y: 0}
    kitchen: {x: 6, y: 0}
    lounge: {x: 6, y: 8}
  lanes:                      # two-way unless `one_way: true`; robots take the quickest way
    - {from: dock, to: kitchen}
    - {from: kitchen, to: lounge, time: 20s}
"""

_SCENARIO = """\
# A scenario for mws. `mws check` finds mistakes in it, `mws plan` plans its jobs, and `mws up` runs its fleet.
# Durations are seconds, or are written as 90s, 2min or 1:30.
version: 1

{site}
robots:
  - name: waiter
    start: {start}
    machines: [microwave]     # each does one step at a time, also while the robot drives
    capacity: 3               # optional: jobs on board at once
    # base: {{type: nav2}}      # simulated unless you say so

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
      - {{location: {start}, duration: 10s}}
"""


def starter_scenario(folder: Path, map_path: Path | None = None) -> str:
    """The text of a scenario to be saved in `folder`, on the site or map at `map_path`. Raises InputError."""
    if map_path is None:
        return _SCENARIO.format(site=_OWN_SITE, start="dock", source="kitchen", target="lounge")
    file = Source.open(map_path)
    site, options = starter_site(file)
    written, kind = _quoted(_seen_from(folder, map_path)), map_format(file.data)
    places = _joined_places(site)
    lines = [f"site: {written}"]
    if kind:
        lines = [f"site:                         # {FORMAT_NAMES[kind]}", f"  map: {written}"]
        lines += ["  speed: 0.5                  # m/s", *options]
    lines.append(f"# Places: {', '.join(places[:12])}{', ...' if len(places) > 12 else ''}")
    lines.append("# `mws check FILE --picture site.png` shows where they are.")
    start = next((place for place in places if "charger" in place or "dock" in place), places[0])
    others = [place for place in places if place != start] or [start]
    names = {"start": start, "source": others[0], "target": others[-1]}
    return _SCENARIO.format(site="\n".join(lines) + "\n", **{key: _quoted(name) for key, name in names.items()})


def starter_site(file: Source) -> tuple[Site, list[str]]:
    """The site of a map, with places picked if it has none, and the lines of the options worth showing."""
    kind = map_format(file.data)
    if kind == "occupancy":
        from mws_core.maps.occupancy import some_places

        radius = MapSite.model_fields["radius"].default
        points = dict(zip(("dock", "place_1", "place_2", "place_3"), some_places(file, radius, 4), strict=False))
        options = MapSite.model_validate(
            {"map": "-", "locations": {n: {"x": x, "y": y} for n, (x, y) in points.items()}}
        )
        return read_site_file(file, options), [
            f"  radius: {radius}                 # of the robots, in metres",
            "  locations:                  # picked from the free space: put your own, in the map's frame",
            *(f"    {name}: {{x: {x:g}, y: {y:g}}}" for name, (x, y) in points.items()),
        ]
    site, lines = read_site_file(file), []
    if kind == "rmf_building":
        lines.append("  # graph: 1                  # the lanes' graph_idx; by default the lowest")
    if len(site.levels) > 1:
        lines.append("  lift_time: 30s              # a ride in a lift, with the wait for it")
        lines.append(f"  # level: {_quoted(site.levels[0]):<18} # one floor only, as a Nav2 base needs")
    old = _quoted(_joined_places(site)[0])
    return site, [*lines, f"  # names: {{reception: {old}}}   # your own names for the map's vertices"]


def _joined_places(site: Site) -> list[str]:
    """The most places that all reach one another; waypoints where the site has no places."""
    groups: list[list[str]] = []
    for place in site.places or site.locations:
        joined = (group for group in groups if site.reaches(group[0], place) and site.reaches(place, group[0]))
        if group := next(joined, None):
            group.append(place)
        elif len(groups) < 100:
            groups.append([place])
    return max(groups, key=len)


def _seen_from(folder: Path, path: Path) -> str:
    """A relative path, so that the two can move together; unless all they share is the root."""
    folder, path = folder.resolve(), path.parent.resolve() / path.name
    return str(path) if folder.parts[:2] != path.parts[:2] else os.path.relpath(path, folder)


def _quoted(name: str) -> str:
    """A name as YAML, quoted unless every YAML reader takes it for text."""
    plain = re.fullmatch(r"(\.\./|/|[^\W\d])[\w./-]*", name) and not re.fullmatch(
        r"null|true|false|yes|no|on|off|y|n", name.lower()
    )
    return name if plain else json.dumps(name, ensure_ascii=False)
