"""Where idle robots wait for orders that are not yet placed. `placement` is the door.

| Module | Decides |
|---|---|
| `calls` | What an order asks of the robot that takes it |
| `demand` | Which orders to expect now, from those that have come |
| `posts`, `fitness` | Where a robot may stand, and which robots may leave their parkings |
| `coverage` | What a placing of the robots is worth, and how to better it |

It imports `state/` and `dispatch/`, and calls no solver. `dispatch/resting.py` turns its places into a robot's parks.
"""
