"""Planning for mobile workstations. `solve` is the one door to every solver. Imports no ROS."""

from mws_core.moved import keep_released_paths
from mws_planner.bounds import lower_bound
from mws_planner.objective import Objective, objective
from mws_planner.options import Options, Progress
from mws_planner.solve import SOLVERS, solve

__all__ = ["SOLVERS", "Objective", "Options", "Progress", "lower_bound", "objective", "solve"]

keep_released_paths()
