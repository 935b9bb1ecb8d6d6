"""Orders: what a customer asks for, before it is a job."""

from collections.abc import Mapping

from pydantic import Field, model_validator

from mws_core.errors import InputError, suggestion
from mws_core.fields import Model, Name, Positive, Seconds
from mws_core.jobs import Job, Product

MAX_DOCUMENT_BYTES = 10_000_000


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
    release: Seconds = 0
    deadline: Seconds | None = Field(None, description="By default the product's, counted from the release.")
    priority: Positive | None = Field(None, description="By default the product's.")
    document: bytes = Field(b"", repr=False)
    document_name: Name | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> "Order":
        if self.job is None and not (self.product and self.deliver_to):
            raise ValueError("give a whole job, or both `product` and `deliver_to`")
        if self.job and any((self.product, self.deliver_to, self.id, self.release, self.deadline, self.priority)):
            raise ValueError("a whole job takes no `product` or `deliver_to`, and holds its own id, times and priority")
        return self

    def to_job(self, products: Mapping[str, Product], default_id: str) -> Job:
        """Return the job that fills this order. Raises InputError; `check_job` tells whether a fleet can do it."""
        if self.document:
            check_document(self.document)
        job = self.job or self._from_product(products, self.id or default_id)
        if not self.document:
            if job.document:
                raise InputError(f'job {job.id} names the document "{job.document}", but carries none', "document")
            return job
        return job.model_copy(update={"document": job.document or self.document_name or "document.pdf"})

    def _from_product(self, products: Mapping[str, Product], job_id: str) -> Job:
        name = self.product or ""
        if name not in products:
            hint = suggestion(name, products) or "; the scenario has no `products`"
            raise InputError(f'there is no product "{name}"{hint}', "product")
        product = products[name]
        if product.needs_document and not self.document:
            raise InputError(f'an order of "{name}" needs a PDF as its document', "document")
        return product.order(job_id, self.deliver_to or "", self.release, self.deadline, self.priority)
