"""Makes RViz's camera and the picture meet, by moving either one."""

from dataclasses import replace
from pathlib import Path

import yaml

from mws_bringup.markers.layout import Layout
from mws_bringup.markers.shapes import Shape
from mws_core import Scenario, Site

MAP_TOPIC = "/mws/markers"
MAP_FRAME = "map"
VIEW_TOPIC = "/mws/view"
VIEW_FRAME = "mws_view"
VIEW_SCALE = 50
"""Pixels to a unit of VIEW_FRAME, as in fleet.rviz, whose camera looks at that frame's origin."""


def layout_of(scenario: Scenario) -> Layout:
    """The layout for a `scenario`, whose timeline has a row for each base and each machine."""
    shelves = sum(not station.machines for station in scenario.stations)
    rows = sum(1 + len(workstation.machines) for workstation in scenario.workstations) - shelves
    return Layout(scenario.site, rows=rows)


def into_view(shape: Shape, layout: Layout) -> Shape:
    """Scale and shift a shape so that the whole picture fills the camera of fleet.rviz, which knows no site."""
    factor = 1 / (layout.pixel * VIEW_SCALE)
    cx, cy = layout.whole.centre
    points = tuple(((x - cx) * factor, (y - cy) * factor) for x, y in shape.points)
    return replace(shape, points=points, size=shape.size * factor)


def fitted_config(config: Path, site: Site | Scenario) -> str:
    """Return the text of the RViz `config`, changed to show the whole picture in the site's own coordinates.

    Given only a site, the view leaves out the timeline.
    """
    settings = yaml.safe_load(config.read_text(encoding="utf-8"))
    layout = layout_of(site) if isinstance(site, Scenario) else Layout(site)
    manager = settings["Visualization Manager"]
    x, y = layout.whole.centre
    manager["Views"]["Current"] |= {"X": x, "Y": y, "Scale": 1 / layout.pixel}
    manager["Global Options"]["Fixed Frame"] = MAP_FRAME
    manager["Transformation"] = {"Current": {"Class": "rviz_default_plugins/TF"}}
    manager["Tools"].append({"Class": "rviz_default_plugins/Measure"})
    for display in manager["Displays"]:
        if display.get("Topic", {}).get("Value") == VIEW_TOPIC:
            display["Topic"]["Value"] = MAP_TOPIC
    return yaml.safe_dump(settings, sort_keys=False)
