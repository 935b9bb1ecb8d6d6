"""POST /api/jobs, which reads its own body because that comes in several shapes."""

import hashlib
import json
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Header, HTTPException, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile

from mws_core import InputError, Order
from mws_core.orders import MAX_DOCUMENT_BYTES, check_document
from mws_core.protocol import ConflictError, JobFilter, UnavailableError
from mws_web.access import Caller
from mws_web.bodies import ProductOrder
from mws_web.job_view import JobView, JobViews
from mws_web.ordering import make_order, read_form, read_json
from mws_web.refusals import documented
from mws_web.services import QUEUE, Calling, Services, Shared

router = APIRouter(tags=["jobs"])

_KEY = Header(min_length=1, max_length=200, description="Repeating a request with the same key orders nothing more.")
_FORM = {
    "type": "object",
    "properties": ProductOrder.model_json_schema()["properties"]
    | {
        "job": {"type": "string", "description": "A whole job as JSON, instead of the fields of a product."},
        "document": {"type": "string", "format": "binary", "description": "The PDF to print, at most 10 MB."},
    },
    "additionalProperties": False,
}
_JSON = {"oneOf": [{"$ref": f"#/components/schemas/{name}"} for name in ("ProductOrder", "WholeJob", "WrappedJob")]}
_BODY: dict[str, Any] = {"application/json": {"schema": _JSON}, "multipart/form-data": {"schema": _FORM}}


@router.post(
    "/jobs",
    status_code=201,
    dependencies=[QUEUE],
    responses=documented(400, 409, 413, 415, 422),
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
async def submit_job(
    request: Request, response: Response, services: Shared, caller: Calling, idempotency_key: Annotated[str, _KEY] = ""
) -> JobView:
    """Order a product for a place, or submit a whole job. The job is on disk when the answer comes."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type == "application/json":
        order = make_order(read_json(await request.body()), caller, services.scenario)
        job = await run_in_threadpool(_submit, services, caller, order, idempotency_key)
    elif media_type == "multipart/form-data":
        async with request.form(max_files=1, max_fields=20) as form, services.upload:
            order = await _order_in(form, caller, services)
            job = await run_in_threadpool(_submit, services, caller, order, idempotency_key)
    else:
        raise HTTPException(415, "the Content-Type must be application/json, or multipart/form-data to attach a PDF")
    response.headers["Location"] = f"/api/jobs/{quote(job.id, safe='')}"
    return job


async def _order_in(form: FormData, caller: Caller, services: Services) -> Order:
    texts, document, name = {}, b"", ""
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
            document, name = await value.read(), _plain_name(value.filename or "")
            check_document(document)
    return make_order(read_form(texts), caller, services.scenario, document, name)


def _plain_name(filename: str) -> str:
    return "".join(filter(str.isprintable, filename.replace("\\", "/").rpartition("/")[2]))[-200:]


def _submit(services: Services, caller: Caller, order: Order, key: str) -> JobView:
    # A key belongs to its caller: someone else's same key must not fetch this job.
    request_id = key and "web-" + hashlib.sha256(json.dumps([caller.name, key]).encode()).hexdigest()
    try:
        [job_id] = services.client.submit([order], caller.name, request_id)
    except ConflictError as error:
        if error.field != "request_id":
            raise
        raise ConflictError("this Idempotency-Key was used for a different order", "Idempotency-Key") from None
    try:
        [status] = services.client.list_jobs(JobFilter(ids=(job_id,))).jobs
    except UnavailableError as error:
        raise UnavailableError(f"job {job_id} is stored, but then {error}") from None
    return JobViews(services.mirror).of(status)
