"""The three solvers of the paper (Lee and Au 2019), in plain Python, and what they share.

`local` is its local search. `complete` and `forward` are its exhaustive searches, within the limits of `exhaustive`.
`sampling` draws random solutions, and `incumbent` keeps the best one, for the solver `exact` too.

It may import `bounds`, `search` and the planner's modules from `task_graph` down, and no ROS.
"""
