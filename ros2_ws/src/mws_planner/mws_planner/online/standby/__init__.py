"""Where idle robots wait for orders that are not yet placed. `placement` is the door.

| Module | Decides |
|---|---|
| `calls` | What an order asks of the robot that takes it |
| `demand` | Which orders to expect now, from those that have come |
| `posts`, `fitness` | Where a robot may stand, and which robots may leave their parkings |
| `coverage` | What a placing of the robots is worth, and how to better it |

The solver sees only the orders that have come. Plans that also held samples of the demand cut no wait at 80 orders an
hour for four robots, and under 3% at 200, for at least four times the processor time.

It imports `state/` and `dispatch/`, and calls no solver. `dispatch/resting.py` turns its places into a robot's parks.
"""
