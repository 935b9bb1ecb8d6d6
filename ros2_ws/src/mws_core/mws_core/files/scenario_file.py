"""The scenario file. Its parts are checked one by one, so that a fault in one does not hide those in the others."""

import itertools
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mws_core.errors import Fault, shown, suggestion
from mws_core.fields import Model, Name
from mws_core.files.job_list import Entry, Known, machines_in, name_in, read_documents, read_jobs
from mws_core.files.parsing.source import Source
from mws_core.files.site_file import map_format, read_site
from mws_core.files.station_list import read_stations
from mws_core.model.dispatch_settings import DispatchSettings
from mws_core.model.drivers.alarm_settings import AlarmSettings
from mws_core.model.jobs import Job, Product
from mws_core.model.own_site import limits_in_words, mobility_faults, site_for
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station
from mws_core.model.traffic_settings import NEEDS_LANES, TrafficSettings
from mws_core.rules.admission import beyond_the_fleet, no_way
from mws_core.rules.booking import timed
from mws_core.rules.passage_checks import driver_faults
from mws_core.rules.vehicle_checks import vehicle_faults
from mws_core.scenario import Ordering, Scenario


class _ProductName(Model):
    name: Name


def read_scenario(source: Source, with_documents: bool = False) -> Scenario:
    """The scenario that the parsed file `source` describes. Raises InputError, with a line for each problem.

    `with_documents` also checks the jobs' PDFs now, instead of when they are asked for.
    """
    if not isinstance(source.data, dict):
        source.fail((), f"a scenario is a mapping with `site` and `robots`, not {shown(source.data)}")
    if "site" not in source.data and (map_format(source.data) or "locations" in source.data):
        source.fail((), f"this is a map or site, not a scenario; `mws init --map {source.path}` writes one for it")
    source.check_keys(Scenario.model_fields)
    site, locations = read_site(source)
    known = _read_robots(source, Known(locations=locations, site=site))
    known = read_stations(source, known)
    products = _read_products(source, known)
    entries = read_jobs(source, replace(known, products=products))
    ordering = source.validate(Ordering, source.data.get("ordering") or {}, ("ordering",), "ordering")
    traffic = _read_traffic(source, site)
    alarm = (
        source.validate(AlarmSettings, source.data["alarm"], ("alarm",), "alarm") if "alarm" in source.data else None
    )
    dispatch = _read_dispatch(source, site)
    if with_documents:
        read_documents(source, entries)
    source.finish()
    jobs = tuple(_identified(entries))
    scenario = Scenario.model_validate({"site": site, "robots": known.robots, "jobs": jobs, "products": products})
    scenario = scenario.model_copy(update={"traffic": traffic, "alarm": alarm, "stations": tuple(known.stations)})
    scenario = scenario.model_copy(update={"dispatch": dispatch})
    now = time.time()
    ordered = [(timed(job, entry.order, scenario, now), entry) for job, entry in zip(jobs, entries, strict=True)]
    scenario = scenario.model_copy(update={"jobs": tuple(job for job, _ in ordered), "ordering": ordering})
    scenario._orders = {job: entry.order for job, entry in ordered}
    named = [(job.id, entry) for job, entry in ordered if entry.document]
    if named:
        lines = {entry.path: source.line((*entry.path, "document")) for _, entry in named}
        scenario._read_documents = _Documents(source.path, lines, named)
    return scenario


@dataclass(frozen=True)
class _Documents:
    """Reads a scenario's documents, by job id, when called."""

    file: Path
    lines: dict[Any, int]
    named: list[tuple[str, Entry]]

    def __call__(self) -> dict[str, bytes]:
        source = Source(self.file, None, lambda path: self.lines[path[:2]])
        documents = read_documents(source, [entry for _, entry in self.named])
        source.finish()
        return {job_id: document for (job_id, _), document in zip(self.named, documents, strict=True)}


def _identified(entries: Sequence[Entry]) -> Iterator[Job]:
    """The entries' jobs, each with an id. One that has none gets its product, place and a count, as in `tea-lab-2`.

    Adding other orders to the file does not change that id, so a fleet that restarts recognises the job.
    """
    taken = {entry.order.job.id if entry.order.job else entry.order.id for entry in entries}
    counts = Counter[str]()
    for entry in entries:
        assert entry.job
        if entry.order.job or entry.order.id:
            yield entry.job
            continue
        stem = f"{entry.order.product}-{entry.order.deliver_to}"[:190]
        counts[stem] = next(n for n in itertools.count(counts[stem] + 1) if f"{stem}-{n}" not in taken)
        yield entry.job.model_copy(update={"id": f"{stem}-{counts[stem]}"})


def _read_dispatch(source: Source, site: Site | None) -> DispatchSettings | None:
    dispatch = source.validate(DispatchSettings, source.data.get("dispatch") or {}, ("dispatch",), "dispatch")
    if site and dispatch:
        source.add_faults(("dispatch",), "dispatch", dispatch.faults(site))
    return dispatch


