"""Orders that the queue places again and again."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecurringItem:
    """One line of a recurring order, for display. `product` is empty for a whole job."""

    product: str
    deliver_to: str
    quantity: int = 1
    note: str = ""
    recipient: str = ""


@dataclass(frozen=True)
class RecurringOrder:
    """An order that the queue places again and again.

    Attributes:
        repeat: Such as "weekdays at 12:00", in the site's time zone.
        next_utc: The Unix time of the next delivery that has not been ordered yet.
    """

    id: str
    repeat: str
    owner: str = ""
    items: tuple[RecurringItem, ...] = ()
    next_utc: float = 0
