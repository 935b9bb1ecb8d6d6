"""The part of a job that one workstation does, where a job passes between robots and stations."""

from dataclasses import dataclass

from mws_core.protocol.jobs import StepId


@dataclass(frozen=True)
class Transfer:
    """A robot stands at the `location` of a `station` for `duration` seconds, to drop a job or to collect it."""

    station: str
    location: str
    duration: float = 0


@dataclass(frozen=True)
class Stay:
    """What one workstation does with a job before it passes the job on. A station's stay has only `steps`.

    Attributes:
        collect: A robot first takes the job from this station.
        steps: The job's own steps that are done in this stay.
        drop: A robot then leaves the job at this station.
    """

    collect: Transfer | None = None
    steps: tuple[StepId, ...] = ()
    drop: Transfer | None = None
