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
    """The body of every answer that refuses a request."""

    detail: str = Field(description="The cause, for people.")
    field: str = Field(description="The part of the request at fault, such as `fetch.0.location`; may be empty.")


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI description of refusals with these HTTP `statuses`, for a route's `responses`."""
    return {status: {"model": Refusal, "description": _MEANINGS[status]} for status in statuses}


def response_for(error: Exception) -> Response:
    """The HTTP answer to a request that raised `error`, which is one of `REFUSED`."""
    if isinstance(error, RequestValidationError):
        error = _as_input_error(error)
    if isinstance(error, HTTPException):
        return _response(error.status_code, error.detail, headers=error.headers)
    if isinstance(error, NotFoundError):
        return _response(404, str(error), error.field)
    if isinstance(error, ConflictError):
        return _response(409, str(error), error.field)
    if isinstance(error, InputError):
        return _response(422, str(error), error.field)
    if isinstance(error, ClientDisconnect):
        return _response(400, "the connection closed before the body ended")
    return _response(503, str(error), headers={"Retry-After": "2"})


def naming_fields(error: ValidationError, model: type[BaseModel] | None = None) -> InputError:
    """Pydantic's `error` as an InputError that names each field. With the `model`, it can suggest known keys."""
    faults = list(faults_of(error, model))[:MAX_REPORTED]
    return InputError("; ".join(map(str, faults)), faults[0].field)


def require_known(name: str, known: Iterable[str], noun: str, field: str, cls: type[InputError] = InputError) -> None:
    """Raise an error that suggests a near match, unless `name` is known.

    Args:
        name: What the request gave.
        known: The names that it may give.
        noun: What they are, such as "robot".
        field: The part of the request that gave it.
        cls: The error to raise, which decides the HTTP status.
    """
    names = set(known)
    if name not in names:
        raise cls(f'{field}: there is no {noun} "{name}"{suggestion(name, names)}', field)


def _as_input_error(error: RequestValidationError) -> InputError:
    first = error.errors()[0]
    if first["type"] == "json_invalid":
        return InputError(f"the body is not JSON: {first['ctx']['error']}")
    if first["loc"] == ("body",):
        return InputError("the body must be a JSON object, sent with the Content-Type application/json")
    # The first part of FastAPI's locations is "body", "query", "path" or "header".
    details = [detail | {"loc": detail["loc"][1:]} for detail in error.errors()]
    refusal = naming_fields(ValidationError.from_exception_data("request", details))
    if first["type"] == "literal_error":
        choices = first["ctx"]["expected"].split("'")[1::2]  # pydantic gives them as "'a', 'b' or 'c'"
        if near := near_match(str(first["input"]), choices):
            return InputError(f'{refusal}; did you mean "{near}"?', refusal.field)
    return refusal


def _response(status: int, detail: str, field: str = "", headers: Mapping[str, str] | None = None) -> Response:
    # json.dumps escapes what UTF-8 cannot hold, such as half of a surrogate pair quoted from the request.
    return Response(json.dumps({"detail": detail, "field": field}), status, headers, "application/json")
