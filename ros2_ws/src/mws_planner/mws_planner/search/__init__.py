"""The compiled search behind the `auto` solver.

A solution is one **route** per robot: a single list of its stops (fetches and deliveries) and processes, each after
its prerequisites. The orders of the base and of each machine are read off that list, so they never form a cycle, and
one pass over it gives the task graph's earliest starts. Charges are no part of the list: they are planned for it.

| Module | Holds |
|---|---|
| `model`, `shapes`, `encoding`, `fleet_tables`, `plans` | The problem as arrays, and the way there and back |
| `state`, `caches`, `backups` | A solution, what moves need to know of it, and the way to undo one |
| `timing`, `retiming` | A route's earliest starts: in one pass, and again with late starts and charges |
| `room`, `freshness`, `battery` | A rule each, with the measure of its violation |
| `charging`, `kept_charges`, `remedies`, `bookings` | Where a route charges and for how long, one robot at a charger |
| `evaluation`, `pricing` | A route's costs and violations, and the one price that the search lowers |
| `labels`, `insertion` | The cheapest way to add a job to a route |
| `construction`, `first_plan`, `earlier_charges` | The solution that a search starts from |
| `ruin`, `operators`, `exchange`, `recharge`, `annealing` | The kinds of move, and the loop that tries them |
| `worker`, `fading`, `schedule` | Temperatures, phases and threads |
| `specialists`, `tours/`, `shop/` | Quicker searches for couriers, and for a job shop |
| `rota/` | The search for a fleet that queues at its chargers |
| `relaxation`, `bound_kernels` | Lower bounds |
| `compiling`, `linking`, `references`, `rng` | Numba's options and cache; random numbers |
"""
