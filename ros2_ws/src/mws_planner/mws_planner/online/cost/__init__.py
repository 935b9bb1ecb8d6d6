"""What makes a plan good for a stream of orders, and how hard to search for one. `policy` is the door.

It imports `state/` and the solvers, and knows nothing of how a plan reaches the robots.
"""
