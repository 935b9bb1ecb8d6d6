"""How a scenario says where a map lies in Nav2's frame."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from mws_core.errors import Fault, FaultsError, faults_of, raise_any
from mws_core.fields import Metres, Model, Name
from mws_core.model.drivers.placement import Placement as Placement

_MOST_PAIRS = 1000

Pair = tuple[Metres, Metres]


class Transform(Placement):
    """Into Nav2's frame: `x`, `y` and `yaw`, or matching points to fit them to."""

    site: tuple[Pair, ...] = Field((), max_length=_MOST_PAIRS, description="Points in the site's own coordinates.")
    rmf: tuple[Pair, ...] = Field((), max_length=_MOST_PAIRS, description="Open-RMF's word for `site`.")
    robot: tuple[Pair, ...] = Field((), max_length=_MOST_PAIRS, description="The same points in Nav2's frame.")
    places: dict[Name, Pair] = Field({}, max_length=_MOST_PAIRS, description="Where places lie in Nav2's frame.")

    @property
    def is_fitted(self) -> bool:
        """Whether it is given as matching points, and not as `x`, `y` and `yaw`."""
        return bool(self.model_fields_set - Placement.model_fields.keys())

    @model_validator(mode="after")
    def _is_consistent(self) -> "Transform":
        if self.is_fitted:
            raise_any(self._pair_faults())
        return self

    def _pair_faults(self) -> Iterator[Fault]:
        points = self.site or self.rmf
        if self.model_fields_set & Placement.model_fields.keys():
            yield Fault((), "give `x`, `y` and `yaw`, or matching points, not both")
        elif self.site and self.rmf:
            yield Fault(("rmf",), "give `site` or `rmf`, not both")
        elif len(points) != len(self.robot):
            yield Fault(
                ("robot",), f"must have a point for each of the {len(points)} in `site` or `rmf`, not {len(self.robot)}"
            )
        elif len(points) + len(self.places) < 2:
            yield Fault((), "needs two pairs of matching points or more; a third shows the fit's error")


_BY_LEVEL = TypeAdapter(dict[Name, Transform])


def _one_or_by_level(value: Any, _: ValidatorFunctionWrapHandler) -> Transform | dict[str, Transform]:
    """Tells the two forms apart by shape, so that a fault is reported for the form that was meant."""
    by_level = (
        isinstance(value, dict)
        and bool(value.keys() - Transform.model_fields.keys())
        and all(isinstance(entry, dict | Transform) for entry in value.values())
    )
    try:
        return _BY_LEVEL.validate_python(value) if by_level else Transform.model_validate(value)
    except ValidationError as error:
        raise FaultsError(list(faults_of(error, Transform))) from None


Transforms = Annotated[Transform | dict[Name, Transform], WrapValidator(_one_or_by_level)]


class TransformOption(Model):
    """The key that a site of any kind may have."""

    transform: Transforms | None = Field(None, description="Puts the site into Nav2's frame. May be given by level.")
