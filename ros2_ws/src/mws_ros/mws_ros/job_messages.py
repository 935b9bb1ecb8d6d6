"""Jobs and orders as ROS messages, which have no optional fields."""

import array
from typing import Any

from pydantic import ValidationError

from mws_core import InputError, Job, Order
from mws_core.errors import from_validation
from mws_core.model.jobs import Step
from mws_core.protocol import Submission
from mws_msgs import msg

_STEP_MESSAGES = {"fetch": msg.Fetch, "process": msg.Process, "deliver": msg.Deliver}
_TEXT_DETAILS = ("note", "recipient", "basket", "deliver_at")
_NO_TIME = -1.0
"""Stands in a message for a time that is not given."""
_STEP_TIMES = ("duration", "fresh_for", "not_before")


def job_to_msg(job: Job) -> msg.Job:
    """The message for `job`, with all its steps."""
    steps = {kind: [_step_to_msg(step, cls) for step in getattr(job, kind)] for kind, cls in _STEP_MESSAGES.items()}
    return _header_to_msg(job, job.document, **steps)


def job_from_msg(message: msg.Job, job_id: str = "") -> Job:
    """The job in `message`, whose id is `job_id` if the message has none. Raises InputError."""
    fields = _header_from_msg(message) | {"id": message.id or job_id, "document": message.document or None}
    fields |= {kind: [_step_from_msg(step) for step in getattr(message, kind)] for kind in _STEP_MESSAGES}
    try:
        return Job.model_validate(fields)
    except ValidationError as error:
        raise from_validation(error, f"job {message.id}".strip()) from None


def submission_to_msg(submission: Submission) -> msg.Order:
    """The message for an order and who places it. An order of a product has a `job` with no steps."""
    order = submission.order
    message = msg.Order(product=order.product or "", deliver_to=order.deliver_to or "", owner=submission.owner)
    message.request_id = submission.request_id
    message.uncapped = not submission.capped
    message.client = submission.client
    message.document = array.array("B", order.document)
    message.quantity = order.quantity
    message.deliver_in = _NO_TIME if order.deliver_in is None else float(order.deliver_in)
    for name in _TEXT_DETAILS:
        setattr(message, name, getattr(order, name) or "")
    message.job = job_to_msg(order.job) if order.job else _header_to_msg(order, order.document_name)
    message.job.document = message.job.document or order.document_name or ""
    if message.job.id == Submission.UNNAMED:
        message.job.id = ""
    return message


def submission_from_msg(message: Any) -> Submission:
    """Read an Order, or a SubmitJob request, which has the same fields. Raises InputError."""
    job = message.job
    fields: dict[str, Any] = {"document": bytes(message.document), "document_name": job.document or None}
    fields |= {name: getattr(message, name) or None for name in _TEXT_DETAILS}
    fields["quantity"] = message.quantity or 1
    fields["deliver_in"] = None if message.deliver_in == _NO_TIME else message.deliver_in
    if job.fetch or job.process or job.deliver:
        if message.product or message.deliver_to:
            raise InputError("give a whole `job`, or `product` and `deliver_to`, not both", "product")
        fields["job"] = job_from_msg(job, Submission.UNNAMED)
    else:
        fields |= _header_from_msg(job)
        fields |= {"id": job.id or None, "product": message.product or None, "deliver_to": message.deliver_to or None}
    try:
        order = Order.model_validate(fields)
    except ValidationError as error:
        raise from_validation(error, "order") from None
    return Submission(order, message.owner, message.request_id, not message.uncapped, message.client)


def _header_to_msg(source: Job | Order, document: str | None, **more: Any) -> msg.Job:
    return msg.Job(
        id=source.id or "",
        release=float(source.release),
        deadline=msg.Job.NO_DEADLINE if source.deadline is None else float(source.deadline),
        priority=float(source.priority or 0),
        document=document or "",
        robot=source.robot or "",
        **more,
    )


def _header_from_msg(message: msg.Job) -> dict[str, Any]:
    fields = {"release": message.release, "robot": message.robot or None}
    if message.deadline != msg.Job.NO_DEADLINE:
        fields["deadline"] = message.deadline
    if message.priority != 0:
        fields["priority"] = message.priority
    return fields


def _step_to_msg(step: Step, cls: Any) -> Any:
    fields = step.model_dump(exclude_none=True)
    fields |= {name: float(fields[name]) for name in _STEP_TIMES if name in fields}
    fields["uses"] = [msg.StockUse(stock=stock, amount=float(amount)) for stock, amount in step.uses.items()]
    return cls(**fields, needs_nothing=True) if fields.get("needs") == () else cls(**fields)


def _step_from_msg(message: Any) -> dict[str, Any]:
    fields = {name: getattr(message, name) for name in message.get_fields_and_field_types()}
    fields["item"] = fields["item"] or None
    fields["uses"] = {use.stock: use.amount for use in message.uses}
    for name in ("fresh_for", "not_before"):
        if fields.get(name) == _NO_TIME:
            del fields[name]
    if "needs" in fields and not fields.pop("needs_nothing"):
        fields["needs"] = fields["needs"] or None
    return fields
