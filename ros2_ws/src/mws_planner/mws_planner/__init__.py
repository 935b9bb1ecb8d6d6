"""Planning for mobile workstations. `solve` is the one door to every solver.

| Where | Holds |
|---|---|
| `node`, `diagnostics` | The planner's ROS node, and the report on its health |
| `online/` | Replanning for a running fleet |
| `solve`, `gantt`, `pddl/`, `warm_up` | A plan, its chart, other planners, and compiling ahead of time |
| `exact/` | The solver `exact`: CP-SAT |
| `paper/` | The paper's solvers: `local`, `complete` and `forward` |
| `bounds`, `kernels` | A makespan that no plan can beat; compiling the search in the background |
| `stations/` | The solver `auto` for a problem with stations, which is compiled apart |
| `search/` | The solver `auto`, which is compiled |
| `task_graph` | A solution, and its earliest starts |
| `supertree` | What is left to do of each job |
| `assignment`, `objective`, `options`, `rules` | Who may do a job, a plan's costs, and what a solver is asked |

Each row imports only those below it. Of the other packages it may import `mws_core`, and `mws_ros` for the node. The
solvers and `online/` import no ROS.
"""

from mws_core.moved import keep_released_paths
from mws_planner.bounds import lower_bound
from mws_planner.objective import Objective, objective
from mws_planner.options import Options, Progress
from mws_planner.solve import SOLVERS, solve

__all__ = ["SOLVERS", "Objective", "Options", "Progress", "lower_bound", "objective", "solve"]

keep_released_paths()
