"""How long drives and hand-overs really take."""

from dataclasses import dataclass
from typing import Literal

TimingKind = Literal["lane", "fetch", "deliver"]


@dataclass(frozen=True)
class Timing:
    kind: TimingKind
    place: str
    target: str
    stated: float
    seconds: float


@dataclass(frozen=True)
class LearntTime:
    kind: TimingKind
    place: str
    target: str
    samples: int
    stated: float
    learnt: float
