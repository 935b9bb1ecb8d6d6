"""The scenario: a planning problem and a fleet alike."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Literal

from pydantic import Field, PrivateAttr

from mws_core.errors import InputError
from mws_core.fields import Model, Name, PositiveSeconds
from mws_core.limits import MAX_JOBS, MAX_PRODUCTS, MAX_ROBOTS, too_many
from mws_core.model.jobs import Job, Product
from mws_core.model.orders import Order
from mws_core.model.problem import Problem
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.rules.admission import check_job
from mws_core.rules.booking import timed


class Ordering(Model):
    """Caps on what one customer may order. Operators are not held to them."""

    max_open: Annotated[int, Field(ge=1)] | None = Field(None, description="Items on order at once.")
    max_ahead: PositiveSeconds | None = Field(None, description="How far ahead an order may be wanted.")


class Scenario(Model):
    """A site, its robots, and what they are asked to do."""

    version: Literal[1] = 1
    site: Site
    robots: tuple[Robot, ...] = Field(min_length=1, max_length=MAX_ROBOTS)
    jobs: tuple[Job, ...] = Field((), max_length=MAX_JOBS, description="Submitted when the fleet starts.")
    products: dict[Name, Product] = Field({}, max_length=MAX_PRODUCTS, description="Job templates, by name.")
    ordering: Ordering = Ordering()
    traffic: TrafficSettings | None = Field(None, description="Without it, robots take no account of each other.")

    # Read only on demand, so that a robot's computer needs the scenario but not the PDFs that it names.
    _read_documents: Callable[[], Mapping[str, bytes]] = PrivateAttr(dict)
    _orders: Mapping[Job, Order] = PrivateAttr({})

    def problem(self) -> Problem:
        """The scenario's jobs for its robots, from their starts."""
        return Problem(self.site, self.robots, self.jobs)

    def orders(self) -> tuple[Order, ...]:
        """The scenario's own jobs as they were ordered, each with an id and with its document. Raises InputError."""
        documents = self._read_documents()
        return tuple(
            order.with_id(job.id).model_copy(update={"document": documents.get(job.id, b"")})
            if (order := self._orders.get(job))
            else Order(job=job, document=documents.get(job.id, b""))
            for job in self.jobs
        )

    def with_orders(self, orders: Iterable[Order], now: float | None = None) -> "Scenario":
        """This scenario with `orders` after its own jobs. Raises InputError unless its fleet can do them all.

        As in a running fleet, an order that repeats a job's id and content adds nothing. A `deliver_at` counts from
        the Unix time `now`, by default the present.
        """
        now = time.time() if now is None else now
        orders = tuple(item for n, order in enumerate(orders) for item in order.items(f"order {n}"))
        jobs = {job.id: job for job in self.jobs}
        taken = {*jobs, *(order.job.id if order.job else order.id for order in orders)}
        free_ids = (name for n in range(1, len(taken) + len(orders) + 1) if (name := f"order-{n}") not in taken)
        documents = {}
        for order in orders:
            job = order.to_job(self.products, "" if order.job or order.id else next(free_ids))
            check_job(job, self.site, self.robots)
            job = timed(job, order, self, now)
            if jobs.setdefault(job.id, job) != job:
                raise InputError(f'the id "{job.id}" is already that of a different job', "id")
            documents[job.id] = order.document
        if len(jobs) > MAX_JOBS:
            raise InputError(f"with these orders, {too_many('jobs')}", "jobs")
        extended = self.model_copy(update={"jobs": tuple(jobs.values())})
        if any(documents.values()):
            extended._read_documents = lambda: {**self._read_documents(), **documents}
        return extended
