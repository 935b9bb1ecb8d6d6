"""Turns the body of POST /api/jobs into an order that its sender may place."""

import itertools
import math
from collections.abc import Mapping
from typing import TypeVar

from fastapi import HTTPException
from pydantic import BaseModel, ValidationError
from pydantic_core import from_json

from mws_core import InputError, Job, Order, Scenario
from mws_core.errors import from_validation
from mws_core.fields import MAX_NUMBER
from mws_web.access import Caller
from mws_web.bodies import ProductOrder, WholeJob, WrappedJob
from mws_web.refusals import naming_fields, require_known

Body = ProductOrder | WholeJob
M = TypeVar("M", bound=BaseModel)


def read_json(text: str | bytes) -> Body:
    """Raises InputError."""
    try:
        fields = from_json(text.removeprefix(b"\xef\xbb\xbf") if isinstance(text, bytes) else text)
    except ValueError as error:
        raise InputError(f"the body is not JSON: {error}") from None
    if not isinstance(fields, dict) or not fields:
        raise InputError("give an object: a whole job, or `product` and `deliver_to`", "product")
    is_whole = fields.keys() & {"job", "fetch", "process", "deliver"}
    if is_whole and "product" in fields and "deliver_to" in fields:
        raise InputError("give a whole job, or `product` and `deliver_to`, not both", "product")
    if "job" in fields:
        return _read(WrappedJob, fields).job
    return _read(WholeJob, fields) if is_whole and "product" not in fields else _read(ProductOrder, fields)


def read_form(fields: Mapping[str, str]) -> Body:
    """Read the text fields of a form: those of a product's order, or `job` holding JSON. Raises InputError."""
    if "job" in fields:
        if other := sorted(fields.keys() - {"job"}):
            raise InputError(f"{other[0]}: no such field beside `job`", other[0])
        return read_json(fields["job"])
    return _read(ProductOrder, fields)


def make_order(body: Body, caller: Caller, scenario: Scenario, document: bytes = b"", name: str = "") -> Order:
    """Raises InputError, or HTTPException for what only an operator may ask."""
    if isinstance(body, WholeJob):
        if not caller.is_operator:
            raise HTTPException(403, "a whole job needs an operator; order a `product` instead")
        fields: dict[str, object] = {"job": Job.model_validate(body.model_dump())}
    else:
        fields = _product_fields(body, caller, scenario)
    try:
        return Order.model_validate(fields | {"document": document, "document_name": name or None})
    except ValidationError as error:
        raise from_validation(error, "order") from None


def lead_time(job: Job, scenario: Scenario) -> float:
    """About how long `job` takes an idle fleet until its last delivery starts, from the farthest able robot."""
    site = scenario.site
    stops = [step.location for step in job.fetch] + [step.location for step in job.deliver]
    legs = [site.travel(a, b) for a, b in itertools.pairwise(stops)]
    starts = [robot.start for robot in scenario.robots if robot.can_make(job)]
    approach = max(filter(math.isfinite, (site.travel(start, stops[0]) for start in starts)), default=0)
    legs = [leg if math.isfinite(leg) else 0 for leg in (approach, *legs)]
    loaded = len(job.fetch)
    making = max(sum(step.duration for step in job.process), legs[loaded])  # the machines run during that leg
    handling = sum(step.duration for step in job.fetch) + sum(step.duration for step in job.deliver[:-1])
    return sum(legs) - legs[loaded] + making + handling


def _read(model: type[M], fields: Mapping[str, object]) -> M:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise naming_fields(error, model) from None


def _product_fields(body: ProductOrder, caller: Caller, scenario: Scenario) -> dict[str, object]:
    for field in ("id", "deadline", "priority"):
        if not caller.is_operator and getattr(body, field) is not None:
            raise HTTPException(403, f"`{field}` needs an operator")
    require_known(body.product, scenario.products, "product", "product")
    require_known(body.deliver_to, scenario.site.places, "place", "deliver_to")
    fields = body.model_dump(exclude={"deliver_in"})
    if body.deliver_in is None:
        return fields
    if body.release or body.deadline is not None:
        raise InputError("give `deliver_in`, or `release` and `deadline`, not both", "deliver_in")
    job = scenario.products[body.product].order("estimate", body.deliver_to).model_copy(update={"document": "any"})
    release = body.deliver_in - lead_time(job, scenario)
    if release <= 0:  # an impossible time must not buy a place at the front of the queue
        return fields
    return fields | {"release": release, "deadline": min(body.deliver_in + job.deliver[-1].duration, MAX_NUMBER)}
