"""Pages of a list."""

from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, Field

from mws_web.limits import MAX_PAGE

Offset = Annotated[int, Query(ge=0, le=2**31 - 1, description="How many to skip.")]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE, description="The most to return.")]
DEFAULT_LIMIT = 100


class Page(BaseModel):
    """One page of a longer list. `offset` and `limit` are as in the request."""

    total: int = Field(description="Matches on all pages.")
    offset: int
    limit: int
    now: float = Field(description="The fleet clock.")
