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
    """Give the queue's request id for this `caller`'s Idempotency-Key, or an empty one if `key` is empty.

    If the queue refuses that id within the block, the error is reworded to name the header.
    """
    request_id = ""
    if key:
        # A key belongs to its caller: someone else's same key must not fetch this job.
        digest = hashlib.sha256(json.dumps([caller.name, key]).encode()).hexdigest()
        request_id = f"web-{digest}"
    try:
        yield request_id
    except ConflictError as error:
        if error.field != "request_id":
            raise
        raise ConflictError("this Idempotency-Key was used for a different order", "Idempotency-Key") from None
