"""Placing orders. These routes read their own bodies, because those come in several shapes."""

import contextlib
import functools
from collections.abc import AsyncIterator
from typing import Any, NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile

from mws_core import InputError, Order
from mws_core.fields import Name
from mws_core.model.orders import MAX_DOCUMENT_BYTES, check_whole_document
from mws_core.protocol import JobFilter, UnavailableError
from mws_web.auth.access import Caller
from mws_web.refusals import documented
from mws_web.routes.bodies import ProductOrder
from mws_web.routes.dependencies import OPERATOR, QUEUE, Calling, Orderer, Ordering, Shared
from mws_web.routes.idempotency import Key, keyed_request, request_id_of
from mws_web.routes.joining import once_joined
from mws_web.routes.ordering import basket_orders, make_order, read_basket, read_form, read_json, require_no_fields
from mws_web.services import Services
from mws_web.views.job_view import JobView

router = APIRouter(tags=["jobs"], dependencies=[QUEUE], responses=documented(400, 409, 413, 415, 422))

_DOCUMENT = {"type": "string", "format": "binary", "description": "The PDF to print, at most 10 MB."}


class PlacedJob(JobView):
    """The job or, for a quantity, the first of them."""

    job_ids: list[str] = Field(description="One for each item.")
    repeated: bool = Field(description="An earlier order had this `id` and content, so nothing more was ordered.")


class PlacedBasket(BaseModel):
    """The jobs that a basket has become."""

    jobs: list[JobView] = Field(description="One for each item.")


class _Form(NamedTuple):
    texts: dict[str, str]
    document: bytes
    name: str


