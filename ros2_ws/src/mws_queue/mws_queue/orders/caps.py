"""The scenario's caps on what one customer may order."""

from mws_core import InputError
from mws_core.protocol import ConflictError
from mws_core.rules.caps import most_open
from mws_core.scenario import Ordering
from mws_core.text.quantities import spelt


def check_open(
    caps: Ordering, held: int, wanted: int, what: str = "on order at once", on_the_web: bool = False
) -> None:
    """Raise ConflictError unless `caps` let a customer who has `held` items have `wanted` more.

    `what` ends the message "at most 5 items may be ...". `on_the_web` is whether they order there.
    """
    most = most_open(caps.max_open, on_the_web)
    if held + wanted > most:
        has = f", and you already have {held}" if held else ""
        advice = "order fewer, or cancel some" if held else "order fewer"
        raise ConflictError(f"at most {most} items may be {what}{has}; {advice}", "quantity")


def check_ahead(caps: Ordering, seconds: float, field: str) -> None:
    """Raise InputError, blaming the order's `field`, if `caps` allow no order for so many `seconds` from now."""
    if caps.max_ahead is not None and seconds > caps.max_ahead:
        raise InputError(f"an order may be for at most {spelt(caps.max_ahead)} from now", field)
