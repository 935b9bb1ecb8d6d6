"""What the queue tells of the past."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alert:
    """A warning `Event`, as the queue has stored it. `number` grows with each; `utc` is when the queue heard it."""

    number: int
    utc: float
    source: str
    text: str
    job: str = ""


@dataclass(frozen=True)
class AlertPage:
    """Some `alerts`, newest first, and the `total` that are stored: the response of ListAlerts."""

    alerts: tuple[Alert, ...]
    total: int


@dataclass(frozen=True)
class Tally:
    """The `count` of deliveries of one product, by one robot, or to one place, which `name` gives."""

    name: str
    count: int


@dataclass(frozen=True)
class DayFigures:
    """The figures of one `day` (YYYY-MM-DD) in the site's `timezone`: the response of GetFigures.

    Attributes:
        ordered: The jobs submitted on that day. `open` counts those still open, and `customers` their owners.
        delivered: The jobs that ended so on that day, as with `cancelled` and `failed`.
        late: Those delivered late, as `mws_core.rules.lateness` says.
        by_product: Custom jobs count under the empty name.
        median_wait: Of the delivered, in fleet seconds from the release to the end, as with the other waits.
        stale: Of the jobs that ended on that day, those of which an item outlasted its `fresh_for`.
    """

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
