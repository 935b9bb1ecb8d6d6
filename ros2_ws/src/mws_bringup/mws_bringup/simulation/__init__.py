"""The real queue, planner and executor logic on a simulated clock and network, with no ROS."""

from mws_bringup.simulation.fleet import SimulatedFleet
from mws_bringup.simulation.world import Faults

__all__ = ["Faults", "SimulatedFleet"]
