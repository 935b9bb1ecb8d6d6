"""The ways to change a solution, and the loop in `annealing` that tries them.

There are four moves: `ruin`, `exchange` (proposed by `operators`), `trips` and `recharge`. `insertion` and `labels`
find where a job fits best, for a ruin and for `construction` of the first solution. `undo` takes a rejected move back.
This folder may import `charging`, `route`, `rng`, `cooling`, `tables` and `jit`.
"""
