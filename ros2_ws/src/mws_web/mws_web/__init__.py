"""The HTTP API and the page. Holds no truth of its own: it mirrors the fleet's topics and calls its services."""
