"""What the queue tells of the past."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alert:
    number: int
    utc: float
    source: str
    text: str
    job: str = ""


@dataclass(frozen=True)
class AlertPage:
    """The response of ListAlerts."""

    alerts: tuple[Alert, ...]
    total: int


@dataclass(frozen=True)
class Tally:
    name: str
    count: int


@dataclass(frozen=True)
class DayFigures:
    """The response of GetFigures."""

    day: str
    timezone: str
    ordered: int = 0
    delivered: int = 0
    cancelled: int = 0
    failed: int = 0
    open: int = 0
    late: int = 0
    customers: int = 0
    alerts: int = 0
    median_wait: float = 0
    p95_wait: float = 0
    longest_wait: float = 0
    by_product: tuple[Tally, ...] = ()
    by_robot: tuple[Tally, ...] = ()
    by_place: tuple[Tally, ...] = ()
    stale: int = 0
