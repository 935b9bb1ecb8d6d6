"""Files of orders."""

from pathlib import Path

from mws_core.errors import shown
from mws_core.limits import MAX_JOBS, too_many
from mws_core.orders import Order
from mws_core.reading.job_list import Known, read_documents, read_jobs
from mws_core.reading.source import Source
from mws_core.reading.table import is_table, parse_table
from mws_core.reading.text import read_text
from mws_core.scenario import Scenario


def read_orders(path: Path, scenario: Scenario | None) -> tuple[Order, ...]:
    """Raises InputError."""
    text = read_text(path, [*scenario.site.locations, *scenario.products] if scenario else ())
    source = parse_table(path, text) if is_table(path, text) else _with_jobs(Source.parse(path, text))
    entries = read_jobs(source, _known(scenario) if scenario else Known())
    own = {job.id: job for job in scenario.jobs} if scenario else {}
    for entry in entries:
        if entry.job and (entry.order.job or entry.order.id) and own.get(entry.job.id, entry.job) != entry.job:
            source.add((*entry.path, "id"), f'the id "{entry.job.id}" is that of a different job of the scenario')
    documents = read_documents(source, entries)
    source.finish()
    if not entries:
        source.fail((), "the file holds no orders")
    return tuple(
        entry.order.model_copy(update={"document": document}) if document else entry.order
        for entry, document in zip(entries, documents, strict=True)
    )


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
    return Known(scenario.site.locations, machines, scenario.products, scenario.site, scenario.robots)
