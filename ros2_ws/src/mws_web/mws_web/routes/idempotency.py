"""The Idempotency-Key header, which becomes the queue's request id."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from typing import Annotated

from fastapi import Header

from mws_core.protocol import ConflictError
from mws_web.auth.access import Caller

Key = Annotated[
    str | None,
    Header(min_length=1, max_length=200, description="Repeating a request with the same key orders nothing more."),
]


def request_id_of(caller: Caller, key: str | None) -> str:
    """The queue's request id for this `caller`'s Idempotency-Key; empty if there is no `key`."""
    if not key:
        return ""
    # A key belongs to its caller: someone else's same key must not fetch this job.
    digest = hashlib.sha256(json.dumps([caller.name, key]).encode()).hexdigest()
    return f"web-{digest}"


@contextlib.contextmanager
def keyed_request(caller: Caller, key: str | None) -> Iterator[str]:
    """Give the `request_id_of` this `caller`'s `key`.

    If the queue refuses that id within the block, the error is reworded to name the header.
    """
    try:
        yield request_id_of(caller, key)
    except ConflictError as error:
        if error.field != "request_id":
            raise
        raise ConflictError("this Idempotency-Key was used for a different order", "Idempotency-Key") from None
