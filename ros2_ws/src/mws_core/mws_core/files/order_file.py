"""Reading a file of orders, whichever of the formats it is in."""

import time
from collections.abc import Callable
from pathlib import Path

from mws_core.errors import InputError, shown
from mws_core.files.job_list import Entry, Known, read_documents, read_jobs
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import read_text
from mws_core.files.sheets.table import is_table, parse_sheets, parse_table
from mws_core.files.sheets.workbook import is_workbook, read_sheets
from mws_core.limits import MAX_JOBS, too_many
from mws_core.model.orders import Order
from mws_core.rules.booking import require_not_past
from mws_core.rules.spelling import Spelling
from mws_core.scenario import Scenario
from mws_core.text.control_characters import id_fault


def read_orders(
    path: Path, scenario: Scenario | None, warn: Callable[[str], None] | None = None, replay: bool = False
) -> tuple[Order, ...]:
    """The orders of a file. Raises InputError. `loading.load_orders` is the way in, and explains the arguments."""
    source = _open(path, scenario)
    if scenario:
        spelling = Spelling(scenario)
        for written in source.entries("jobs", list):
            spelling.mend(written)
    entries = read_jobs(source, _known(scenario) if scenario else Known())
    scenario_jobs = {job.id: job for job in scenario.jobs} if scenario else {}
    for entry in entries:
        if fault := id_fault(entry.order.given_id or ""):
            source.add((*entry.path, "id"), fault)
        if scenario and not replay:
            _check_time(source, entry, scenario)
        has_own_id = entry.order.job or entry.order.id
        if entry.job and has_own_id and scenario_jobs.get(entry.job.id, entry.job) != entry.job:
            source.add((*entry.path, "id"), f'the id "{entry.job.id}" is that of a different job of the scenario')
    documents = read_documents(source, entries)
    source.finish()
    if not entries:
        source.fail((), "the file holds no orders")
    if warn:
        for warning in source.warnings:
            warn(warning)
    return tuple(
        entry.order.model_copy(update={"document": document}) if document else entry.order
        for entry, document in zip(entries, documents, strict=True)
    )


def _open(path: Path, scenario: Scenario | None) -> Source:
    if is_workbook(path):
        return parse_sheets(path, read_sheets(path), scenario)
    likely_names = [*scenario.site.locations, *scenario.products] if scenario else []
    text = read_text(path, likely_names)
    if is_table(path, text):
        return parse_table(path, text, scenario)
    return _with_jobs(Source.parse(path, text))


def _check_time(source: Source, entry: Entry, scenario: Scenario) -> None:
    """Warn of a `deliver_at` that has passed. It is no error: a sheet may be checked tonight and submitted tomorrow."""
    try:
        require_not_past(entry.order, scenario, time.time())
    except InputError as error:
        source.warn_at(source.line((*entry.path, "deliver_at")), str(error))


def _with_jobs(source: Source) -> Source:
    """The file as a mapping with `jobs`. A bare list is those jobs; of a scenario, only they are read."""
    if isinstance(source.data, list):
        if len(source.data) > MAX_JOBS:
            source.fail((), too_many("jobs"))
        source.nest("jobs")
    if not isinstance(source.data, dict):
        source.fail((), f"a file of orders has a `jobs` list, or is a table with a header; not {shown(source.data)}")
    source.check_keys(Scenario.model_fields if "site" in source.data else ["jobs"])
    return source


def _known(scenario: Scenario) -> Known:
    machines = {machine for robot in scenario.robots for machine in robot.machines}
    machines |= {machine for station in scenario.stations for machine in station.machines}
    return Known(
        scenario.site.locations, machines, scenario.products, scenario.site, scenario.robots, scenario.stations
    )
