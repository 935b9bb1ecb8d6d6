"""Traffic control on real DDS: how soon a robot has a new route, and whether one with a free way ever stops.

./mws exec python benchmarks/traffic_live.py [--robots N] [--seconds S] [--rate ORDERS_A_SECOND]
"""

import argparse
import json
import random
import statistics
import tempfile
import time
from pathlib import Path

from mws_cli.testing import LiveFleet
from mws_core.protocol.ways import WayGrant, WayRequest
from mws_ros import topics

AISLE_GAP = 4


def write_scenario(path: Path, robots: int) -> list[str]:
    """A grid of aisles, with a parking spur for each robot along two edges. Return the places to deliver to."""
    columns = (robots + 1) // 2
    grid = {(x, y): f"p{x}_{y}" for x in range(columns) for y in range(4)}
    locations = {name: {"x": x * AISLE_GAP, "y": y * AISLE_GAP} for (x, y), name in grid.items()}
    lanes = [(grid[x, y], grid[other]) for x, y in grid for other in ((x + 1, y), (x, y + 1)) if other in grid]
    for n in range(robots):
        root = grid[n // 2, 3 * (n % 2)]
        locations[f"dock_{n}"] = {"x": locations[root]["x"], "y": locations[root]["y"] + (2 if n % 2 else -2)}
        lanes.append((root, f"dock_{n}"))
    scenario = {
        "traffic": {"clearance": 0.6},
        "site": {"speed": 1, "locations": locations, "lanes": [{"from": a, "to": b} for a, b in lanes]},
        "robots": [{"name": f"robot_{n}", "start": f"dock_{n}", "capacity": 1} for n in range(robots)],
        "products": {"parcel": {"deliver": [{"duration": 3}]}},
    }
    path.write_text(json.dumps(scenario))
    return list(grid.values())


class Listener:
    """Hears the robots' requests and traffic control's grants, and times them by its own clock."""

    def __init__(self) -> None:
        self.route_times: list[float] = []
        self.points_passed = 0
        self.needless_stops = 0
        self._last: dict[str, WayRequest] = {}
        self._asked: dict[str, float] = {}
        self._ran_out: set[str] = set()

    def hear_request(self, request: WayRequest) -> None:
        """Note a standing robot that wants a new route, or one that has stopped at the end of its grant."""
        last = self._last.get(request.robot)
        self._last[request.robot] = request
        if last is None or not request.held or last.epoch != request.epoch:
            return
        self.points_passed += request.passed - last.passed
        stands = len(request.held) == 1 and request.held[0] != _aim(request)
        if stands and _aim(request) != _aim(last):
            self._asked[request.robot] = time.monotonic()
        elif stands and request.passed > last.passed:
            self._ran_out.add(request.robot)

    def hear_grant(self, grant: WayGrant) -> None:
        """Time the answer to a request, which is either more points or the robot to wait for."""
        request = self._last.get(grant.robot)
        has_more = request is not None and grant.first + len(grant.points) > request.passed + 1
        if not (has_more or grant.detail):
            return
        if asked := self._asked.pop(grant.robot, None):
            self.route_times.append(time.monotonic() - asked)
        self.needless_stops += has_more and grant.robot in self._ran_out
        self._ran_out.discard(grant.robot)


def _aim(request: WayRequest) -> str:
    return request.stops[0].place if request.stops else request.parking


def main() -> None:
    """Run the benchmark that the command line asks for, and print its figures."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--robots", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=90)
    parser.add_argument("--rate", type=float, default=0.8)
    options = parser.parse_args()
    rng = random.Random(0)
    listener = Listener()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        places = write_scenario(folder / "scenario.json", options.robots)
        with LiveFleet(folder, folder / "scenario.json", patience=300) as fleet:
            fleet.client.subscribe(topics.WAY_REQUESTS, listener.hear_request)
            for n in range(options.robots):
                fleet.client.subscribe(topics.way_of(f"robot_{n}"), listener.hear_grant)
            fleet.wait(lambda: fleet.fleet and all(robot.state == "idle" for robot in fleet.fleet.robots), "the robots")
            for _ in range(round(options.seconds * options.rate)):
                fleet.order("parcel", rng.choice(places))
                time.sleep(1 / options.rate)
    times = [seconds * 1000 for seconds in listener.route_times]
    print(f"{len(times)} new routes: {statistics.median(times):.1f} ms at the median, {max(times):.1f} ms at most")
    print(f"{listener.needless_stops} stops with a free way ahead, in {listener.points_passed} points passed")


if __name__ == "__main__":
    main()
