"""Turns the body of a request into orders that its sender may place."""

from collections.abc import Mapping
from typing import TypeVar

from fastapi import HTTPException
from pydantic import BaseModel, ValidationError
from pydantic_core import from_json

from mws_core import InputError, Job, Order, Scenario
from mws_core.errors import from_validation
from mws_core.rules.booking import lead_time as lead_time  # a released name of this module
from mws_web.auth.access import Caller
from mws_web.refusals import naming_fields, require_known
from mws_web.routes.bodies import Basket, Contents, ProductOrder, WholeJob, WrappedJob

Body = ProductOrder | WholeJob
M = TypeVar("M", bound=BaseModel)


def read_json(text: str | bytes) -> Body:
    """Read the JSON `text` of an order, which is a product and a place, or a whole job. Raises InputError."""
    fields = _parse(text)
    if not isinstance(fields, dict) or not fields:
        raise InputError("give an object: a whole job, or `product` and `deliver_to`", "product")
    is_whole = fields.keys() & {"job", "fetch", "process", "deliver"}
    if is_whole and "product" in fields and "deliver_to" in fields:
        raise InputError("give a whole job, or `product` and `deliver_to`, not both", "product")
    if "job" in fields:
        return _read(WrappedJob, fields).job
    if is_whole and "product" not in fields:
        return _read(WholeJob, fields)
    return _read(ProductOrder, fields)


def read_form(fields: Mapping[str, str]) -> Body:
    """Read the text fields of a form: those of a product's order, or `job` holding JSON. Raises InputError."""
    if "job" in fields:
        if other := sorted(fields.keys() - {"job"}):
            raise InputError(f"{other[0]}: no such field beside `job`", other[0])
        return read_json(fields["job"])
    return _read(ProductOrder, fields)


def read_basket(text: str | bytes) -> Basket:
    """Read the JSON `text` of a basket. Raises InputError."""
    fields = _parse(text)
    if not isinstance(fields, dict):
        raise InputError("give an object with `items` and `deliver_to`", "items")
    return _read(Basket, fields)


def require_no_fields(body: bytes | Mapping[str, str]) -> None:
    """Raise InputError unless `body`, which is JSON or the text fields of a form, is an empty object."""
    if (_parse(body) if isinstance(body, bytes) else body) != {}:
        raise InputError("an order is placed again as it was: send `{}`, or a form with only `document`")


def make_order(body: Body, caller: Caller, scenario: Scenario, document: bytes = b"", name: str = "") -> Order:
    """The order that a request asks for. Raises InputError, or HTTPException for what only an operator may ask.

    Args:
        body: The request, as `read_json` or `read_form` gives it.
        caller: Who sent it.
        scenario: Has the products and places that it may name.
        document: The attached PDF, if any.
        name: That file's name.
    """
    if isinstance(body, WholeJob):
        if not caller.is_operator:
            raise HTTPException(403, "a whole job needs an operator; order a `product` instead")
        fields: dict[str, object] = {"job": Job.model_validate(body.model_dump())}
    else:
        fields = _product_fields(body, caller, scenario)
    return _order(fields, document, name)


def basket_orders(
    body: Contents, caller: Caller, scenario: Scenario, document: bytes = b"", name: str = ""
) -> list[Order]:
    """An order for each line of a basket. Raises InputError.

    The arguments are as in `make_order`. The `document` goes with those products that need one.
    """
    _require_place(body.deliver_to, caller, scenario)
    shared = body.model_dump(exclude={"items", "repeat"})
    if len(body.items) > 1:
        shared["basket"] = "basket"
    orders = []
    for index, item in enumerate(body.items):
        require_known(item.product, scenario.products, "product", f"items.{index}.product")
        fields = shared | item.model_dump()
        if scenario.products[item.product].needs_document:
            orders.append(_order(fields, document, name))
        else:
            orders.append(_order(fields, document=b"", name=""))
    if document and not any(order.document for order in orders):
        raise InputError("document: no product of this basket prints one", "document")
    return orders


def _require_place(place: str, caller: Caller, scenario: Scenario) -> None:
    """Raise InputError unless the `caller` may order to `place`.

    A customer who is tied to a place may order to that alone, be it offered to others or not. Otherwise only
    `offered: false` bars a customer. A dock is left out of the page's list, but a program may order to it.
    """
    site = scenario.site
    if caller.only_orders_to:
        if place != caller.place:
            raise HTTPException(403, f'this sign-in may order only to "{caller.place}"')
    elif not caller.is_staff and place in site.locations and site.locations[place].offered is False:
        raise InputError(f'deliver_to: nothing is delivered to "{place}"', "deliver_to")
    require_known(place, site.places, "place", "deliver_to")


def _order(fields: dict[str, object], document: bytes, name: str) -> Order:
    try:
        return Order.model_validate(fields | {"document": document, "document_name": name or None})
    except ValidationError as error:
        raise from_validation(error, "order") from None


def _parse(text: str | bytes) -> object:
    try:
        return from_json(text.removeprefix(b"\xef\xbb\xbf") if isinstance(text, bytes) else text)
    except ValueError as error:
        raise InputError(f"the body is not JSON: {error}") from None


def _read(model: type[M], fields: Mapping[str, object]) -> M:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise naming_fields(error, model) from None


def _product_fields(body: ProductOrder, caller: Caller, scenario: Scenario) -> dict[str, object]:
    for field in ("id", "deadline", "priority", "robot"):
        if not caller.is_operator and getattr(body, field) is not None:
            raise HTTPException(403, f"`{field}` needs an operator")
    require_known(body.product, scenario.products, "product", "product")
    _require_place(body.deliver_to, caller, scenario)
    if body.deliver_in is not None and (body.release or body.deadline is not None):
        raise InputError("give `deliver_in`, or `release` and `deadline`, not both", "deliver_in")
    return body.model_dump()
