"""Reads a finished job back into the order that it came from, so that it can be placed again."""

from collections.abc import Mapping
from datetime import datetime, timezone

from mws_core import InputError, Job, Order, Product
from mws_core.protocol import OPEN_STATES, ConflictError, JobStatus, Submission


def same_order(status: JobStatus, products: Mapping[str, Product], document: bytes, utc: float) -> Order:
    """The order of a finished job. It is for now, unless it was booked for a time still to come. Raises InputError.

    Args:
        status: The finished job.
        products: The scenario's, by name. A product is made as it is described today.
        document: The job's PDF, if it had one.
        utc: The Unix time.
    """
    job = status.job
    if status.state in OPEN_STATES:
        raise ConflictError(f"job {job.id} is still {status.state}, so it cannot be ordered again", "job_id")
    if status.return_of:
        raise ConflictError(f"{job.id} is a return, not an order; take the items out, and clear {job.robot}", "job_id")
    if job.document and not document:
        raise InputError(f'attach "{job.document}" again: the PDF of a finished job is not kept', "document")
    fields: dict[str, object] = {"note": status.note or None, "recipient": status.recipient or None}
    fields |= {"document": document, "document_name": job.document}
    deadline = None
    if status.deliver_at_utc > utc:
        fields["deliver_at"] = datetime.fromtimestamp(status.deliver_at_utc, timezone.utc).isoformat()
    elif status.deadline_from == "order" and job.deadline is not None:
        deadline = max(job.deadline - job.release, 0)
    if status.product:
        fields |= {"product": status.product, "deliver_to": _place_of(status, products)}
        fields |= {"deadline": deadline, "priority": job.priority, "robot": job.robot}
    else:
        fields["job"] = _unbooked(status).model_copy(update={"id": Submission.UNNAMED, "deadline": deadline})
    return Order.model_validate(fields)


def _place_of(status: JobStatus, products: Mapping[str, Product]) -> str:
    """A job that was stored without its place shows it in a fetch for which its product names none."""
    product = products.get(status.product)
    fetches = zip(product.fetch if product else (), status.job.fetch, strict=False)
    at_the_place = (step.location for template, step in fetches if template.location is None)
    return status.place or next(at_the_place, status.ordered_for)


def _unbooked(status: JobStatus) -> Job:
    """The job, released at once and without the wait that a booking has put before its last delivery."""
    deliver = list(status.job.deliver)
    if status.deliver_at_utc or status.deadline_from == "booking":
        deliver[-1] = deliver[-1].model_copy(update={"not_before": None})
    return status.job.model_copy(update={"release": 0, "deliver": tuple(deliver)})
