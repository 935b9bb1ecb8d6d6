"""Telling a map's format from its content."""

import re
from pathlib import Path
from typing import Any, Literal

MapFormat = Literal["rmf_building", "rmf_nav_graph", "rmf_site", "lif", "nav2_route", "occupancy"]
"""The map formats that mws reads. `files.site_file` knows the module that reads each."""

FORMAT_NAMES: dict[MapFormat, str] = {
    "rmf_building": "an Open-RMF building",
    "rmf_nav_graph": "an Open-RMF nav graph",
    "rmf_site": "an Open-RMF site",
    "lif": "a VDMA LIF layout",
    "nav2_route": "a Nav2 route graph",
    "occupancy": "a Nav2 occupancy map",
}

_RON_SITE = re.compile(r"\s*(?:(?://|#!)[^\n]*\n\s*)*(?:Site)?\(\s*format_version\s*:")


def map_format(data: Any) -> MapFormat | None:
    """The format of a map file, told from its parsed `data`; None for anything else."""
    if not isinstance(data, dict) or "map" in data:
        return None
    if "features" in data or data.get("type") == "FeatureCollection":
        return "nav2_route"
    if "image" in data:
        return "occupancy"
    if "layouts" in data or "metaInformation" in data:
        return "lif"
    if "format_version" in data and "properties" in data:
        return "rmf_site"
    if not isinstance(data.get("levels"), dict):
        return None
    # A building's vertices are [x, y, z, name, ...], and a nav graph's [x, y, parameters].
    lists = [level.get("vertices") for level in data["levels"].values() if isinstance(level, dict)]
    first = next((vertices[0] for vertices in lists if isinstance(vertices, list) and vertices), None)
    return "rmf_nav_graph" if isinstance(first, list) and len(first) < 4 else "rmf_building"


def unread_format(path: Path, text: str) -> str | None:
    """If the file at `path`, with this `text`, is a map that mws cannot parse: what it is, and how to convert it."""
    if path.name.lower().endswith(".site.ron") or _RON_SITE.match(text[:2000]):
        return (
            "this is an Open-RMF site in RON, which mws does not read; open it in a version of rmf_site_editor that "
            "reads RON (such as 0.0.1), and save it under a name that ends in .site.json"
        )
    return None
