"""Orders that the queue places again and again."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecurringItem:
    product: str
    deliver_to: str
    quantity: int = 1
    note: str = ""
    recipient: str = ""


@dataclass(frozen=True)
class RecurringOrder:
    id: str
    repeat: str
    owner: str = ""
    items: tuple[RecurringItem, ...] = ()
    next_utc: float = 0
