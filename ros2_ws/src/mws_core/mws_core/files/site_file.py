"""A scenario's `site`: written in place, in a file of its own, or made from a map."""

import importlib
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from mws_core.errors import KeyPath, shown, suggestion
from mws_core.files.job_list import name_in
from mws_core.files.maps.frames import level_transforms, transformed
from mws_core.files.maps.options import MapSite
from mws_core.files.maps.transform import TransformOption
from mws_core.files.parsing.map_formats import MapFormat
from mws_core.files.parsing.map_formats import map_format as map_format
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import not_a_file
from mws_core.model.site import Site

if TYPE_CHECKING:
    from mws_core.files.maps.draft import Draft

Found = tuple[Site | None, Collection[str] | None]
"""The site, or None if it has errors; and the names of its locations, or None if even those cannot be told."""

_FORMATS = "an Open-RMF building, site or nav graph, a LIF layout, a Nav2 route GeoJSON or a Nav2 occupancy map"
_READERS: dict[MapFormat, str] = {
    "lif": "lif",
    "nav2_route": "nav2_route",
    "occupancy": "occupancy.reader",
    "rmf_building": "rmf.building",
    "rmf_nav_graph": "rmf.nav_graph",
    "rmf_site": "rmf.site_json",
}
"""The module below `mws_core.files.maps` that reads each format."""


def read_site(source: Source) -> Found:
    """The `site` of the scenario file `source`, in which any problems are noted."""
    path = ("site",)
    written = source.data.get("site")
    if isinstance(written, dict):
        return _written_site(source, path, written)
    if not isinstance(written, str):
        source.add(path, f"site: must be a mapping or the path of a site or map file, not {shown(written)}")
    elif cause := not_a_file(source.named_file(written)):
        source.add(path, f"site: {cause}")
    else:
        with source.including(path):
            file = Source.open(source.named_file(written))
            site = read_site_file(file)
            source.take_notes(file)
            return site, site.locations
    return None, None


def read_site_file(file: Source, options: MapSite | None = None) -> Site:
    """The site in a `file` of its own, or that of a map read with these `options`. Raises InputError."""
    if kind := map_format(file.data):
        site = _convert(kind, file, options or MapSite(map=file.path.name), file, ())
    elif isinstance(file.data, dict) and "site" not in file.data and file.data.keys() - {"version"}:
        file.check_keys(file.data)
        written = {key: value for key, value in file.data.items() if key not in ("version", "$schema")}
        site, _ = _written_site(file, (), written)
    else:
        file.fail((), f"the file is neither a site nor {_FORMATS}")
    file.finish()
    assert site
    return site


def map_graphs(file: Source) -> list[str]:
    """The values that the option `graph` may have for a map `file`; none for a site file. Raises InputError."""
    kind = map_format(file.data)
    return _draft(kind, file, MapSite(map=file.path.name)).graphs if kind else []


def _written_site(source: Source, path: KeyPath, written: dict[str, Any]) -> Found:
    if "map" in written:
        site = _map_site(source, path, written)
        return site, site.locations if site else None
    option = source.validate(TransformOption, {"transform": written.get("transform")}, path, "site")
    fields = {key: value for key, value in written.items() if key != "transform"}
    if site := source.validate(Site, fields, path, "site"):
        placed = _in_nav2s_frame(source, path, site, option, len(site.lanes)) if option else None
        return placed, site.locations
    locations = written.get("locations")
    lanes = written.get("lanes")
    if not isinstance(locations, dict) or not locations:
        return None, None
    # The model checks the ends of lanes only once all its fields are valid. What it did report is not repeated.
    for i, lane in enumerate(lanes if isinstance(lanes, list) else ()):
        for key in ("from", "to"):
            name = name_in(lane, key)
            if name and name not in locations:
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
        kind = map_format(file.data)
        if kind is None:
            file.fail((), f"the file is not {_FORMATS}")
        site = _convert(kind, file, options, source, path)
        file.finish()
        source.take_notes(file)
        return site
    return None


def _convert(kind: MapFormat, file: Source, options: MapSite, source: Source, path: KeyPath) -> Site | None:
    """The site of the map `file`; None if the `options` have problems, which are noted in `source` at `path`."""
    draft = _draft(kind, file, options)
    fields = None if draft.faults else draft.site_fields()  # this may add faults of its own
    for fault in draft.faults:
        source.add((*path, *fault.path), f"site: {fault}")
    for warning in draft.warnings:
        file.warn_at(0, warning)
    site = None if draft.faults else source.validate(Site, fields, path, "site")
    if site is None:
        return None
    return _in_nav2s_frame(source, path, site, options, len(options.lanes), is_whole=options.level is None)


def _draft(kind: MapFormat, file: Source, options: MapSite) -> "Draft":
    from mws_core.files.maps.draft import Draft

    draft = Draft(options)
    draft.faults += options.misplaced(kind)
    if not draft.faults:
        # Only the reader in use is imported: that of occupancy maps brings SciPy and Pillow.
        importlib.import_module(f"mws_core.files.maps.{_READERS[kind]}").read(file, draft)
        file.finish()
    return draft


def _in_nav2s_frame(
    source: Source, path: KeyPath, site: Site, option: TransformOption, written_lanes: int, is_whole: bool = True
) -> Site | None:
    if option.transform is None:
        return site
    by_level = level_transforms(source, (*path, "transform"), site, option.transform, is_whole)
    if by_level is None:
        return None
    return source.validate(Site, transformed(site, by_level, written_lanes), path, "site")
