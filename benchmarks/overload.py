"""How the CPU time of a simulation grows when orders come four times as fast as two robots can bring them.

./mws exec python -m benchmarks.overload [--orders N]

The target: ten times the orders take at most fifteen times the CPU time.
"""

import argparse
import sys
import time

from mws_core import Order, Scenario
from mws_sim.demand import Arrival
from mws_sim.run import simulate

PER_HOUR = 240
FACTOR = 10
TARGET = 15
ROOMS = {"north": {"x": 25, "y": 5}, "south": {"x": 25, "y": -5}, "east": {"x": 35, "y": 0}}
FLEET = {
    "site": {
        "locations": {"store": {"x": 0, "y": 0}, "hall": {"x": 25, "y": 0, "waypoint": True}, **ROOMS},
        "lanes": [{"from": "hall", "to": place} for place in ("store", *ROOMS)],
    },
    "robots": [{"name": name, "start": "store", "capacity": 1} for name in ("one", "two")],
    "products": {"box": {"fetch": [{"location": "store", "duration": 10}], "deliver": [{"duration": 10}]}},
}


def cpu_seconds(orders: int) -> float:
    """The CPU time that it takes to simulate so many `orders`, until the last is delivered."""
    rooms = list(ROOMS)
    arrivals = [
        Arrival((n + 1) * 3600 / PER_HOUR, Order(product="box", deliver_to=rooms[n % len(rooms)]))
        for n in range(orders)
    ]
    before = time.process_time()
    outcome = simulate(Scenario.model_validate(FLEET), arrivals)
    if outcome.undelivered:
        sys.exit(f"{len(outcome.undelivered)} of {orders} orders were not delivered")
    return time.process_time() - before


def main() -> int:
    """Print both times. Return the exit status, which is 1 for a missed target."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--orders", type=int, default=100, help="in the shorter run")
    orders = parser.parse_args().orders
    cpu_seconds(3)  # loads the compiled kernels
    short = cpu_seconds(orders)
    print(f"{orders} orders: {short:.1f} s of CPU", flush=True)
    long = cpu_seconds(FACTOR * orders)
    print(f"{FACTOR * orders} orders: {long:.1f} s of CPU, which is {long / short:.1f} times as much (target {TARGET})")
    return int(long > TARGET * short)


if __name__ == "__main__":
    sys.exit(main())