def _read_traffic(source: Source, site: Site | None) -> TrafficSettings | None:
    if "traffic" not in source.data:
        return None
    written = source.data["traffic"]
    if not isinstance(written, dict):
        advice = "write `traffic: {clearance: 0.6}` to turn it on, and leave the key out to turn it off"
        source.add(("traffic",), f"traffic must be a mapping, not {shown(written)}; {advice}")
        return None
    if site and site.travel_times is not None:
        source.add(("traffic",), NEEDS_LANES)
    traffic = source.validate(TrafficSettings, written, ("traffic",), "traffic")
    if site and traffic:
        for fault in driver_faults(site, traffic):
            source.add(("traffic", *fault.path), f"traffic: {fault}")
    return traffic


def _read_robots(source: Source, known: Known) -> Known:
    """Check the file's `robots`, and return what is `known` with them and their machines added."""
    written = source.entries("robots", list)
    if source.data.get("robots") in (None, []):
        source.add(("robots",), "robots: a scenario needs at least one robot")
    robots: list[Robot] = []
    seen: dict[str, int] = {}
    for i, entry in enumerate(written):
        path = ("robots", i)
        name = name_in(entry, "name")
        subject = f"robot {name or f'number {i + 1}'}"
        if name and seen.setdefault(name, i) != i:
            line = source.line(("robots", seen[name]))
            source.add((*path, "name"), f'duplicate robot name "{name}"; it is also on line {line}')
        robot = source.validate(Robot, entry, path, subject)
        unknown = list(_unknown_places(entry, known))
        source.add_faults(path, subject, unknown)
        if robot is None or unknown:
            continue
        source.add_faults(path, subject, vehicle_faults(robot, robots, "traffic" in source.data))
        robots.append(robot)
        if known.site:
            source.add_faults(path, subject, _missing_ways(robot, known.site))
            source.add_faults(path, subject, mobility_faults(robot, known.site))
    is_whole_fleet = robots and len(robots) == len(written)
    return replace(known, robots=robots if is_whole_fleet else None, machines=machines_in(written, Robot))


def _unknown_places(robot: Any, known: Known) -> Iterator[Fault]:
    handover = robot.get("handover") if isinstance(robot, dict) else None
    named = {
        ("start",): ("starts at", name_in(robot, "start")),
        ("end",): ("ends at", name_in(robot, "end")),
        ("parking",): ("parks at", name_in(robot, "parking")),
        ("handover", "return_to"): ("takes things back to", name_in(handover, "return_to")),
    }
    for path, (verb, place) in named.items():
        if place and known.locations is not None and place not in known.locations:
            hint = suggestion(place, known.site.places if known.site else known.locations)
            yield Fault(path, f'{verb} the unknown place "{place}"{hint}')


def _missing_ways(robot: Robot, site: Site) -> Iterator[Fault]:
    for key, place in (("end", robot.end), ("parking", robot.parking)):
        if place and not site.reaches(robot.start, place):
            yield Fault((key,), f"cannot reach its `{key}`: {no_way(site, robot.start, place)}")
    own = site_for(robot, site)

    def no_own_way(source: str, target: str) -> str:
        limits = f"; it {limits_in_words(robot, site)}" if site.reaches(source, target) else ""
        return no_way(site, source, target) + limits

    if robot.parking and own.reaches(robot.start, robot.parking) and not own.reaches(robot.parking, robot.start):
        yield Fault(("parking",), f"could not leave its `parking`: {no_own_way(robot.parking, robot.start)}")
    home = robot.parking or robot.start
    if (place := robot.handover.return_to) and place not in own.side(home):
        ends = (place, home) if own.reaches(home, place) else (home, place)
        yield Fault(("handover", "return_to"), f"could not take things back: {no_own_way(*ends)}")


def _read_products(source: Source, known: Known) -> dict[str, Product | None]:
    products: dict[str, Product | None] = {}
    for name, written in source.entries("products", dict).items():
        path = ("products", name)
        if not source.validate(_ProductName, {"name": name}, path, "product"):
            continue
        subject = f"product {name}"
        product = source.validate(Product, written, path, subject)
        products[name] = product if known.check_names(source, path, subject, written) else None
        if product and products[name] and known.site and known.robots:
            faults = _never_orderable(product, known.site, known.robots, known.stations)
            source.add_faults(path, subject, faults)
            products[name] = None if faults else product
    return products


def _never_orderable(product: Product, site: Site, robots: Sequence[Robot], stations: Sequence[Station]) -> list[Fault]:
    """The faults of a product that could be brought nowhere: neither to a robot's start nor to a place of its own."""
    own = [step.location for step in (*product.fetch, *product.deliver) if step.location]
    machines = {step.machine for step in product.process}
    starts = [robot.start for robot in robots if machines.issubset(robot.machines)] or [robots[0].start]
    starts += [station.location for station in stations]
    first: list[Fault] = []
    for place in dict.fromkeys([*starts, *own]):
        trial = product.order("any", place).model_copy(update={"document": "any"})
        faults = list(beyond_the_fleet(trial, site, robots, stations=stations))
        if not faults:
            return []
        first = first or faults
    return first
