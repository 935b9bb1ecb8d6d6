"""Laying a site over the Nav2 maps that its robots use, to find a wrong frame before a robot moves."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from mws_core.errors import InputError, suggestion
from mws_core.files.maps.occupancy.image import OccupancyMap, read_occupancy_map
from mws_core.files.parsing.map_formats import map_format
from mws_core.files.parsing.source import Source
from mws_core.model.site import Location, Site
from mws_core.text.wording import some


def read_underlays(site: Site, given: Sequence[str]) -> dict[str, OccupancyMap]:
    """The Nav2 map for each level of the `site` that has one. Raises InputError.

    `given` has the values of `--over`: LEVEL=MAP, or for a site with one level just MAP, the path of a map's YAML file.
    """
    maps = {}
    for entry in given:
        level, separator, name = entry.partition("=")
        if not separator or Path(entry).exists():
            if len(site.levels) > 1:
                raise InputError(f"the site has the levels {some(site.levels)}; write --over {site.levels[0]}={entry}")
            level = site.levels[0]
            name = entry
        if level not in site.levels:
            raise InputError(f'--over: the site has no level "{level}"{suggestion(level, filter(None, site.levels))}')
        if level in maps:
            raise InputError(f"--over: {name} is a second map for one level; give one for each")
        file = Source.open(Path(name).expanduser())
        if map_format(file.data) != "occupancy":
            file.fail((), "--over takes the YAML file of a Nav2 occupancy map, which names an `image`")
        maps[level] = read_occupancy_map(file)
    return maps


def misfits(site: Site, underlays: Mapping[str, OccupancyMap]) -> Iterator[str]:
    """Warnings about the places and lanes that are outside the free space of their level's map in `underlays`."""
    for level, occupancy in underlays.items():
        subject = f"the Nav2 map of {level}" if level else "the Nav2 map"
        yield from (f"{subject}: {warning}" for warning in occupancy.warnings())
        here = {name: at for name, at in site.locations.items() if at.level == level}
        places = [name for name, at in here.items() if not at.waypoint]
        if off := [name for name in places if not _is_free(occupancy, here[name], here[name])]:
            share = f"{len(off)} of {len(places)} places"
            yield f"{share} are off the free space of {subject}: {some(off)}; check `transform`"
        # A door is often shut while the map is made.
        lanes = [lane for lane in site.lanes if lane.source in here and lane.target in here and not lane.doors]
        blocked = [lane for lane in lanes if not _is_free(occupancy, here[lane.source], here[lane.target])]
        if blocked:
            names = [f"{lane.source} to {lane.target}" for lane in blocked]
            yield f"{len(blocked)} of {len(lanes)} lanes leave the free space of {subject}: {some(names)}"


def _is_free(occupancy: OccupancyMap, source: Location, target: Location) -> bool:
    """Whether the line between two locations is on free pixels, tested at least every half pixel."""
    points = np.array([complex(source.x, source.y), complex(target.x, target.y)])
    ends = (points - occupancy.corner) / occupancy.description.resolution
    height, width = occupancy.free.shape
    if min(ends.real.min(), ends.imag.min()) < 0 or ends.real.max() >= width or ends.imag.max() >= height:
        return False
    along = np.linspace(ends[0], ends[1], 2 * int(abs(ends[1] - ends[0])) + 2)
    return bool(occupancy.free[along.imag.astype(np.intp), along.real.astype(np.intp)].all())
