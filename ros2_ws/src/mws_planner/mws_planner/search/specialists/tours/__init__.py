"""Tour search, for robots that only drive and stop, and never wait: a pickup and delivery problem.

A route's **span**, the seconds until it ends, is then a plain sum. So a move is priced from the few legs that it
changes, and no route is timed.

| Module | Holds |
|---|---|
| `network`, `specialist` | Which problems these are, and the way to and from the general search |
| `chains` | The routes as linked lists |
| `string_removal`, `exchanges` | The two kinds of move: ruin and recreate, and two pieces that change places |
| `annealing`, `annealer` | The loop that tries them, and its cooling schedules |
| `multi_start` | The search for several robots: many quick coolings, and slow ones of the best |
| `genetic_search` | The search for one robot, on a population of quickly cooled tours |
| `crossover`, `repair`, `generations` | An offspring of two tours, its jobs put back in order, and the loop of both |

It may import the search's layers below `specialists`.
"""
