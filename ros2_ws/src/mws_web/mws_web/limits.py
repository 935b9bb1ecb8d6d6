"""How much one caller may ask."""

import time
from collections import OrderedDict

from mws_core.limits import MAX_DOCUMENT_BYTES
from mws_core.runtime.clock import Clock

MAX_JSON_BYTES = 1_000_000
MAX_FORM_BYTES = MAX_DOCUMENT_BYTES + MAX_JSON_BYTES
MAX_PAGE = 500
MAX_BASKET_LINES = 50
MAX_CANCELLED = 5000
MAX_SOCKETS = 500
MAX_SOCKETS_OF_CUSTOMER = 20
SOCKETS_KEPT_FOR_OPERATORS = 20

MAX_CONNECTIONS = 2000
MAX_WAITING_OF_ADDRESS = 256
"""Connections from one address on which the server waits for the peer."""

PATIENCE = 20.0
"""Seconds for which the server waits for a request's headers, or for more of its body."""

SLOWEST_TRANSFER = 5000
"""Bytes a second."""

BURST_SECONDS = 5
CUSTOMER_COST = 10
"""A customer's request counts as so many of an operator's."""

FILE_COST = 0.1
"""A page is some sixty small files."""

_REMEMBERED = 10_000


class RateLimit:
    """A token bucket for each caller: `rate` requests a second, of which BURST_SECONDS' worth can be saved up."""

    def __init__(self, rate: float, clock: Clock = time.monotonic) -> None:
        self.rate = rate
        self._clock = clock
        self._full_at: OrderedDict[str, float] = OrderedDict()

    def wait(self, caller: str, cost: float = 1) -> float:
        """Count a request and return 0, or return the seconds until it would be allowed."""
        now = self._clock()
        owed, price = max(self._full_at.get(caller, now) - now, 0), cost / self.rate
        if owed and (excess := owed + price - BURST_SECONDS) > 1e-9:
            return min(excess, owed)
        self._full_at[caller] = now + owed + price
        self._full_at.move_to_end(caller)
        if len(self._full_at) > _REMEMBERED:
            self._full_at.popitem(last=False)
        return 0
