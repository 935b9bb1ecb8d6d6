"""The base class and field types that the models share."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from mws_core.text.quantities import parse_duration, parse_number, parse_offset

MAX_NUMBER = 1e9
"""The largest time, length or other quantity in a scenario."""

Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
Seconds = Annotated[float, Field(ge=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_duration)]
"""A duration, which may be written with units, such as `2min`."""
PositiveSeconds = Annotated[float, Field(gt=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_duration)]
Offset = Annotated[float, Field(ge=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_offset)]
"""Seconds from the start or the submission. Unlike `Seconds`, it refuses what looks like a time of day."""
Positive = Annotated[float, Field(gt=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_number)]
Metres = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_number)]


class Model(BaseModel):
    """An immutable model that refuses unknown keys. A name may be written as a number, as rooms are."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, coerce_numbers_to_str=True, str_strip_whitespace=True
    )
