"""The scenario: a site, its robots and their jobs. It serves both for one plan and for a running fleet."""

import itertools
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Literal

from pydantic import Field, PrivateAttr

from mws_core.errors import InputError
from mws_core.fields import Model, Name, PositiveSeconds
from mws_core.limits import MAX_JOBS, MAX_PRODUCTS, MAX_ROBOTS, MAX_STATIONS, too_many
from mws_core.model.dispatch_settings import DispatchSettings
from mws_core.model.drivers.alarm_settings import AlarmSettings
from mws_core.model.jobs import Job, Product
from mws_core.model.orders import Order
from mws_core.model.problem import Problem
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.rules.admission import check_job
from mws_core.rules.baskets import visits
from mws_core.rules.booking import released_for_basket, timed
from mws_core.rules.caps import OPEN_OF_PERSON, OPEN_OF_PROGRAM
from mws_core.rules.load import comes_at_once


class Ordering(Model):
    """Caps on what one customer may order. Staff and operators are not held to them."""

    max_open: Annotated[int, Field(ge=1)] | None = Field(
        None, description=f"Items on order at once. By default {OPEN_OF_PERSON}, or {OPEN_OF_PROGRAM} over ROS."
    )
    max_ahead: PositiveSeconds | None = Field(None, description="How far ahead an order may be wanted, in seconds.")


class Scenario(Model):
    """A site, its robots, and what they are asked to do."""

    version: Literal[1] = 1
    site: Site
    robots: tuple[Robot, ...] = Field(min_length=1, max_length=MAX_ROBOTS)
    jobs: tuple[Job, ...] = Field((), max_length=MAX_JOBS, description="Submitted when the fleet starts.")
    products: dict[Name, Product] = Field({}, max_length=MAX_PRODUCTS, description="Job templates, by name.")
    ordering: Ordering = Ordering()
    traffic: TrafficSettings | None = Field(None, description="Without it, robots take no account of each other.")
    alarm: AlarmSettings | None = Field(None, description="An input pin that raises the alarm.")
    stations: tuple[Station, ...] = Field((), max_length=MAX_STATIONS, description="Workstations that cannot move.")
    dispatch: DispatchSettings = DispatchSettings()

    # Read only on demand, so that a robot's computer needs the scenario but not the PDFs that it names.
    _read_documents: Callable[[], Mapping[str, bytes]] = PrivateAttr(dict)
    _orders: Mapping[Job, Order] = PrivateAttr({})
    # Those of `with_orders` count for their baskets. `orders` gives them as whole jobs, whose times are settled.
    _added_orders: Mapping[Job, Order] = PrivateAttr({})

    @property
    def workstations(self) -> tuple[Robot | Station, ...]:
        """Its robots, and then its stations."""
        return (*self.robots, *self.stations)

    def problem(self) -> Problem:
        """The planning problem of the scenario's own jobs, with each robot idle at its `start`."""
        orders = {**self._added_orders, **self._orders}
        ordered = ((orders.get(job), job) for job in self.jobs)
        labelled = ((_wanted_together(order, job), job) for order, job in ordered if order and order.basket)
        baskets = visits(labelled)
        jobs = {job.id: job for job in self.jobs} if baskets else {}
        for ids in baskets:
            items = [jobs[job_id] for job_id in ids]
            order = orders[items[0]]
            is_booked = order.deliver_at or order.deliver_in is not None
            if is_booked and comes_at_once(items, self.robots):
                jobs.update((item.id, released_for_basket(item, items)) for item in items)
        planned = tuple(jobs.values()) or self.jobs
        return Problem(self.site, self.robots, planned, baskets=baskets, stations=self.stations)

    def orders(self) -> tuple[Order, ...]:
        """The scenario's own jobs as they were ordered, each with an id and with its document. Raises InputError."""
        documents = self._read_documents()
        return tuple(self._order_of(job, documents.get(job.id, b"")) for job in self.jobs)

    def with_orders(self, orders: Iterable[Order], now: float | None = None) -> "Scenario":
        """This scenario with `orders` after its own jobs. Raises InputError unless its fleet can do them all.

        As in a running fleet, an order that repeats a job's id and content adds nothing. A `deliver_at` counts from
        the Unix time `now`, by default the present.
        """
        now = time.time() if now is None else now
        items = [item for n, order in enumerate(orders) for item in order.items(f"order {len(self.jobs) + n}")]
        jobs = {job.id: job for job in self.jobs}
        taken = {*jobs, *(item.given_id for item in items)}
        numbered_ids = (f"order-{n}" for n in itertools.count(1))
        free_ids = (name for name in numbered_ids if name not in taken)
        documents = {}
        ordered = dict(self._added_orders)
        for item in items:
            default_id = "" if item.given_id else next(free_ids)
            job = item.to_job(self.products, default_id)
            check_job(job, self.site, self.robots, stations=self.stations)
            job = timed(job, item, self, now)
            if jobs.setdefault(job.id, job) != job:
                raise InputError(f'the id "{job.id}" is already that of a different job', "id")
            documents[job.id] = item.document
            ordered.setdefault(job, item)
        if len(jobs) > MAX_JOBS:
            raise InputError(f"with these orders, {too_many('jobs')}", "jobs")
        extended = self.model_copy(update={"jobs": tuple(jobs.values())})
        extended._added_orders = ordered
        if any(documents.values()):
            extended._read_documents = lambda: {**self._read_documents(), **documents}
        return extended

    def _order_of(self, job: Job, document: bytes) -> Order:
        order = self._orders.get(job)
        if order is None:
            return Order(job=job, document=document)
        return order.with_id(job.id).model_copy(update={"document": document})


def _wanted_together(order: Order, job: Job) -> tuple[str | None, str | float]:
    """What the items of one visit share: their basket, and the time for which they are wanted."""
    return order.basket, order.deliver_at or order.deliver_in or job.release
