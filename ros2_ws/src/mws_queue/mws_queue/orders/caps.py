"""The scenario's caps on what one customer may order."""

from mws_core import InputError
from mws_core.protocol import ConflictError
from mws_core.scenario import Ordering
from mws_core.text.quantities import spelt


def check_open(caps: Ordering, held: int, wanted: int, what: str = "on order at once") -> None:
    """Raise ConflictError unless `caps` let a customer who has `held` items have `wanted` more.

    `what` ends the message "at most 5 items may be ...".
    """
    if caps.max_open is not None and held + wanted > caps.max_open:
        has = f", and you already have {held}" if held else ""
        raise ConflictError(f"at most {caps.max_open} items may be {what}{has}", "quantity")


def check_ahead(caps: Ordering, seconds: float, field: str) -> None:
    """Raise InputError, blaming the order's `field`, if `caps` allow no order for so many `seconds` from now."""
    if caps.max_ahead is not None and seconds > caps.max_ahead:
        raise InputError(f"an order may be for at most {spelt(caps.max_ahead)} from now", field)
