"""How long drives and hand-overs really take."""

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
