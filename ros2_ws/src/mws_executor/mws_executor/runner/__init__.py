"""Runs one robot's plan, on any clock and over any link. `Runner` is the way in.

`parts` builds the robot's parts. `tick` drives them, `status` reports on them, and `commands` does what operators ask.
`station` runs a station, from the same parts less those for a base, and `early_tickets` lets its cook work ahead.
`reporter` has what robots and stations say alike.
It may import everything in this package except `plan_server`, `node` and `conformance`, and no ROS.
"""

from mws_executor.runner.parts import Hardware
from mws_executor.runner.runner import Runner
from mws_executor.runner.station import StationRunner

__all__ = ["Hardware", "Runner", "StationRunner"]
