"""The solver `auto` for a problem with stations: simulated annealing, with ruin and recreate as its move.

A solution is one list of **operations** for the whole fleet: steps, transfers, charges and refills. The order on each
base and machine, the order within each job, and who waits for room on board are all read off that list. So whatever an
operation waits for stands before it. However the times slip, the first operation that is not done yet waits for
nothing, which is why hand-overs in this order cannot deadlock.

A job is taken out whole and put back whole. One search then chooses its workstations, its carriers and its places in
the list together: see `kernels.insertion`.

Each row imports only the rows below it. Of `mws_planner.search` it uses the compiler, the random numbers, the
budget and the cooling schedule. Its kernels are compiled and kept apart, and only for a problem with stations.

| Module or folder | Holds |
|---|---|
| `solver` | The way in: from a problem to a plan |
| `rounds`, `warm_up` | The course of a search on several threads; loading the kernels beforehand |
| `bound`, `plans`, `worker` | A lower bound; plans as lists of operations, and back; one thread's solution |
| `encoding`, `fleet_tables` | The problem as tables |
| `kernels/` | All that is compiled |
"""
