"""A simulated day in Open-RMF's hotel and clinic, under traffic control, with doors and lifts that take their time.

./mws exec python -m benchmarks.buildings [--buildings hotel clinic] [--hours H] [--rate N] [--seed N]

`checkers/check_tracks.py` judges where the robots went.
"""

import argparse
import itertools
import json
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.data_folders import DEFAULT_DATA, needed
from mws_core import Order, Scenario
from mws_core.authoring.checking import check_file
from mws_core.authoring.parking import choose_parkings
from mws_sim import SimulatedFleet
from mws_sim.demand import Arrival
from mws_sim.outcome import Outcome
from mws_sim.run import simulate

BUILDINGS = {"hotel": {"graph": 2}, "clinic": {}}
CHECKER = Path(__file__).resolve().parents[1] / "checkers" / "check_tracks.py"
ROBOTS = 3
TRAFFIC = {"door_driver": {"type": "simulated", "delay": 4}, "lift_driver": {"type": "simulated", "delay": 15}}
COFFEE = {"process": [{"machine": "coffee_maker", "duration": 35}], "deliver": [{"duration": 10}]}


@dataclass(frozen=True)
class Day:
    """The figures of one day. `mean_wait` is in seconds, and `rides` counts the robots' rides in lifts."""

    orders: int
    undelivered: int
    mean_wait: float
    rides: int
    still_held: int
    """Doors and lifts, once every robot is at rest."""
    verdict: str
    """The checker's, on the tracks."""

    @property
    def ended_well(self) -> bool:
        """Whether every order was delivered, nothing is left held, and the tracks are valid."""
        return not (self.undelivered or self.still_held) and self.verdict.startswith("valid")


def fleet_in(building: str, data: Path) -> Scenario:
    """Three coffee robots under traffic control in one of the `BUILDINGS`, whose map is in the folder `data`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.json")
        drawing = needed(data / "maps" / f"{building}.building.yaml")
        path.write_text(json.dumps({"map": str(drawing), **BUILDINGS[building]}))
        site = check_file(path).site
    assert site
    parkings = choose_parkings(site, max(map(site.side, site.places), key=len), ROBOTS)
    robots = [
        {"name": f"r{n}", "start": place, "parking": place, "machines": ["coffee_maker"], "capacity": 4}
        for n, place in enumerate(parkings)
    ]
    return Scenario.model_validate({"site": site, "robots": robots, "products": {"coffee": COFFEE}, "traffic": TRAFFIC})


def orders_for(scenario: Scenario, hours: float, rate: float, seed: int) -> Iterator[Arrival]:
    """`rate` orders an hour for `hours`, at random times, to any place that the robots reach but their parkings."""
    rng = random.Random(seed)
    side = scenario.site.side(scenario.robots[0].start) - {robot.start for robot in scenario.robots}
    places = [place for place in scenario.site.places if place in side]
    times = sorted(rng.uniform(0, hours * 3600) for _ in range(round(hours * rate)))
    for n, time in enumerate(times):
        yield Arrival(time, Order(id=f"order-{n}", product="coffee", deliver_to=rng.choice(places)))


def judge(scenario: Scenario, outcome: Outcome) -> str:
    """The checker's verdict on the tracks. It knows no defaults and no maps, so the site is written out in full."""
    assert scenario.traffic
    site = scenario.site
    written = {
        "site": {
            "locations": {name: {"x": at.x, "y": at.y, "level": at.level} for name, at in site.locations.items()},
            "lanes": [
                {"from": lane.source, "to": lane.target, "one_way": lane.one_way, "time": site.moving_time(lane)}
                for lane in site.lanes
            ],
        },
        "robots": [{"name": robot.name, "start": robot.start} for robot in scenario.robots],
        "traffic": {"clearance": scenario.traffic.clearance},
    }
    with tempfile.TemporaryDirectory() as folder:
        files = {Path(folder, "scenario.json"): json.dumps(written), Path(folder, "report.json"): outcome.to_json()}
        for path, text in files.items():
            path.write_text(text)
        checker = subprocess.run([sys.executable, CHECKER, *files], capture_output=True, text=True, check=False)
    return (checker.stdout or checker.stderr).strip()


def run_day(building: str, data: Path, hours: float, rate: float, seed: int = 0) -> Day:
    """Simulate `hours` of `rate` orders an hour in `building`, then half an hour for doors and lifts to be freed."""
    scenario = fleet_in(building, data)
    arrivals = list(orders_for(scenario, hours, rate, seed))
    fleets: list[SimulatedFleet] = []
    outcome = simulate(scenario, arrivals, seed=seed, prepare=fleets.append)
    [fleet] = fleets
    assert fleet.traffic
    fleet.world.run(1800)
    ordered = {arrival.job_id: arrival.time for arrival in arrivals}
    waits = [action.end - ordered[action.job] for action in outcome.plan.actions if action.type == "deliver"]
    steps = (step for track in outcome.tracks.values() for step in itertools.pairwise(track))
    return Day(
        orders=len(arrivals),
        undelivered=len(outcome.undelivered),
        mean_wait=statistics.fmean(waits),
        rides=sum(before.level != after.level for before, after in steps),
        still_held=sum(bool(wiring.driver.poll(wiring.name).holders) for wiring in fleet.traffic.wirings),
        verdict=judge(scenario, outcome),
    )


def main() -> None:
    """Print a row for each building, and stop with an error at the first day that did not end well."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--buildings", nargs="+", choices=list(BUILDINGS), default=list(BUILDINGS))
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--rate", type=float, default=10, help="orders an hour")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA)
    options = parser.parse_args()
    print("| Building | Orders | Undelivered | Mean wait | Rides | Left held | Tracks |\n|---|---|---|---|---|---|---|")
    for building in options.buildings:
        day = run_day(building, options.data, options.hours, options.rate, options.seed)
        figures = f"{day.orders} | {day.undelivered} | {day.mean_wait:.0f} s | {day.rides} | {day.still_held}"
        print(f"| {building} | {figures} | {day.verdict} |", flush=True)
        if not day.ended_well:
            sys.exit(f"the day in the {building} did not end well")


if __name__ == "__main__":
    main()
