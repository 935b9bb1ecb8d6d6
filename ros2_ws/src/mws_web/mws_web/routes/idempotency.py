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
    str, Header(min_length=1, max_length=200, description="Repeating a request with the same key orders nothing more.")
]


@contextlib.contextmanager
def keyed_request(caller: Caller, key: str) -> Iterator[str]:
    """Give the request id for `key`, and word the queue's refusal of that id in HTTP's terms."""
    # A key belongs to its caller: someone else's same key must not fetch this job.
    request_id = key and "web-" + hashlib.sha256(json.dumps([caller.name, key]).encode()).hexdigest()
    try:
        yield request_id
    except ConflictError as error:
        if error.field != "request_id":
            raise
        raise ConflictError("this Idempotency-Key was used for a different order", "Idempotency-Key") from None
