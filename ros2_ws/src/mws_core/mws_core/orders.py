"""Orders: what a customer asks for, before it is a job."""

from collections.abc import Mapping

from pydantic import Field, ValidationError, model_validator

from mws_core.errors import InputError, from_validation, suggestion
from mws_core.fields import Model, Name, Offset, Positive
from mws_core.jobs import Job, Product
from mws_core.limits import MAX_DOCUMENT_BYTES

__all__ = ["MAX_DOCUMENT_BYTES", "Order", "check_document"]


def check_document(document: bytes) -> None:
    """Raise InputError unless `document` is a PDF within the size limit."""
    if len(document) > MAX_DOCUMENT_BYTES:
        raise InputError(f"the document is larger than {MAX_DOCUMENT_BYTES // 1_000_000} MB", "document")
    if b"%PDF-" not in document[:1024]:
        raise InputError("the document is not a PDF", "document")


class Order(Model):
    """A whole `job`, or a `product` and the place to `deliver_to`; either may carry a PDF."""

    job: Job | None = None
    product: Name | None = None
    deliver_to: Name | None = None
    id: Name | None = Field(None, description="Without one, each submission is a new order.")
    release: Offset = 0
    deadline: Offset | None = Field(None, description="By default the product's, counted from the release.")
    priority: Positive | None = Field(None, description="By default the product's.")
    document: bytes = Field(b"", repr=False)
    document_name: Name | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> "Order":
        if self.job is None and not (self.product and self.deliver_to):
            raise ValueError("give a whole job, or both `product` and `deliver_to`")
        extras = (self.product, self.deliver_to, self.id, self.release, self.deadline is not None, self.priority)
        if self.job and any(extras):
            raise ValueError("a whole job takes no `product` or `deliver_to`, and holds its own id, times and priority")
        return self

    def to_job(self, products: Mapping[str, Product], default_id: str) -> Job:
        """Return the job that fills this order. Raises InputError; `check_job` tells whether a fleet can do it."""
        if self.document:
            check_document(self.document)
        job = self.draft(products, default_id)
        if job.document and not self.document:
            raise InputError(f'job {job.id} names the document "{job.document}", but carries none', "document")
        return job

    def draft(self, products: Mapping[str, Product], default_id: str) -> Job:
        """As `to_job`, but the document need only be named: planning does not read it."""
        name = self.document_name or ("document.pdf" if self.document else None)
        job = self.job
        if job is None:
            wanted = self.product or ""
            if (product := products.get(wanted)) is None:
                hint = suggestion(wanted, products) or "; the scenario has no `products`"
                raise InputError(f'there is no product "{wanted}"{hint}', "product")
            if product.needs_document and not name:
                raise InputError(f'an order of "{wanted}" needs a PDF as its document', "document")
            try:
                place = self.deliver_to or ""
                job = product.order(self.id or default_id, place, self.release, self.deadline, self.priority)
            except ValidationError as error:
                raise from_validation(error, f'an order of "{wanted}"') from None
        return job.model_copy(update={"document": name}) if name and not job.document else job
