"""The compiled search behind the `auto` solver: simulated annealing, with ruin and recreate as its main move.

A solution is one **route** per robot: a single list of its stops (fetches and deliveries) and processes, each after
its prerequisites. The orders of the base and of each machine are read off that list, so they never form a cycle, and
one pass over it gives the task graph's earliest starts. Charges and refills are planned for that list.

Each row imports only the rows below it. Beyond itself, the search may import `mws_core`, and of the planner only
`task_graph`, `supertree`, `assignment`, `objective`, `options` and `rules`. It imports no ROS.

| Module or folder | Holds |
|---|---|
| `solver` | The way in: from a problem to a plan |
| `rounds`, `warm_up` | The course of a search on several threads; loading the kernels beforehand |
| `bounds/`, `budget`, `first_plan` | Lower bounds; the limits and threads; the solution to start from |
| `worker` | One thread's solution, and the temperatures and weights that it is annealed with |
| `specialists/` | Quicker searches for pure routing, for a job shop, and for robots that queue at chargers |
| `moves/` | The ways to change a solution, and the loop that tries them |
| `charging/` | Where a route refills and charges, and for how long |
| `route/` | A route's times, its violation of each rule, and its price |
| `rng`, `cooling` | Random numbers; the cooling schedule |
| `tables/` | The problem and a solution as arrays, and the way there and back |
| `jit/` | Numba's options and cache |

Times are seconds on the problem's clock, which starts at 0. Energy is in joules, and power in watts. These arguments
mean the same in every kernel of `route/`, `charging/` and `moves/`:

| Argument | Is |
|---|---|
| `model` | The problem's tables, which never change: a `tables.model.Model` |
| `state` | One worker's solution and scratch space: a `tables.state.State` |
| `control` | Its `CONTROL` record: the temperature, the weights of the price and the random generator |
| `robot` | A robot's number, which is also the row of its route |
| `row` | A row of `state.routes`: a robot's own, a backup or a draft |
| `s`, `j` | The number of a step, and of a job |
| `step`, `job`, `route`, `visit`, `battery` | A record of the table with that name |
| `allowance` | How much a move may add to the price and still be accepted |
"""
