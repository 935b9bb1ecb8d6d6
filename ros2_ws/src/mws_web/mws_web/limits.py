"""How much one caller may ask."""

import time
from collections import OrderedDict

from mws_core.limits import MAX_DOCUMENT_BYTES
from mws_core.runtime.clock import Clock

MAX_JSON_BYTES = 1_000_000
MAX_FORM_BYTES = MAX_DOCUMENT_BYTES + MAX_JSON_BYTES
"""The body of an order that comes as a form, and so may hold a document."""
MAX_PAGE = 500
"""Entries in one page of a list."""
MAX_BASKET_LINES = 50
MAX_CANCELLED = 5000
"""Jobs that one request may cancel."""
MAX_SOCKETS = 500
"""WebSockets of all callers together."""
MAX_SOCKETS_OF_CUSTOMER = 20
SOCKETS_KEPT_FOR_OPERATORS = 20

MAX_CONNECTIONS = 2000
MAX_WAITING_OF_ADDRESS = 256
"""Connections from one address on which the server waits for the peer."""

PATIENCE = 20.0
"""Seconds for which the server waits for a request's headers, or for more of its body."""

SLOWEST_TRANSFER = 5000
"""Bytes a second. Each so many bytes sent or received earn a peer one more second of waiting."""

BURST_SECONDS = 5
"""A caller can save up so many seconds' worth of requests."""
CUSTOMER_COST = 10
"""A customer's request counts as so many of an operator's."""

FILE_COST = 0.1
"""A request for a public file counts as this share of an operator's, as a page is some sixty small files."""

_REMEMBERED = 10_000
"""Callers whose buckets are kept. The one that was last allowed longest ago is forgotten first."""


class RateLimit:
    """A token bucket for each caller: `rate` requests a second, of which BURST_SECONDS' worth can be saved up.

    A bucket is kept as one number, the time on `clock` at which it will be full again. A full bucket allows any one
    request, however costly.
    """

    def __init__(self, rate: float, clock: Clock = time.monotonic) -> None:
        self.rate = rate
        self._clock = clock
        self._full_at: OrderedDict[str, float] = OrderedDict()

    def wait(self, caller: str, cost: float = 1) -> float:
        """Count `cost` requests for `caller` and return 0, or return the seconds until they would be allowed."""
        now = self._clock()
        owed = max(self._full_at.get(caller, now) - now, 0)
        price = cost / self.rate
        excess = owed + price - BURST_SECONDS
        if owed and excess > 1e-9:
            return min(excess, owed)
        self._full_at[caller] = now + owed + price
        self._full_at.move_to_end(caller)
        if len(self._full_at) > _REMEMBERED:
            self._full_at.popitem(last=False)
        return 0
