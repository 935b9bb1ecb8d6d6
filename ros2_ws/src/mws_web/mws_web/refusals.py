"""Every refusal has one shape: the cause, and the field at fault."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field, ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from mws_core.errors import InputError, faults_of, near_match, suggestion
from mws_core.limits import MAX_REPORTED
from mws_core.protocol import ConflictError, NotFoundError, UnavailableError

REFUSED = (HTTPException, RequestValidationError, InputError, UnavailableError, ClientDisconnect)

_MEANINGS = {
    400: "The body cannot be read.",
    401: "The token is missing or unknown.",
    403: "The caller's role does not allow this, or the Host or Origin is foreign.",
    404: "There is no such job or robot.",
    409: "It contradicts what has already happened.",
    413: "The body is too large.",
    415: "The body is of another type.",
    422: "A field is wrong.",
    429: "Too many requests.",
    503: "The fleet is silent. The request may be repeated.",
}


class Refusal(BaseModel):
    detail: str = Field(description="The cause, for people.")
    field: str = Field(description="The part of the request at fault, such as `fetch.0.location`; may be empty.")


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Refusals for a route's `responses`."""
    return {status: {"model": Refusal, "description": _MEANINGS[status]} for status in statuses}


def response_for(error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = _in_our_words(error)
    if isinstance(error, HTTPException):
        return _response(error.status_code, error.detail, headers=error.headers)
    if isinstance(error, InputError):
        status = 404 if isinstance(error, NotFoundError) else 409 if isinstance(error, ConflictError) else 422
        return _response(status, str(error), error.field)
    if isinstance(error, ClientDisconnect):
        return _response(400, "the connection closed before the body ended")
    return _response(503, str(error), headers={"Retry-After": "2"})


def naming_fields(error: ValidationError, model: type[BaseModel] | None = None) -> InputError:
    faults = list(faults_of(error, model))[:MAX_REPORTED]
    return InputError("; ".join(map(str, faults)), faults[0].field)


def require_known(name: str, known: Iterable[str], noun: str, field: str, cls: type[InputError] = InputError) -> None:
    names = set(known)
    if name not in names:
        raise cls(f'{field}: there is no {noun} "{name}"{suggestion(name, names)}', field)


def _in_our_words(error: RequestValidationError) -> InputError:
    first = error.errors()[0]
    if first["type"] == "json_invalid":
        return InputError(f"the body is not JSON: {first['ctx']['error']}")
    if first["loc"] == ("body",):
        return InputError("the body must be a JSON object, sent with the Content-Type application/json")
    # The first part of FastAPI's locations is "body", "query", "path" or "header".
    details = [detail | {"loc": detail["loc"][1:]} for detail in error.errors()]
    refusal = naming_fields(ValidationError.from_exception_data("request", details))
    if first["type"] == "literal_error" and (
        near := near_match(str(first["input"]), first["ctx"]["expected"].split("'")[1::2])
    ):
        return InputError(f'{refusal}; did you mean "{near}"?', refusal.field)
    return refusal


def _response(status: int, detail: str, field: str = "", headers: Mapping[str, str] | None = None) -> Response:
    # json.dumps escapes what UTF-8 cannot hold, such as half of a surrogate pair quoted from the request.
    return Response(json.dumps({"detail": detail, "field": field}), status, headers, "application/json")
