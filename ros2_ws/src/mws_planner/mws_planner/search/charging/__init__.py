"""Where a route refills and charges, and for how long. A route's order is given; the rest follows from that.

`planning` has `refill_insertion` keep the stocks, and then runs the loop in which `charge_insertion` offers ways to
keep the reserve. `kept_charges` starts that from the charges that a route had before a move, and `earlier_charges`
from those of an earlier plan. `relay_stops` lets a leg take several charges.

Charges and refills share the gaps, `detours`, `route.retiming` and the pass of `planning`. They are followed and chosen
apart, because a battery differs from a stock in three ways:

- It drains by the second, also through a charge, so its level is followed in time. A stock is taken as a step starts,
  so it is counted along the order, and the step waits for its refill.
- A charge has a duration to choose, which is later lengthened or trimmed. A refill fills all in a fixed time.
- A charger takes one robot at a time, so a move must keep its reservations. Any number may refill at once.

So a charge has too many choices to time each one, and is estimated, varied at random, and kept across moves. A refill
has few, and each is timed in full. `mws_planner.stations` does treat both as one **supply**, by letting no machine run
during a charge. That rules out the best plans of a robot that cooks while it is plugged in.

This folder may import `route`, `rng`, `cooling`, `tables` and `jit`.
"""
