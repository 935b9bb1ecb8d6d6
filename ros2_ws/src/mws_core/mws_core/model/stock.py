"""Stock, as a scenario states it: what a robot holds, what a step uses, and how long a place takes to refill it."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema

from mws_core.fields import MAX_NUMBER, Name, Positive, Seconds
from mws_core.text.quantities import parse_number

MAX_STOCKS = 100
"""Of one robot, step or place."""


class ByStock(dict[str, float]):
    """A number for each stock, by its name. It is never changed, and can be hashed like the model that holds it."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return handler(dict[str, float])


NO_STOCK = ByStock()

Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_number)]
"""So much of a stock, in a unit of the scenario's choice, such as cups or grams."""
Stock = Annotated[
    dict[Name, Positive],
    Field(max_length=MAX_STOCKS, description="By stock, what it holds when full, as it is at first."),
    AfterValidator(ByStock),
]
Uses = Annotated[
    dict[Name, Amount],
    Field(max_length=MAX_STOCKS, description="By stock, what it takes from its robot as it starts."),
    AfterValidator(ByStock),
]
Refills = Annotated[
    dict[Name, Seconds],
    Field(max_length=MAX_STOCKS, description="By stock, the seconds that a robot stands here to have it filled."),
    AfterValidator(ByStock),
]
