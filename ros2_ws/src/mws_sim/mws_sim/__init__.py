"""The real queue, planner and executor logic on a simulated clock and network, with no ROS."""

from mws_core.moved import keep_released_paths
from mws_sim.fleet import SimulatedFleet
from mws_sim.world import Faults

__all__ = ["Faults", "SimulatedFleet"]

keep_released_paths()
