"""The `jobs` list, which scenarios and files of orders share."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from pydantic import Field

from mws_core.errors import InputError, KeyPath, near_match
from mws_core.fields import Model, Name, Offset, Positive
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import not_a_file, read_bytes
from mws_core.files.sheets.ambiguous_times import time_warnings
from mws_core.limits import MAX_DOCUMENT_BYTES, MAX_DOCUMENT_BYTES_PER_FILE, MAX_JOBS, too_many
from mws_core.model.jobs import Job, Kind, Product, StepKey
from mws_core.model.orders import Order, OrderDetails, check_document
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station
from mws_core.rules.admission import beyond_the_fleet, unknown_names

_KINDS: tuple[Kind, ...] = ("fetch", "process", "deliver")


class WholeJob(OrderDetails, Job):
    """A graph of steps, done by one robot or by a chain of robots and stations."""


class ProductOrder(OrderDetails):
    """An order of one of the scenario's products."""

    product: Name
    deliver_to: Name
    id: Name | None = None
    release: Offset = Field(0, description="No step starts earlier.")
    deadline: Offset | None = Field(None, description="By default the product's, counted from the release.")
    priority: Positive | None = Field(None, description="By default the product's.")
    document: Name | None = Field(None, description="The path of a PDF, relative to this file.")
    robot: Name | None = Field(None, description="The one robot that may do the job; by default any that can.")


@dataclass(frozen=True)
class Known:
    """What the scenario is known to have, for checking its jobs and products against.

    A field is None where that part of the scenario is missing or has errors. Its checks are then skipped, so that one
    mistake in the site is not reported again for every job.

    Attributes:
        locations: The names of the site's locations. They may be known even though the `site` has errors.
        machines: The names of the machines that any robot or station has.
        products: By name. One that has errors is None.
        site: The whole site, for checking that ways exist.
        robots: The whole fleet, for checking that some robot can do a job. None too if a station has errors.
        stations: The stations that have no errors.
    """

    locations: Collection[str] | None = None
    machines: Collection[str] | None = None
    products: Mapping[str, Product | None] | None = None
    site: Site | None = None
    robots: Sequence[Robot] | None = None
    stations: Sequence[Station] = ()

    def check_names(self, source: Source, path: KeyPath, subject: str, written: Any) -> bool:
        """Note the unknown places and machines of a job or product, and return whether there are none.

        Args:
            source: The file, which collects the problems.
            path: Where in the file the job or product is.
            subject: How messages name it, such as "job lunch-1".
            written: Its data as parsed, which need not be valid otherwise.
        """
        faults = list(unknown_names(_names(written), self.locations, self.machines, self.site, bool(self.stations)))
        source.add_faults(path, subject, faults)
        return not faults

    def check_ways(self, source: Source, path: KeyPath, subject: str, job: Job) -> None:
        """Note in `source` why no robot could do `job`, if none could. `path` and `subject` are as in `check_names`."""
        if self.site and self.robots:
            source.add_faults(path, subject, beyond_the_fleet(job, self.site, self.robots, stations=self.stations))


@dataclass(frozen=True)
class Entry:
    """An order that was read from a file.

    Attributes:
        path: Where in the file it is, such as `("jobs", 3)`.
        order: The order, without its document's content.
        job: Its steps. None for an order of a product, if the products are not known.
        document: The PDF that it names, if any.
    """

    path: KeyPath
    order: Order
    job: Job | None
    document: Path | None


def name_in(written: Any, key: str) -> str:
    """The name under `key` of a mapping that has not been validated; empty if there is none."""
    value = written.get(key) if isinstance(written, dict) else None
    return str(value).strip()[:200] if type(value) in (str, int, float) else ""


def machines_in(written: list[Any], kind: type[Model]) -> set[str] | None:
    """The machines of robots or stations, as `kind` says, that have not been validated; None if that is unclear."""
    if not written or not all(isinstance(entry, dict) for entry in written):
        return None
    names: set[str] = set()
    for entry in written:
        machines = entry.get("machines") or []
        if not isinstance(machines, list):
            return None
        if not machines and entry.keys() - kind.model_fields:
            return None  # its unknown key may be a misspelt `machines`
        names.update(name_in({"machine": machine}, "machine") for machine in machines)
    return names


def _names(written: Any) -> Iterator[tuple[StepKey, str]]:
    """The machine or location that each step names, in a job or product that has not been validated."""
    if not isinstance(written, dict):
        return
    for kind in _KINDS:
        steps = written.get(kind)
        if not isinstance(steps, list):
            continue
        for i, step in enumerate(steps):
            if name := name_in(step, "machine" if kind == "process" else "location"):
                yield (kind, i), name


