"""How long drives and hand-overs really take, and what is ordered when."""

from dataclasses import dataclass
from typing import Literal

TimingKind = Literal["lane", "fetch", "deliver"]


@dataclass(frozen=True)
class Timing:
    """The `seconds` that one undisturbed drive along a lane or one hand-over took, beside the `stated` ones.

    `place` is where the lane begins or the hand-over was. `target` is where the lane ends, or else empty.
    """

    kind: TimingKind
    place: str
    target: str
    stated: float
    seconds: float


@dataclass(frozen=True)
class LearntTime:
    """What the planner has learnt of one lane in one direction, or of the hand-overs at one place.

    From so many `samples` of `Timing`, plans count on `learnt` seconds in place of the `stated` ones.
    """

    kind: TimingKind
    place: str
    target: str
    samples: int
    stated: float
    learnt: float


@dataclass(frozen=True)
class LearntDemand:
    """The planner expects so many orders `per_hour` of a `product` for a `place`, in one `hour` (0 to 23) of the day.

    For whole jobs the product is empty, and the place is their first stop.
    """

    product: str
    place: str
    hour: int
    per_hour: float
