"""The solver `exact`: CP-SAT, started from the search's plan, for a proof or else a bound.

| Module | Holds |
|---|---|
| `stations/` | All of this for a problem with stations |
| `solver` | The stages of a run |
| `solutions` | A solution as a task graph or a plan |
| `implied_constraints` | What makes small problems with batteries quicker to prove |
| `constraint_model` | Jobs, machines, loads and each robot's circuit of stops |
| `battery_model` | One robot's battery, and the sharing of chargers |
| `stock_model` | One robot's stocks |
| `variables` | The units of time, and the variables that those parts share |
| `calls` | The stops that a robot may make for no job: to refill, or to charge once more on a long leg |

Each imports only those below it. The folder may import `paper`, `bounds`, `stations`, `search` and the planner's
modules from `task_graph` down, and no ROS.
"""
