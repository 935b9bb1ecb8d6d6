"""The HTTP API and the page. Holds no truth of its own: it mirrors the fleet's topics and calls its services."""

from mws_core.moved import keep_released_paths

keep_released_paths()