def _body(models: list[str], form_fields: dict[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra`, for a body that is JSON of one of the `models`, or a form with a document."""
    form = {"type": "object", "properties": form_fields | {"document": _DOCUMENT}, "additionalProperties": False}
    references = [{"$ref": f"#/components/schemas/{name}"} for name in models]
    shapes = {"oneOf": references} if models else {"type": "object", "additionalProperties": False}
    content = {"application/json": {"schema": shapes}, "multipart/form-data": {"schema": form}}
    return {"requestBody": {"required": True, "content": content}}


_JOB_FORM = ProductOrder.model_json_schema()["properties"] | {
    "job": {"type": "string", "description": "A whole job as JSON, instead of the fields of a product."}
}
_BASKET_FORM = {"basket": {"type": "string", "description": "The basket as JSON."}}
_REORDER: dict[str, Any] = {
    "status_code": 201,
    "dependencies": [OPERATOR],
    "responses": documented(404),
    "openapi_extra": _body([], {}),
}


@router.post("/jobs", status_code=201, openapi_extra=_body(["ProductOrder", "WholeJob", "WrappedJob"], _JOB_FORM))
async def submit_job(
    request: Request,
    response: Response,
    services: Shared,
    caller: Calling,
    orderer: Ordering,
    idempotency_key: Key = None,
) -> PlacedJob:
    """Order a product for a place, or submit a whole job. The job is on disk when the answer comes."""
    async with _form_of(request, services) as form:
        if form is None:
            order = make_order(read_json(await request.body()), caller, services.scenario)
        else:
            order = make_order(read_form(form.texts), caller, services.scenario, form.document, form.name)
        jobs, repeated = await run_in_threadpool(_place, services, caller, orderer, [order], idempotency_key)
    prefix = services.access.public_url.prefix if services.access.public_url else ""
    response.headers["Location"] = prefix + _path_of(jobs[0].id)
    return PlacedJob(**vars(jobs[0]), job_ids=[job.id for job in jobs], repeated=repeated)


@router.post("/baskets", status_code=201, openapi_extra=_body(["Basket"], _BASKET_FORM))
async def submit_basket(
    request: Request, services: Shared, caller: Calling, orderer: Ordering, idempotency_key: Key = None
) -> PlacedBasket:
    """Order several products for one place, all or none."""
    async with _form_of(request, services) as form:
        if form is None:
            orders = basket_orders(read_basket(await request.body()), caller, services.scenario)
        elif form.texts.keys() == {"basket"}:
            basket = read_basket(form.texts["basket"])
            orders = basket_orders(basket, caller, services.scenario, form.document, form.name)
        else:
            raise InputError("the form takes `basket`, which holds JSON, and `document`", "basket")
        jobs, _ = await run_in_threadpool(_place, services, caller, orderer, orders, idempotency_key)
    return PlacedBasket(jobs=jobs)


@router.post("/job/reorder", name="reorder_job_by_query", **_REORDER)
@router.post("/jobs/{id:path}/reorder", **_REORDER)
async def reorder_job(
    request: Request, services: Shared, caller: Calling, id: Name, idempotency_key: Key = None
) -> JobView:
    """Place a finished job's order again, for the same customer. A failed job is retried only once.

    Send `{}` or, if the job had a PDF, a form with the `document`.
    """
    async with _form_of(request, services) as form:
        require_no_fields(form.texts if form else await request.body())
        document = form.document if form else b""
        request_id = request_id_of(caller, idempotency_key)
        new_id = await run_in_threadpool(services.client.reorder, id, document, request_id)
    page = await run_in_threadpool(services.client.list_jobs, JobFilter(ids=(new_id,)))
    return services.job_views(caller).of(page.jobs[0])


@contextlib.asynccontextmanager
async def _form_of(request: Request, services: Services) -> AsyncIterator[_Form | None]:
    """Give the request's form, or None if its body is JSON. With a form, the block holds the upload lock."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type == "application/json":
        yield None
    elif media_type == "multipart/form-data":
        async with request.form(max_files=1, max_fields=20) as form, services.upload:
            yield await _read_form(form)
    else:
        raise HTTPException(415, "the Content-Type must be application/json, or multipart/form-data to attach a PDF")


async def _read_form(form: FormData) -> _Form:
    texts: dict[str, str] = {}
    document = b""
    name = ""
    for field, value in form.multi_items():
        if isinstance(value, UploadFile) != (field == "document"):
            raise InputError(f"{field}: `document` must be a file, and the other fields text", field)
        if field in texts:
            raise InputError(f"{field}: given twice", field)
        if isinstance(value, str):
            texts[field] = value
        elif (value.size or 0) > MAX_DOCUMENT_BYTES:
            raise HTTPException(413, f"the `document` is larger than {MAX_DOCUMENT_BYTES // 1_000_000} MB")
        else:
            document = await value.read()
            name = _plain_name(value.filename or "")
            check_whole_document(document)
    return _Form(texts, document, name)


def _plain_name(filename: str) -> str:
    """The name of an uploaded file, without its folders or control characters, and at most 200 characters long."""
    name = filename.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, name))[-200:]


def _path_of(job_id: str) -> str:
    # Clients and proxies resolve dots in a path, however they are written.
    has_dots = {".", ".."} & set(job_id.split("/"))
    return ("/api/job?id=" if has_dots else "/api/jobs/") + quote(job_id, safe="")


def _place(
    services: Services, caller: Caller, orderer: Orderer, orders: list[Order], key: str | None
) -> tuple[list[JobView], bool]:
    """The jobs, and whether all of them had been ordered before."""
    with keyed_request(caller, key) as request_id:
        place = functools.partial(
            services.client.place, orders, caller.name, request_id, orderer.capped, orderer.client
        )
        receipt = once_joined(services, orders, place)
    try:
        statuses = list(services.client.all_jobs(JobFilter(ids=tuple(receipt.job_ids))))
    except UnavailableError as error:
        raise UnavailableError(f"job {receipt.job_ids[0]} is stored, but then {error}") from None
    jobs = list(map(services.job_views(caller).of, statuses))
    return jobs, set(receipt.repeated) == set(receipt.job_ids)
