"""Where a route charges, and for how long. A route's order is given; its charges follow from that.

`planning` runs the loop, in which `charge_insertion` offers ways to keep the reserve. `kept_charges` starts it from the
charges that a route had before a move, and `earlier_charges` from those of an earlier plan. `relay_stops` lets a
leg take several charges.
This folder may import `route`, `rng`, `cooling`, `tables` and `jit`.
"""
