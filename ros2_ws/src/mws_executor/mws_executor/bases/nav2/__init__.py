"""The base that Nav2 drives. From the top down:

- `manoeuvring` adds lifts and docks to `base`, which makes a route into one goal for each place.
- `goals` sees one request at a time through to its end, and `manoeuvres` are the requests of several steps.
- `localisation` detects localisation faults, and `locating` finds the lane that a pose is on.
- `speed_limits` holds the robot to the limits of the lanes.
- `commander` talks to the real Nav2, behind the protocols of `interface`.

Only `commander` and `poses` import ROS, so the rest is tested with no Nav2. May import mws_core, mws_ros and
`bases.interface`.
"""
