"""The path by which the executor's node imports `TrafficLink`."""

from mws_executor.traffic.granted_routes import TrafficLink

__all__ = ["TrafficLink"]
