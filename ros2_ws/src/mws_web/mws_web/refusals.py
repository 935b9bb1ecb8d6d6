"""Every refusal has one shape: the cause, and the field at fault."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from mws_core.errors import InputError, suggestion
from mws_core.protocol import ConflictError, NotFoundError, UnavailableError
from mws_web.bodies import FIELD_NAMES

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
        # The first part of FastAPI's locations is "body", "query", "path" or "header".
        error = naming_fields([fault | {"loc": fault["loc"][1:]} for fault in error.errors()])
    if isinstance(error, HTTPException):
        return _response(error.status_code, error.detail, headers=error.headers)
    if isinstance(error, InputError):
        status = 404 if isinstance(error, NotFoundError) else 409 if isinstance(error, ConflictError) else 422
        return _response(status, str(error), error.field)
    if isinstance(error, ClientDisconnect):
        return _response(400, "the connection closed before the body ended")
    return _response(503, str(error), headers={"Retry-After": "2"})


def naming_fields(faults: Sequence[Mapping[str, Any]]) -> InputError:
    """Word pydantic's faults. A misspelt key comes first, since it explains the missing one."""
    found = [_worded(fault) for fault in sorted(faults, key=lambda fault: fault["type"] != "extra_forbidden")[:5]]
    return InputError("; ".join(f"{field}: {cause}" if field else cause for field, cause in found), found[0][0])


def require_known(name: str, known: Iterable[str], noun: str, field: str, cls: type[InputError] = InputError) -> None:
    names = set(known)
    if name not in names:
        raise cls(f'{field}: there is no {noun} "{name}"{suggestion(name, names)}', field)


def _worded(fault: Mapping[str, Any]) -> tuple[str, str]:
    field, context = ".".join(str(part)[:60] for part in fault["loc"]), fault.get("ctx", {})
    if fault["type"] == "json_invalid":
        return "", f"the body is not JSON: {context['error']}"
    if fault["type"] == "extra_forbidden":
        key = str(fault["loc"][-1])[:60]
        hint = "" if key in FIELD_NAMES else suggestion(key, FIELD_NAMES)
        return field, f"no such field here{hint if 'did you mean' in hint else ''}"
    if fault["type"] == "literal_error" and isinstance(fault["input"], str):
        words = context["expected"].split("'")[1::2]
        return field, f'"{fault["input"][:60]}" is not allowed{suggestion(fault["input"][:60], words)}'
    if fault["type"] == "string_pattern_mismatch":
        return field, "must not hold control characters"
    return field, fault["msg"].removeprefix("Value error, ")


def _response(status: int, detail: str, field: str = "", headers: Mapping[str, str] | None = None) -> Response:
    # json.dumps escapes what UTF-8 cannot hold, such as half of a surrogate pair quoted from the request.
    return Response(json.dumps({"detail": detail, "field": field}), status, headers, "application/json")
