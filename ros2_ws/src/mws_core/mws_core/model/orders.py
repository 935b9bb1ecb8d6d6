"""Orders: what a customer asks for, before it is a job."""

from collections.abc import Mapping
from datetime import date, time
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from mws_core.calendar.times_of_day import parse_moment
from mws_core.errors import Fault, InputError, from_validation, raise_any, suggestion
from mws_core.fields import Model, Name, Offset, Positive
from mws_core.limits import MAX_DOCUMENT_BYTES, MAX_NOTE, MAX_QUANTITY
from mws_core.model.jobs import Job, Product
from mws_core.text.control_characters import escape_controls, has_controls, one_line
from mws_core.text.quantities import parse_number

__all__ = ["MAX_DOCUMENT_BYTES", "UNNAMED", "DeliverAt", "Note", "Order", "OrderDetails", "Quantity", "check_document"]

UNNAMED = "(unnamed)"
"""The id of a whole job that leaves its naming to the queue."""
_PDF_TRAILER = 1024
"""A PDF's end mark lies within so many bytes of its end."""


def _without_controls(text: str) -> str:
    if has_controls(text):
        raise ValueError(f'must not hold a control character, as "{escape_controls(text[:60])}" does')
    return text


def _as_text(value: object) -> object:
    return value.isoformat() if isinstance(value, date | time) else value


def _in_one_spelling(text: str) -> str:
    return str(parse_moment(text))


Quantity = Annotated[int, Field(ge=1, le=MAX_QUANTITY), BeforeValidator(parse_number)]
Note = Annotated[str, Field(max_length=MAX_NOTE), BeforeValidator(one_line), AfterValidator(_without_controls)]
Recipient = Annotated[str, Field(max_length=200), BeforeValidator(one_line), AfterValidator(_without_controls)]
DeliverAt = Annotated[str, BeforeValidator(_as_text), AfterValidator(_in_one_spelling)]


def check_document(document: bytes) -> None:
    """Raise InputError unless `document` is a PDF within the size limit."""
    if len(document) > MAX_DOCUMENT_BYTES:
        raise InputError(f"the document is larger than {MAX_DOCUMENT_BYTES // 1_000_000} MB", "document")
    if b"%PDF-" not in document[:1024]:
        raise InputError("the document is not a PDF", "document")


def check_whole_document(document: bytes) -> None:
    """As `check_document`, for a file that a person hands in, which may be half of a download."""
    check_document(document)
    if b"%%EOF" not in document.rstrip(b"\0\t\n\r ")[-_PDF_TRAILER:]:
        raise InputError("the PDF is cut short; save or download it again", "document")


class OrderDetails(Model):
    """What any order may say, be it of a product or a whole job."""

    quantity: Quantity = Field(1, description="Each item is a job of its own.")
    note: Note | None = Field(None, description="For the people who load the robot, and for the recipient.")
    recipient: Recipient | None = Field(None, description="Whom it is for.")
    basket: Name | None = Field(None, description="Orders submitted together with the same label arrive together.")
    deliver_at: DeliverAt | None = Field(None, description="Such as 12:30 or tomorrow 9:00, in the site's time zone.")
    deliver_in: Offset | None = Field(None, description="When it is wanted, in seconds from the submission.")


class Order(OrderDetails):
    """What a customer asks for: a whole `job`, or a `product` and the place to `deliver_to`.

    Either may carry a PDF: `document` holds its bytes, and `document_name` its file name.
    """

    job: Job | None = None
    product: Name | None = None
    deliver_to: Name | None = None
    id: Name | None = Field(None, description="Without one, each submission is a new order.")
    release: Offset = Field(0, description="Seconds from the submission before which no step starts.")
    deadline: Offset | None = Field(
        None, description="In seconds from the submission. By default the product's, counted from the release."
    )
    priority: Positive | None = Field(None, description="By default the product's.")
    document: bytes = Field(b"", repr=False)
    document_name: Name | None = None
    robot: Name | None = Field(None, description="The one robot that may bring the product; by default any that can.")

    @model_validator(mode="after")
    def _is_one_kind(self) -> "Order":
        if self.job is None and not (self.product and self.deliver_to):
            raise ValueError("give a whole job, or both `product` and `deliver_to`")
        extras = (self.product, self.deliver_to, self.id, self.release, self.deadline is not None, self.priority)
        if self.job and (any(extras) or self.robot):
            raise ValueError("a whole job takes no `product` or `deliver_to`, and holds its own id, times and priority")
        times = self.job or self
        has_window = bool(times.release) or times.deadline is not None
        ways_of_timing = [self.deliver_at is not None, self.deliver_in is not None, has_window]
        if sum(ways_of_timing) > 1:
            key = "deliver_at" if self.deliver_at else "deliver_in"
            raise_any([Fault((key,), "give only one of `deliver_at`, `deliver_in`, or `release` and `deadline`")])
        return self

    @property
    def given_id(self) -> str | None:
        """The id that the order asks for, which may be `UNNAMED`; None for a product's order without one."""
        return self.job.id if self.job else self.id

    def with_id(self, job_id: str) -> "Order":
        """A copy of this order whose job is to be called `job_id`."""
        if self.job:
            return self.model_copy(update={"job": self.job.model_copy(update={"id": job_id})})
        return self.model_copy(update={"id": job_id})

    def items(self, basket: str) -> list["Order"]:
        """Split the order into one for each item of its `quantity`. The id "x" becomes "x-1", "x-2" and so on.

        Several items share a basket: the order's own, or else one labelled `basket`.
        """
        if self.quantity == 1:
            return [self]
        one = self.model_copy(update={"quantity": 1, "basket": self.basket or basket})
        if self.given_id in (None, UNNAMED):
            return [one] * self.quantity
        return [one.with_id(f"{self.given_id!s:.195}-{n}") for n in range(1, self.quantity + 1)]

    def to_job(self, products: Mapping[str, Product], default_id: str) -> Job:
        """The job that fills this order. Raises InputError; `check_job` tells whether a fleet can do it.

        It takes no account of `quantity` (see `items`), or of `deliver_at` and `deliver_in` (see `booking.timed`).

        Args:
            products: The scenario's job templates, by name.
            default_id: The job's id, for a product's order that has none.
        """
        if self.document:
            check_document(self.document)
        job = self.draft(products, default_id)
        if job.document and not self.document:
            raise InputError(f'job {job.id} names the document "{job.document}", but carries none', "document")
        return job

    def draft(self, products: Mapping[str, Product], default_id: str) -> Job:
        """As `to_job`, but the document need only be named: planning does not read it."""
        document_name = self.document_name
        if self.document and not document_name:
            document_name = "document.pdf"
        job = self.job or self._job_of_product(products, default_id, has_document=bool(document_name))
        if document_name and not job.document:
            return job.model_copy(update={"document": document_name})
        return job

    def _job_of_product(self, products: Mapping[str, Product], default_id: str, has_document: bool) -> Job:
        wanted = self.product or ""
        product = products.get(wanted)
        if product is None:
            hint = suggestion(wanted, products) or "; the scenario has no `products`"
            raise InputError(f'there is no product "{wanted}"{hint}', "product")
        if product.needs_document and not has_document:
            raise InputError(f'an order of "{wanted}" needs a PDF as its document', "document")
        try:
            place = self.deliver_to or ""
            job = product.order(self.id or default_id, place, self.release, self.deadline, self.priority)
        except ValidationError as error:
            raise from_validation(error, f'an order of "{wanted}"') from None
        return job.model_copy(update={"robot": self.robot}) if self.robot else job
