"""A simulated week in Open-RMF's hotel: five robots, two chargers, two lifts, meal peaks, and delays of 30%.

./mws exec python -m benchmarks.hotel_week [--days N] [--seed N]

The targets: no contact, no battery under its reserve, nothing stale, 99% of the bookings within a minute, and for
seven days at most 15 minutes of CPU time and 1 GB. `checkers/check_tracks.py` judges where the robots went.
"""

import argparse
import json
import random
import resource
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.buildings import TRAFFIC, judge
from benchmarks.data_folders import DEFAULT_DATA, SCENARIOS, needed
from mws_core import Scenario, load_scenario
from mws_sim.demand import Arrival, load_demand
from mws_sim.figures import Figures, figures_of
from mws_sim.run import simulate
from mws_traffic.conditions import traffic_warnings

DELAY = 0.3
BOOKED = 0.25
"""The share of the meals that are booked, from 20 minutes to 2 hours ahead."""
IN_PAIRS = 0.25
"""The share of the coffees that are ordered as a basket of two."""
BOOKINGS_ON_TIME = 0.99
CPU_SECONDS_A_WEEK = 15 * 60
MEGABYTES = 1000

# The map has one charger and three dead ends to park in. Each further bay is a spur from a corner of its lanes.
BAYS = {
    "bay_1": ("L1.55", {"x": 12.4, "y": -25.6, "waypoint": True}),
    "bay_2": ("L1.58", {"x": 19.4, "y": -32.8, "waypoint": True}),
    "second_charger": ("L1.56", {"x": 13.6, "y": -31.2, "charger": 400}),
}
PARKINGS = ("L1.96", "L1.100", "L1.104", "bay_1", "bay_2")
ROBOT = {
    "machines": ["oven", "coffee_maker"],
    "capacity": 4,
    "slots": {"oven": 2, "coffee_maker": 2},
    "battery": {
        "capacity": 600,
        "reserve": 0.15,
        "idle": 15,
        "driving": 60,
        "machines": {"oven": 1000, "coffee_maker": 800},
    },
}
PRODUCTS = {
    "meal": {
        "deadline": "25min",
        "fetch": [{"location": "kitchen", "duration": 20}],
        "process": [{"machine": "oven", "duration": "2min", "fresh_for": "3min"}],
        "deliver": [{"duration": 15}],
    },
    "coffee": {
        "process": [{"machine": "coffee_maker", "duration": 35, "fresh_for": "2min"}],
        "deliver": [{"duration": 10}],
    },
    "towels": {"fetch": [{"location": "kitchen", "duration": 15}], "deliver": [{"duration": 10}]},
}


def hotel_file(data: Path) -> dict[str, object]:
    """The scenario file of the fleet in the hotel, whose map is in the folder `data`."""
    site = {
        "map": str(needed(data / "maps" / "hotel.building.yaml")),
        "graph": 2,
        "locations": {name: {"level": "L1", **at} for name, (_, at) in BAYS.items()},
        "lanes": [{"from": corner, "to": name} for name, (corner, _) in BAYS.items()],
    }
    robots = [{"name": f"r{n}", "start": place, "parking": place, **ROBOT} for n, place in enumerate(PARKINGS)]
    return {"site": site, "robots": robots, "products": PRODUCTS, "traffic": TRAFFIC}


def hotel(data: Path) -> Scenario:
    """That scenario, loaded."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hotel.json")
        path.write_text(json.dumps(hotel_file(data)))
        scenario = load_scenario(path)
    if warnings := traffic_warnings(scenario):
        sys.exit("\n".join(warnings))
    return scenario


def guests_orders(scenario: Scenario, days: int, seed: int) -> Iterator[Arrival]:
    """The orders of so many `days`, with some meals booked ahead and some coffees in pairs. Each room is a customer."""
    rng = random.Random(seed)
    for wanted, order in load_demand(SCENARIOS / "hotel_day.yaml", scenario).arrivals(seed, days):
        ahead = rng.uniform(20 * 60, 2 * 3600)
        placed = wanted
        if order.product == "meal" and rng.random() < BOOKED and wanted > ahead:
            order = order.model_copy(update={"deliver_in": ahead})
            placed = wanted - ahead
        elif order.product == "coffee" and rng.random() < IN_PAIRS:
            order = order.model_copy(update={"quantity": 2})
        yield Arrival(placed, order, order.deliver_to or "")


def verdicts(figures: Figures, tracks: str, cpu_seconds: float, days: int) -> list[tuple[str, bool]]:
    """Each figure in words, and whether it meets its target. `tracks` is the verdict of their checker."""
    broken = Counter(promise.promise for promise in figures.broken)
    on_time = figures.bookings - broken["booking"]
    lowest = min(battery.lowest for battery in figures.batteries.values())
    cpu_target = CPU_SECONDS_A_WEEK * days / 7
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return [
        (
            f"{figures.delivered} of {figures.orders} orders delivered",
            not (figures.undelivered or broken["standstill"]),
        ),
        (f"tracks: {tracks}", tracks.startswith("valid")),
        (f"{broken['reserve']} robots under their reserve; the lowest charge was {lowest:.1%}", not broken["reserve"]),
        (f"{figures.stale} of {figures.perishable} perishable orders stale", not figures.stale),
        (f"{on_time} of {figures.bookings} bookings within a minute", on_time >= BOOKINGS_ON_TIME * figures.bookings),
        (f"{cpu_seconds:.0f} s of CPU, of {cpu_target:.0f} s", cpu_seconds <= cpu_target),
        (f"{megabytes:.0f} MB of memory, of {MEGABYTES}", megabytes <= MEGABYTES),
    ]


def main() -> int:
    """Print each figure with its verdict. Return the exit status, which is 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--days", type=int, default=7, choices=range(1, 32), metavar="N")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA)
    options = parser.parse_args()
    scenario = hotel(options.data)
    arrivals = list(guests_orders(scenario, options.days, options.seed))
    before = time.process_time()
    outcome = simulate(scenario, arrivals, DELAY, options.seed)
    cpu_seconds = time.process_time() - before
    figures = figures_of(outcome)
    for promise in figures.broken:
        print(f"{promise.text}.")
    if figures.wait:
        print(f"Wait: mean {figures.wait.mean:.0f} s, 90% within {figures.wait.p90:.0f} s")
    found = verdicts(figures, judge(scenario, outcome), cpu_seconds, options.days)
    for words, is_met in found:
        print(f"{'met' if is_met else 'MISSED'}: {words}")
    return int(not all(is_met for _, is_met in found))


if __name__ == "__main__":
    sys.exit(main())
