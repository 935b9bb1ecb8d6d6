"""The real queue, planner, executors and traffic control on a simulated clock and network, with no ROS.

`run.py` takes a `SimulatedFleet` through the orders of `demand/`. `outcome.py` reads what happened, and `figures/`
sums it up. `hosts/` holds the simulated computers, `generators/` seeded floors and problems, `experiments/` the
paper's experiments, and `sizing/` the search for a fleet that is large enough.

It may import mws_core, and the parts of mws_queue, mws_planner, mws_traffic and mws_executor that need no ROS.
"""

from mws_core.moved import keep_released_paths
from mws_sim.fleet import SimulatedFleet
from mws_sim.world import Faults

__all__ = ["Faults", "SimulatedFleet"]

keep_released_paths()
