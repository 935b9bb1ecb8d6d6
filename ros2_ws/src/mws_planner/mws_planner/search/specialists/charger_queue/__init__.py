"""The search for a fleet that queues at its chargers.

The main search plans one route's charges around the others' fixed times. Once the chargers are never free, nearly every
move then fails. Here a solution holds no times: only the routes, and the gaps in which each **calls** at a charger. The
robots are followed through their calls together, so all the turns adjust to each move.

A route is timed once, with no charges and no releases, and then taken to be rigid: a call or a release puts off all
that follows. That errs on the safe side. The main search judges the result by the full rules, and goes on from it.

| Module | Holds |
|---|---|
| `tables` | The records |
| `stops` | A route as a rigid row of stops, and the legs that its calls cut it into |
| `turns` | Who charges when, and the price of the outcome |
| `calls` | The moves that change calls |
| `timetable` | The times of the best solution, as the main search takes them |
| `annealing`, `specialist` | The loop, and its temperatures |
"""
