"""Carries errors across a service: every response has `accepted`, `message` and `code`."""

import traceback
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from mws_core import InputError
from mws_core.protocol import ConflictError, NotFoundError, UnavailableError

_ERRORS: dict[str, type[Exception]] = {
    "not_found": NotFoundError,
    "conflict": ConflictError,
    "invalid": InputError,
    "unavailable": UnavailableError,
}

SERVICE_QOS = QoSProfile(depth=2000)
"""The default depth of 10 silently drops requests in a burst."""


def serve(node: Node, service_type: Any, name: str, handler: Callable[[Any, Any], str | None]) -> None:
    """Offer a service, and turn whatever its handler raises into a refusal.

    Args:
        node: The node that offers it.
        service_type: Its class from `mws_msgs.srv`.
        name: Its ROS name.
        handler: Takes the request and the response. It fills in the response and returns its message, or raises.
    """

    def answer(request: Any, response: Any) -> Any:
        try:
            response.message = handler(request, response) or ""
            response.accepted = True
        except Exception as error:  # no request may end a node
            response.code = next((code for code, cls in _ERRORS.items() if isinstance(error, cls)), "")
            response.message = str(error).replace("\0", "")
            if not response.code:
                node.get_logger().error(f"{name}: {traceback.format_exc()}")
                response.code, response.message = "unavailable", f"internal error: {error!r}"
            if hasattr(response, "field"):
                response.field = getattr(error, "field", "")
        return response

    node.create_service(service_type, name, answer, qos_profile=SERVICE_QOS)


def checked(response: Any) -> Any:
    """Return `response` if it was accepted, and otherwise raise the error that its `code` stands for."""
    if response.accepted:
        return response
    error = _ERRORS.get(response.code, UnavailableError)(response.message)
    if isinstance(error, InputError):
        error.field = getattr(response, "field", "")
    raise error
