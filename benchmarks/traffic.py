"""What traffic control costs, in simulated time, through `mws simulate`.

./mws exec python benchmarks/traffic.py warehouse [--robots 10 30 50] [--judge]
./mws exec python benchmarks/traffic.py office [--hours H] [--seeds N]
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from data_folders import DEFAULT_DATA, needed

CHECKER = Path(__file__).resolve().parents[1] / "checkers" / "check_tracks.py"
CENTRAL = {10: 1101, 30: 419, 50: 273}
TA_HYBRID = {10: 1037, 30: 362, 50: 231}
OFFICE_PARKINGS = ["tinyRobot1_charger", "tinyRobot2_charger", "supplies"]


def warehouse(folder: Path, robots: int, task_file: str = "kiva-500.task") -> dict[str, Any]:
    """The instance of Ma et al. 2017 as a scenario: each free cell is a place, a second from its neighbours."""
    rows = needed(folder / f"kiva-{robots}.map").read_text().split()[5:]
    cells = {(x, y): mark for y, row in enumerate(rows) for x, mark in enumerate(row) if mark != "@"}
    names = {(x, y): f"c{x}_{y}" for x, y in cells}
    endpoints = [names[cell] for cell, mark in cells.items() if mark == "e"]
    homes = [names[cell] for cell, mark in cells.items() if mark == "r"]
    lanes = [
        {"from": names[x, y], "to": names[other]}
        for x, y in cells
        for other in ((x + 1, y), (x, y + 1))
        if other in cells
    ]
    lines = needed(folder / task_file).read_text().splitlines()
    tasks = [[int(number) for number in line.split()] for line in lines if len(line.split()) == 5]
    return {
        "traffic": {"clearance": 0.7},
        "site": {"speed": 1, "locations": {name: {"x": x, "y": y} for (x, y), name in names.items()}, "lanes": lanes},
        "robots": [{"name": f"r{n}", "start": home, "parking": home, "capacity": 1} for n, home in enumerate(homes)],
        "jobs": [
            {
                "id": f"task{n}",
                "release": release,
                "fetch": [{"location": endpoints[pickup], "duration": 0}],
                "deliver": [{"location": endpoints[delivery], "duration": 0}],
            }
            for n, (release, pickup, delivery, _, _) in enumerate(tasks)
        ],
    }


def office(building: Path) -> dict[str, Any]:
    """Three like robots, and three products with the times of the bundled office."""
    machines = ["microwave", "coffee_maker"]
    return {
        "site": {"map": str(building)},
        "robots": [
            {"name": f"r{n}", "start": place, "parking": place, "machines": machines, "capacity": 4}
            for n, place in enumerate(OFFICE_PARKINGS)
        ],
        "products": {
            "hot_lunch": {
                "fetch": [{"location": "pantry", "duration": 10}],
                "process": [{"machine": "microwave", "duration": 60}],
                "deliver": [{"duration": 10}],
            },
            "coffee": {"process": [{"machine": "coffee_maker", "duration": 35}], "deliver": [{"duration": 8}]},
            "parcel": {"fetch": [{"location": "hardware_2", "duration": 10}], "deliver": [{"duration": 10}]},
        },
    }


def simulate(path: Path, scenario: dict[str, Any], *options: object) -> dict[str, Any]:
    """The figures of one run, with its `cpu` in seconds and its `memory` in MB."""
    path.write_text(json.dumps(scenario))
    command = [sys.executable, "-m", "mws_cli.cli", "simulate", str(path), "--json", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"mws simulate failed: {output.decode()[:2000]}")
    figures: dict[str, Any] = json.loads(output)
    return figures | {"cpu": usage.ru_utime + usage.ru_stime, "memory": usage.ru_maxrss / 1024}


def run_warehouse(options: argparse.Namespace, folder: Path) -> None:
    """Print the last delivery for each size of fleet, beside the published ones. Files go into `folder`."""
    print("| Robots | Last delivery | CENTRAL | TA-Hybrid | CPU | Memory |\n|---|---|---|---|---|---|")
    for robots in options.robots:
        path = folder / "warehouse.json"
        report = folder / "report.json"
        run = simulate(path, warehouse(options.data / "benchmarks" / "mapd", robots), "--report", report)
        known = f"{CENTRAL[robots]} | {TA_HYBRID[robots]}"
        print(f"| {robots} | {run['last_delivery']:.0f} | {known} | {run['cpu']:.0f} s | {run['memory']:.0f} MB |")
        sys.stdout.flush()
        if options.judge:
            subprocess.run([sys.executable, CHECKER, path, report], check=True)


def run_office(options: argparse.Namespace, folder: Path) -> None:
    """Print the mean wait in the office with traffic control and without, for each seed. Files go into `folder`."""
    scenario = office(needed(options.data / "maps" / "office.building.yaml"))
    print("| Seed | Mean wait without | With traffic control | Ratio |\n|---|---|---|---|")
    ratios = []
    for seed in range(options.seeds):
        day = "--rate", 60, "--hours", options.hours, "--seed", seed
        without, controlled = (
            simulate(folder / "office.json", scenario | traffic, *day)["wait"]["mean"]
            for traffic in ({}, {"traffic": {"clearance": 0.6}})
        )
        ratios.append(controlled / without)
        print(f"| {seed} | {without:.0f} s | {controlled:.0f} s | {ratios[-1]:.2f} |", flush=True)
    print(f"Mean ratio: {statistics.fmean(ratios):.2f}")


def main() -> None:
    """Run the benchmark that the command line asks for, and print its figures."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("site", choices=["warehouse", "office"])
    parser.add_argument("--robots", type=int, nargs="+", choices=list(CENTRAL), default=list(CENTRAL))
    parser.add_argument("--judge", action="store_true", help="check the warehouse's tracks too")
    parser.add_argument("--hours", type=float, default=4)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        run = run_warehouse if options.site == "warehouse" else run_office
        run(options, Path(folder))


if __name__ == "__main__":
    main()
