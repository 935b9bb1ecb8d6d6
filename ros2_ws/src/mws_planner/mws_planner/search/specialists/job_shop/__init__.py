"""Tabu search for a job shop: one robot whose makespan is set by the orders on its several machines.

| Module | Holds |
|---|---|
| `specialist` | Which problems these are, and where each search starts from |
| `graph` | The task graph, its heads and tails, and the shift of one step |
| `tabu` | The shifts within the critical blocks, and the loop that takes the best one allowed |

It may import the search's layers below `specialists`.
"""
