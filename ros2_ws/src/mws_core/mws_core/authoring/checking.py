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
from mws_core.model.stations import Station
from mws_core.rules.passage_checks import passage_warnings
from mws_core.rules.robot_names import name_objection
from mws_core.scenario import Scenario
from mws_core.text.wording import counted


@dataclass(frozen=True)
class Checked:
    """What `mws check` says of a file that has no errors.

    Attributes:
        summary: What it holds, such as "2 robots, 1 product, 0 jobs, 5 places, 4 lanes".
        warnings: What is allowed in the file as a whole, but seldom meant.
        site: The site that it describes, or that its orders were checked against.
        robots: Likewise, the robots.
        doubts: The warnings from reading it, each of which already names its file, and its line if it has one.
        remarks: What was worked out from it, such as the fit of a `transform`.
        scenario: The scenario, if the file is one.
        stations: Those on the `site`.
    """

    summary: str
    warnings: Sequence[str] = ()
    site: Site | None = None
    robots: Sequence[Robot] = ()
    doubts: Sequence[str] = ()
    remarks: Sequence[str] = ()
    scenario: Scenario | None = None
    stations: Sequence[Station] = ()


def check_file(path: Path, scenario_path: Path | None = None) -> Checked:
    """Check the file at `path`, whose kind is told from its content. Raises InputError, with every problem.

    With a `scenario_path`, the file is taken for orders, and checked against that scenario.
    """
    if scenario_path:
        return _check_orders_for(path, scenario_path)
    if is_workbook(path):
        return _check_orders(path)
    text = read_text(path)
    if is_table(path, text):
        return _check_orders(path)
    source = Source.parse(path, text)
    keys = source.data.keys() if isinstance(source.data, dict) else set()
    has_scenario_keys = "site" in keys or "robots" in keys
    if isinstance(source.data, list) or ("jobs" in keys and not has_scenario_keys):
        return _check_orders(path)
    kind = map_format(source.data)
    if kind == "occupancy":
        return _check_occupancy_map(source)
    if kind or (keys & {"map", "locations"} and not has_scenario_keys):
        return _check_site(source)
    return _check_scenario(source)


def scenario_warnings(scenario: Scenario) -> list[str]:
    """What is allowed in `scenario` as a whole, but seldom meant. Traffic control has further warnings of its own."""
    return [
        *site_warnings(scenario.site, scenario.robots),
        *passage_warnings(scenario.site, scenario.robots, scenario.traffic),
        *fleet_warnings(scenario),
    ]


def _check_orders_for(path: Path, scenario_path: Path) -> Checked:
    scenario = load_scenario(scenario_path)
    line_warnings: list[str] = []
    orders = load_orders(path, scenario, line_warnings.append)
    summary = f"{counted(len(orders), 'order')} that the fleet of {scenario_path} can do"
    return Checked(
        summary, site=scenario.site, robots=scenario.robots, doubts=line_warnings, stations=scenario.stations
    )


def _check_orders(path: Path) -> Checked:
    line_warnings: list[str] = []
    orders = load_orders(path, warn=line_warnings.append)
    unchecked = "products, places and machines were not checked; name a scenario with --scenario"
    return Checked(counted(len(orders), "order"), [unchecked], doubts=line_warnings)


def _check_occupancy_map(source: Source) -> Checked:
    from mws_core.authoring.starter_site import starting_site

    unnamed = f"an occupancy map names no places, so some were picked; `mws init --map {source.path}` writes them down"
    start = starting_site(source)
    return Checked(_describe(start.site), [unnamed], start.site, doubts=start.warnings)


def _check_site(source: Source) -> Checked:
    site = read_site_file(source)
    warnings = list(site_warnings(site, robots=()))
    return Checked(_describe(site), warnings, site, doubts=source.warnings, remarks=source.remarks)


def _check_scenario(source: Source) -> Checked:
    _check_robot_names(source)
    scenario = read_scenario(source, with_documents=True)
    parts = [
        counted(len(scenario.robots), "robot"),
        counted(len(scenario.products), "product"),
        counted(len(scenario.jobs), "job"),
        _describe(scenario.site),
    ]
    return Checked(
        summary=", ".join(parts),
        warnings=scenario_warnings(scenario),
        site=scenario.site,
        robots=scenario.robots,
        doubts=source.warnings,
        remarks=source.remarks,
        scenario=scenario,
        stations=scenario.stations,
    )


def _check_robot_names(source: Source) -> None:
    robots = source.data.get("robots") if isinstance(source.data, dict) else None
    if not isinstance(robots, list):
        return
    for i, robot in enumerate(robots):
        name = name_in(robot, "name")
        if not name:
            continue
        if cause := name_objection(name):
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
