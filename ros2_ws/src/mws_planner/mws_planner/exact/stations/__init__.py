"""The solver `exact` for a problem with stations. Each module imports only those below it.

| Module | Holds |
|---|---|
| `solver` | The stages of a run |
| `fleet_model` | The whole model: each robot's circuit and room, the machines and the costs; a solution as a plan |
| `supply_model` | One robot's battery and stocks |
| `chain_model` | One job's stays, transfers and steps |
| `events` | The units of time, and the variables of one thing that happens |

It takes its numbers from the tables of `mws_planner.stations`.
"""
