"""Planning problems as PDDL 2.1 (Fox and Long 2003), for any temporal planner.

`encoding` writes a problem and reads a plan back, and `planners` runs a planner's program on it.

It may import the solvers' folders and the planner's modules below them, but not `solve`, `online` or the node.
"""
