"""Checking any file that mws reads: a scenario, a site or map, or orders."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mws_core.authoring.fleet_warnings import fleet_warnings
from mws_core.authoring.site_warnings import site_warnings
from mws_core.files.job_list import name_in
from mws_core.files.loading import load_orders, load_scenario
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import read_text
from mws_core.files.scenario_file import read_scenario
from mws_core.files.sheets.table import is_table
from mws_core.files.sheets.workbook import is_workbook
from mws_core.files.site_file import map_format, read_site_file
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.rules.passage_checks import passage_warnings
from mws_core.rules.robot_names import name_objection
from mws_core.scenario import Scenario
from mws_core.text.wording import counted


@dataclass(frozen=True)
class Checked:
    """What a sound file holds. `warnings` are about what is allowed, but seldom meant."""

    summary: str
    warnings: Sequence[str] = ()
    site: Site | None = None
    robots: Sequence[Robot] = ()
    doubts: Sequence[str] = ()
    """Warnings about single lines, each with its file and line."""
    remarks: Sequence[str] = ()
    """What was worked out from the file, such as the fit of a `transform`."""
    scenario: Scenario | None = None
    """Where the file is one."""


def check_file(path: Path, scenario_path: Path | None = None) -> Checked:
    """Raise InputError with every problem of the file. With a `scenario_path`, it holds orders for that scenario."""
    doubts: list[str] = []
    if scenario_path:
        scenario = load_scenario(scenario_path)
        orders = counted(len(load_orders(path, scenario, doubts.append)), "order")
        return Checked(f"{orders} that the fleet of {scenario_path} can do", (), scenario.site, scenario.robots, doubts)
    text = None if is_workbook(path) else read_text(path)
    source = None if text is None or is_table(path, text) else Source.parse(path, text)
    keys = source.data.keys() if source and isinstance(source.data, dict) else set()
    if source is None or isinstance(source.data, list) or ("jobs" in keys and not keys & {"site", "robots"}):
        unchecked = "products, places and machines were not checked; name a scenario with --scenario"
        return Checked(counted(len(load_orders(path, warn=doubts.append)), "order"), [unchecked], doubts=doubts)
    if map_format(source.data) == "occupancy":
        from mws_core.authoring.starter_site import starting_site

        unnamed = f"an occupancy map names no places, so some were picked; `mws init --map {path}` writes them down"
        start = starting_site(source)
        return Checked(_describe(start.site), [unnamed], start.site, doubts=start.warnings)
    if map_format(source.data) or (keys & {"map", "locations"} and not keys & {"site", "robots"}):
        site = read_site_file(source)
        return Checked(_describe(site), list(site_warnings(site, ())), site, (), source.warnings, source.remarks)
    _check_robot_names(source)
    scenario = read_scenario(source, with_documents=True)
    parts = ((scenario.robots, "robot"), (scenario.products, "product"), (scenario.jobs, "job"))
    summary = ", ".join([*(counted(len(part), noun) for part, noun in parts), _describe(scenario.site)])
    warnings = [
        *site_warnings(scenario.site, scenario.robots),
        *passage_warnings(scenario.site, scenario.robots, scenario.traffic),
        *fleet_warnings(scenario),
    ]
    return Checked(summary, warnings, scenario.site, scenario.robots, source.warnings, source.remarks, scenario)


def _check_robot_names(source: Source) -> None:
    robots = source.data.get("robots") if isinstance(source.data, dict) else None
    for i, robot in enumerate(robots if isinstance(robots, list) else ()):
        if (name := name_in(robot, "name")) and (cause := name_objection(name)):
            source.add(("robots", i, "name"), cause)


def _describe(site: Site) -> str:
    parts = [counted(len(site.places), "place")]
    parts.append(counted(len(site.lanes), "lane") if site.travel_times is None else "a matrix of travel times")
    if site.walls:
        parts.append(counted(len(site.walls), "wall"))
    if site.door_names:
        parts.append(counted(len(site.door_names), "door"))
    if len(site.levels) > 1:
        parts.append(counted(len(site.levels), "level"))
    return ", ".join(parts)
