"""The compiled part of the search with stations. Each row imports only the rows below it.

| Module | Holds |
|---|---|
| `annealing` | The entries: building a first solution, and annealing it |
| `placement`, `ruin` | Putting a job into the list at an exact price; taking jobs out |
| `insertion` | The search for a job's cheapest chain of workstations |
| `labels` | What one more operation of that chain costs |
| `evaluation` | A solution's totals and its price |
| `services` | Where a robot charges and refills |
| `supplies`, `freshness`, `margins` | Batteries and stocks; late starts; what a delay of each operation costs |
| `timing` | The graph of who waits for whom, and its earliest starts |
| `operations` | Changes to the list |
| `tables`, `state`, `cache` | The problem and a solution as arrays; where the compiled code is kept |

Times are in seconds from time 0 of the plan, and energy is in joules. `model` is a `tables.Model` and `state` a
`state.State`. A **position** is an index into the list of operations. Robots and stations share one numbering, robots
first.
"""
