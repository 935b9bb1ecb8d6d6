"""Lower bounds: makespans that no plan can beat, which say how good a plan is and when a search may stop.

| Module | Holds |
|---|---|
| `relaxation`, `kernels` | The instant bound that every plan has |
| `tightening` | Which of the slower bounds a search gets, and for how long |
| `assignments` | For a few jobs: branch and bound over the ways to share them out |
| `one_robot`, `drive_table` | For one robot: dynamic programming, which the solver `exact` uses too |
| `driving` | For more jobs: a linear program of the driving that the fleet cannot avoid |

It may import the search's layers from `worker` down, and the planner's from `task_graph` down.
"""
