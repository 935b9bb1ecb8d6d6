"""Orders for a robot that has only just joined. The API may list it a moment before the queue has heard it."""

import time
from collections.abc import Callable, Sequence

from mws_core import InputError, Order
from mws_core.protocol import Receipt
from mws_web.services import Services

_TRIES = 10
_PAUSE = 0.5
"""Real seconds. A robot reports to the queue once a second."""


def once_joined(services: Services, orders: Sequence[Order], place: Callable[[], Receipt]) -> Receipt:
    """What `place` returns. While the queue refuses the `orders` for the name of such a robot, it is called again."""
    listed = {robot.name for robot in services.scenario.robots}
    joined = {robot.name for robot in services.mirror.fleet.robots if robot.state != "lost"} - listed
    if any((order.job or order).robot in joined for order in orders):
        for _ in range(_TRIES):
            try:
                return place()
            except InputError as error:
                if error.field != "robot":
                    raise
            time.sleep(_PAUSE)
    return place()
