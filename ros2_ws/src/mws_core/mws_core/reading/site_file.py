"""A scenario's `site`: written in place, in a file of its own, or made from a map."""

import importlib
from collections.abc import Collection
from typing import Any

from mws_core.errors import KeyPath, shown, suggestion
from mws_core.maps.options import MapFormat, MapSite
from mws_core.reading.job_list import name_in
from mws_core.reading.source import Source
from mws_core.reading.text import not_a_file
from mws_core.site import Site

Found = tuple[Site | None, Collection[str] | None]
"""The site unless it is at fault, and the names of its locations unless those are unclear too."""

_FORMATS = "an Open-RMF building or nav graph, a Nav2 route GeoJSON or a Nav2 occupancy map"


def map_format(data: Any) -> MapFormat | None:
    """The format of a map file, told by its content; None for anything else."""
    if not isinstance(data, dict) or "map" in data:
        return None
    if "features" in data or data.get("type") == "FeatureCollection":
        return "nav2_route"
    if "image" in data:
        return "occupancy"
    if not isinstance(data.get("levels"), dict):
        return None
    # A building's vertices are [x, y, z, name, ...], and a nav graph's [x, y, parameters].
    lists = [level.get("vertices") for level in data["levels"].values() if isinstance(level, dict)]
    first = next((vertices[0] for vertices in lists if isinstance(vertices, list) and vertices), None)
    return "rmf_nav_graph" if isinstance(first, list) and len(first) < 4 else "rmf_building"


def read_site(source: Source) -> Found:
    """The `site` of a scenario. Its problems are noted in `source`."""
    path, written = ("site",), source.data.get("site")
    if isinstance(written, dict):
        return _written_site(source, path, written)
    if not isinstance(written, str):
        source.add(path, f"site: must be a mapping or the path of a site or map file, not {shown(written)}")
    elif cause := not_a_file(source.named_file(written)):
        source.add(path, f"site: {cause}")
    else:
        with source.including(path):
            site = read_site_file(Source.open(source.named_file(written)))
            return site, site.locations
    return None, None


def read_site_file(file: Source, options: MapSite | None = None) -> Site:
    """A site file, or a map. Raises InputError."""
    if kind := map_format(file.data):
        site = _convert(kind, file, options or MapSite(map=file.path.name), file, ())
    elif isinstance(file.data, dict) and "site" not in file.data and file.data.keys() - {"version"}:
        file.check_keys(file.data)
        site, _ = _written_site(
            file, (), {key: value for key, value in file.data.items() if key not in ("version", "$schema")}
        )
    else:
        file.fail((), f"the file is neither a site nor {_FORMATS}")
    file.finish()
    assert site
    return site


def _written_site(source: Source, path: KeyPath, written: dict[str, Any]) -> Found:
    if "map" in written:
        site = _map_site(source, path, written)
        return site, site.locations if site else None
    if site := source.validate(Site, written, path, "site"):
        return site, site.locations
    locations, lanes = written.get("locations"), written.get("lanes")
    if not isinstance(locations, dict) or not locations:
        return None, None
    # The model checks the ends of lanes only once all its fields are sound. What it did report is not repeated.
    for i, lane in enumerate(lanes if isinstance(lanes, list) else ()):
        for key in ("from", "to"):
            if (name := name_in(lane, key)) and name not in locations:
                cause = f'site: lanes.{i}.{key}: names the unknown place "{name}"{suggestion(name, locations)}'
                source.add((*path, "lanes", i, key), cause)
    return None, locations


def _map_site(source: Source, path: KeyPath, written: dict[str, Any]) -> Site | None:
    options = source.validate(MapSite, written, path, "site")
    if options is None:
        return None
    if cause := not_a_file(source.named_file(options.map)):
        source.add((*path, "map"), f"site: {cause}")
        return None
    with source.including((*path, "map")):
        file = Source.open(source.named_file(options.map))
        kind = map_format(file.data) or file.fail((), f"the file is not {_FORMATS}")
        site = _convert(kind, file, options, source, path)
        file.finish()
        return site
    return None


def _convert(kind: MapFormat, file: Source, options: MapSite, source: Source, path: KeyPath) -> Site | None:
    """Problems of the map are noted in `file`, and those of the `options` in `source`, where they are at `path`."""
    from mws_core.maps.draft import Draft

    draft = Draft(options)
    draft.faults += options.misplaced(kind)
    if not draft.faults:
        # Only the reader in use is imported: that of occupancy maps brings SciPy and Pillow.
        importlib.import_module(f"mws_core.maps.{kind}").read(file, draft)
        file.finish()
    fields = None if draft.faults else draft.site_fields()
    for fault in draft.faults:
        source.add((*path, *fault.path), f"site: {fault}")
    return None if draft.faults else source.validate(Site, fields, path, "site")