def read_jobs(source: Source, known: Known) -> list[Entry]:
    """The valid entries of the file's `jobs`, checked against what is `known`. Problems are noted in `source`.

    An order with a quantity of three gives three entries.
    """
    entries: list[Entry] = []
    seen: dict[str, KeyPath] = {}

    def check_id(job_id: str | None, path: KeyPath) -> None:
        if job_id and seen.setdefault(job_id, path) != path:
            source.add((*path, "id"), f'duplicate job id "{job_id}"; it is also on line {source.line(seen[job_id])}')

    for i, written in enumerate(source.entries("jobs", list)):
        path = ("jobs", i)
        check_id(name_in(written, "id"), path)
        read = _product_order if _is_product_order(written) else _whole_job
        if entry := read(source, path, written, known):
            for warning in time_warnings(written, source.is_sheet):
                source.warn_at(source.line((*path, *warning.path)), str(warning))
            for item in entry.order.items(f"entry {i + 1}"):
                check_id(item.given_id, path)
                job = entry.job
                if job and item.given_id not in (None, job.id):
                    job = job.model_copy(update={"id": item.given_id})
                entries.append(replace(entry, order=item, job=job))
        if len(entries) > MAX_JOBS:
            source.fail(path, f"with the quantities, {too_many('jobs')}")
    return entries


def _is_product_order(written: Any) -> bool:
    """Whether an entry is meant as an order of a product, even with its keys misspelt, and not as a whole job."""
    if not isinstance(written, dict):
        return False
    if "product" in written:
        return True
    if any(kind in written for kind in _KINDS):
        return False
    order_keys = ("product", "deliver_to")
    return any(near_match(key, [*_KINDS, *order_keys]) in order_keys for key in written)


def _document(source: Source, name: str | None) -> tuple[Path | None, str | None]:
    """The path of a named document, and the name that its job keeps."""
    if not name:
        return None, None
    file_name = PurePosixPath(name.replace("\\", "/")).name
    return source.named_file(name), file_name or name


def _subject(noun: str, path: KeyPath, written: Any) -> str:
    """How messages name an entry: "job lunch-1", or "job number 3" if it has no id."""
    name = name_in(written, "id") or f"number {int(path[1]) + 1}"
    return f"{noun} {name}"


def _whole_job(source: Source, path: KeyPath, written: Any, known: Known) -> Entry | None:
    subject = _subject("job", path, written)
    has_details = isinstance(written, dict) and not written.keys() <= Job.model_fields.keys()
    fields = source.validate(WholeJob if has_details else Job, written, path, subject)
    has_known_names = known.check_names(source, path, subject, written)
    if fields is None or not has_known_names:
        return None
    job = Job(**{key: getattr(fields, key) for key in Job.model_fields}) if has_details else fields
    known.check_ways(source, path, subject, job)
    file, name = _document(source, job.document)
    if name:
        job = job.model_copy(update={"document": name})
    details = fields.model_dump(include=set(OrderDetails.model_fields))
    order = source.validate(Order, details | {"job": job}, path, subject)
    return Entry(path, order, job, file) if order else None


def _product_order(source: Source, path: KeyPath, written: Any, known: Known) -> Entry | None:
    subject = _subject("order", path, written)
    fields = source.validate(ProductOrder, written, path, subject)
    place = name_in(written, "deliver_to")
    unknown = list(unknown_names([(("deliver", 0), place)] if place else [], known.locations, None, known.site))
    source.add_faults((*path, "deliver_to"), subject, (fault._replace(path=()) for fault in unknown))
    if fields is None:
        return None
    file, name = _document(source, fields.document)
    order = source.validate(Order, fields.model_dump(exclude={"document"}) | {"document_name": name}, path, subject)
    if order is None:
        return None
    if known.products is None:
        return Entry(path, order, None, file)
    if fields.product in known.products and known.products[fields.product] is None:
        return None  # the product's own errors have been noted
    valid_products = {key: product for key, product in known.products.items() if product}
    try:
        job = order.draft(valid_products, "unnamed")
    except InputError as error:
        source.add((*path, error.field), f"{subject}: {error}")
        return None
    if not unknown:
        known.check_ways(source, (*path, "deliver_to"), subject, job)
    return Entry(path, order, job, file)


def read_documents(source: Source, entries: Sequence[Entry]) -> list[bytes]:
    """The document of each entry, empty where it names none. Problems are noted in `source`."""
    read: dict[Path | None, bytes] = {None: b""}
    size = 0
    for entry in entries:
        if entry.document is None or entry.document in read:
            continue
        try:
            read[entry.document] = _read_document(entry.document)
        except InputError as error:
            source.add((*entry.path, "document"), f"document: {error}")
            continue
        size += len(read[entry.document])
        if size > MAX_DOCUMENT_BYTES_PER_FILE:
            cause = f"the documents are larger than {MAX_DOCUMENT_BYTES_PER_FILE // 1_000_000} MB together"
            source.fail((*entry.path, "document"), f"{cause}, which is the limit; split the file")
    return [read.get(entry.document, b"") for entry in entries]


def _read_document(path: Path) -> bytes:
    if cause := not_a_file(path):
        raise InputError(cause)
    document = read_bytes(path, MAX_DOCUMENT_BYTES)
    try:
        check_document(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return document
