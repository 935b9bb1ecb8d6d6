"""What robots and traffic control tell each other, and what people are shown of it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WayStop:
    place: str
    ready_in: float = 0
    duration: float = 0


@dataclass(frozen=True)
class WayRequest:
    robot: str
    journal: str
    sequence: int
    epoch: int
    passed: int = 0
    held: tuple[str, ...] = ()
    x: float = 0
    y: float = 0
    stops: tuple[WayStop, ...] = ()
    parking: str = ""
    halted: str = ""
    put_at: str = ""
    heard: int = 0


@dataclass(frozen=True)
class WayGrant:
    robot: str
    journal: str
    epoch: int
    revision: int = 0
    first: int = 0
    points: tuple[str, ...] = ()
    detail: str = ""
    arrives_in: float = 0
    recalled: bool = False
    may_be_put: bool = False
    removed: bool = False
    cut_off: tuple[str, ...] = ()
    cut_off_by: str = ""


@dataclass(frozen=True)
class WayPoint:
    x: float
    y: float
    level: str = ""


@dataclass(frozen=True)
class RobotWay:
    robot: str
    granted: tuple[WayPoint, ...] = ()
    towards: str = ""
    waits_for: str = ""
    detail: str = ""
    removed: bool = False


@dataclass(frozen=True)
class PassageStatus:
    kind: str
    name: str
    robot: str = ""
    level: str = ""
    aboard: bool = False
    outage: str = ""
    may_retry: bool = False


@dataclass(frozen=True)
class TrafficStatus:
    clearance: float = 0
    ways: tuple[RobotWay, ...] = ()
    error: str = ""
    passages: tuple[PassageStatus, ...] = ()
