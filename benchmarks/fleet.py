"""The whole fleet on real DDS: 20 simulated robots and 1,000 orders, of which 200 come in one burst.

./mws exec python benchmarks/fleet.py [--robots N] [--orders N] [--burst N] [--rate ORDERS_A_SECOND]
"""

import argparse
import json
import multiprocessing
import os
import random
import sqlite3
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mws_cli.testing import LiveFleet
from mws_core import Order
from mws_core.protocol import OPEN_STATES, JobFilter, TemporalPlan
from mws_ros import topics
from mws_ros.client import FleetClient
from mws_sim.generators.floors import floor

TIME_SCALE = 20


def write_scenario(path: Path, robots: int, rng: random.Random) -> list[str]:
    """Write a floor with so many `robots` and three meals to `path`. Return the places to deliver to."""
    site = floor(0)
    places = list(site.places)
    meal = {"process": [{"machine": "oven", "duration": 30}], "deliver": [{"duration": 5}]}
    products = {
        f"meal_{n}": meal | {"fetch": [{"item": "tray", "location": place, "duration": 5}]}
        for n, place in enumerate(rng.sample(places, 3))
    }
    fleet = [{"name": f"robot_{n}", "start": rng.choice(places), "machines": ["oven"]} for n in range(robots)]
    inline = site.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    path.write_text(json.dumps({"version": 1, "site": inline, "robots": fleet, "products": products}))
    return places


def cpu_seconds(pid: int) -> float:
    """The processor time that the process `pid` has used so far."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(pid: int) -> float:
    """The resident memory of the process `pid`."""
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def percentile(values: list[float], share: int) -> float:
    """The value that `share` percent of the `values` lie under."""
    return statistics.quantiles(values, n=100, method="inclusive")[share - 1]


def bare_commit(folder: Path) -> float:
    """The seconds that storing anything at all takes on the disk of `folder`, as the yardstick for a submission."""
    sql = sqlite3.connect(folder / "yardstick.sqlite")
    sql.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (x)")
    began = time.monotonic()
    for n in range(100):
        with sql:
            sql.execute("INSERT INTO t VALUES (?)", (n,))
    return (time.monotonic() - began) / 100


def place_orders(places: list[str], options: argparse.Namespace) -> tuple[dict[str, float], list[float]]:
    """Return when each job was ordered, and how long each answer took. In a process that does nothing else."""
    rng = random.Random(1)
    ordered = {}
    answers = []
    burst = range(options.orders // 5, options.orders // 5 + options.burst)
    with FleetClient(timeout=60) as client:
        client.submit([])  # discovery is not part of an answer
        for n in range(options.orders):
            if n not in burst:
                time.sleep(rng.expovariate(options.rate))
            order = Order(product=f"meal_{rng.randrange(3)}", deliver_to=rng.choice(places))
            began = time.monotonic()
            ordered[client.submit([order])[0]] = began
            answers.append(time.monotonic() - began)
    return ordered, answers


def measure(folder: Path, options: argparse.Namespace) -> None:
    """Run the fleet with its files in `folder`, place the orders, and print latencies, processor use and memory."""
    rng = random.Random(0)
    places = write_scenario(folder / "fleet.json", options.robots, rng)
    with LiveFleet(folder, folder / "fleet.json", "--time-scale", TIME_SCALE, patience=600) as fleet:
        fleet.wait(lambda: fleet.fleet and all(robot.state == "idle" for robot in fleet.fleet.robots), "every robot")
        nodes = fleet.processes()
        executors = [pid for name, pid in nodes.items() if name.startswith("robot_")]
        planned: dict[str, float] = {}

        def note(plan: TemporalPlan) -> None:
            now = time.monotonic()
            for forecast in plan.forecasts:
                planned.setdefault(forecast.job, now)

        fleet.client.subscribe(topics.PLAN, note)
        time.sleep(3)
        before = list(map(cpu_seconds, executors))
        time.sleep(10)
        idle = [(cpu_seconds(pid) - used) / 10 for pid, used in zip(executors, before, strict=True)]

        memory = []
        used = {name: cpu_seconds(pid) for name, pid in nodes.items()}
        started = time.monotonic()
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            customers = pool.submit(place_orders, places, options)
            for count in options.orders * 6 // 10, options.orders * 8 // 10, options.orders:
                while len(planned) < count and not customers.done():
                    time.sleep(0.5)
                memory.append((count, {name: megabytes(pid) for name, pid in nodes.items()}))
            ordered, answers = customers.result()
        while fleet.client.list_jobs(JobFilter(states=OPEN_STATES, limit=1)).total:
            time.sleep(1)
        took = time.monotonic() - started
        cores = {name: (cpu_seconds(pid) - used[name]) / took for name, pid in nodes.items()}
        delivered = {status.job.id for status in fleet.client.all_jobs(JobFilter(states=("delivered",)))}
        steps = [(a.job, a.step) for event in fleet.events for a in event.done if a.job]

    print(f"{len(delivered & ordered.keys())} of {len(ordered)} orders delivered in {took:.0f} s", end="; ")
    print(f"{len(steps)} steps, {len(steps) - len(set(steps))} of them repeats")
    median = statistics.median(answers)
    commit = bare_commit(folder)
    print(f"answer to an order: median {median * 1e3:.1f} ms ({median / commit:.1f} bare SQLite commits)", end=", ")
    print(f"99th percentile {percentile(answers, 99) * 1e3:.1f} ms")
    waits = [planned[job] - began for job, began in ordered.items() if job in planned]
    print(f"order to first plan ({len(waits)} orders): median {statistics.median(waits) * 1e3:.0f} ms", end=", ")
    print(f"95th percentile {percentile(waits, 95) * 1e3:.0f} ms")
    print(f"idle executor: {statistics.mean(idle):.1%} of a core, at most {max(idle):.1%}")
    for name in "job_queue", "planner", "robot_0":
        sizes = ", ".join(f"{sample[name]:.1f} MB at order {n}" for n, sample in memory)
        print(f"{name}: {cores[name]:.0%} of a core; {sizes}")


def main() -> None:
    """Run the benchmark that the command line asks for, and print its figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in ("robots", 20), ("orders", 1000), ("burst", 200), ("rate", 5.0):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), parser.parse_args())


if __name__ == "__main__":
    main()
