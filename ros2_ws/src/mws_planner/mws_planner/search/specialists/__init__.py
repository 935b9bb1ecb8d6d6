"""Searches for one kind of problem each, which shorten its makespan faster than the general search does.

| Module | For |
|---|---|
| `tours/` | Robots that only drive and stop: annealing of tours, with a genetic search where there is one robot |
| `job_shop/` | One robot with several busy machines: tabu search |
| `charger_queue/` | A fleet that queues at its chargers: annealing of the routes and the charger visits together |
| `choice` | Whether `tours/` or `job_shop/` suits a problem. The worker decides on `charger_queue/` at each cooling. |

A specialist only proposes. The general search times its result by every rule before that counts.

Of the search, it may import `moves`, `charging`, `route`, `rng`, `cooling`, `tables` and `jit`.
"""
