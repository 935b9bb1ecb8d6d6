"""Where a route refills and charges, and for how long. A route's order is given; the rest follows from that.

`planning` has `refill_insertion` keep the stocks, and then runs the loop in which `charge_insertion` offers ways to
keep the reserve. `kept_charges` starts that from the charges that a route had before a move, and `earlier_charges`
from those of an earlier plan. `relay_stops` lets a leg take several charges.
This folder may import `route`, `rng`, `cooling`, `tables` and `jit`.
"""
