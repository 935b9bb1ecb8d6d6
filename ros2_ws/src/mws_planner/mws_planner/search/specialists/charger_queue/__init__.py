"""The search for a fleet that queues at its chargers: simulated annealing, priced by simulating the queues.

The general search plans one route's charges around the others' fixed times. Once the chargers are never free, nearly
every move then fails. Here a solution holds no times: only the routes, and the gaps between stops in which each has a
**charger visit**. The robots are followed through their visits together, so every charge adjusts to each move.

A route is timed once, with no charges and no releases, and then taken to be rigid: a visit or a release puts off all
that follows. That errs on the safe side. The general search judges the result by the full rules, and goes on from it.
The method is the project's own.

| Module | Holds |
|---|---|
| `tables` | The records |
| `stops` | A route as a rigid row of stops, and the legs that its charger visits cut it into |
| `queueing` | Who charges when, and the price of the outcome |
| `visits` | The moves that change charger visits |
| `timetable` | The times of the best solution, as the general search takes them |
| `annealing`, `specialist` | The loop, and its cooling schedules |

It may import the search's layers below `specialists`.
"""
