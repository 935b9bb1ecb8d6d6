"""How long `mws simulate` takes for a day: 8 hours, 5 robots and about 500 orders on the plain office."""

import sys
import time

from plain_office import plain_office

from mws_sim.demand import random_orders
from mws_sim.figures import figures_of
from mws_sim.run import simulate

ROBOTS, HOURS, ORDERS = 5, 8, 500
TARGET = 30
"""Seconds of one core."""


def main() -> int:
    """Run the benchmark and print its figures. Return the exit status, which is 1 for a missed target."""
    office = plain_office()
    robots = [office.robots[n % len(office.robots)].model_copy(update={"name": f"robot{n}"}) for n in range(ROBOTS)]
    scenario = office.model_copy(update={"robots": tuple(robots)})
    before = time.process_time()
    figures = figures_of(simulate(scenario, random_orders(scenario, ORDERS / HOURS, HOURS, seed=0)))
    took = time.process_time() - before
    print(f"{figures.delivered} of {figures.orders} orders delivered in {figures.seconds / 3600:.1f} simulated hours")
    print(f"{took:.1f} s of one core (target {TARGET} s), which is {figures.seconds / took:.0f} times real time")
    return int(took > TARGET or bool(figures.undelivered))


if __name__ == "__main__":
    sys.exit(main())
