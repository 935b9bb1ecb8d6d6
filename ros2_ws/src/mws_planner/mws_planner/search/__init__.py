"""The compiled search behind the `auto` solver.

A solution is one **route** per robot: a single list of its stops (fetches and deliveries) and processes, each after
its prerequisites. The orders of the base and of each machine are read off that list, so they never form a cycle, and
one pass over it gives the task graph's earliest starts.

| Module | Holds |
|---|---|
| `model`, `shapes`, `encoding`, `plans` | The problem as arrays, and the way there and back |
| `state`, `timing`, `pricing` | A solution, its times, and the energy that the search lowers |
| `labels`, `insertion` | The cheapest way to add a job to a route |
| `construction`, `first_plan` | The solution that a search starts from |
| `ruin`, `exchange`, `annealing` | The two kinds of move, and the loop that tries them |
| `worker`, `schedule` | Temperatures, phases and threads |
| `relaxation`, `bound_kernels` | Lower bounds |
| `compiling`, `linking`, `chance` | Numba's options and cache; random numbers |
"""
