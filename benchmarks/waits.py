"""How long customers wait in a stream of orders, in simulated time. It exits with 1 where a target is missed.

./mws exec python benchmarks/waits.py warehouse [--rows 30:1 50:2] [--no-standby] [--judge]
./mws exec python benchmarks/waits.py days [--seeds N] [--hours H]
./mws exec python benchmarks/waits.py promises [--seeds N] [--hours H]
./mws exec python benchmarks/waits.py new-order
"""

import argparse
import csv
import dataclasses
import gc
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import traffic
from corridor_days import corridor_floor, day_of_orders
from data_folders import DEFAULT_DATA, needed

from mws_core import Order, Problem, Scenario
from mws_core.protocol import TemporalPlan
from mws_planner import objective, solve
from mws_sim import SimulatedFleet
from mws_sim.demand import Arrival
from mws_sim.experiments.overlap.first_come import FirstComeFirstServed
from mws_sim.figures import figures_of
from mws_sim.outcome import Outcome
from mws_sim.run import PACE, POLICY, run_fleet, simulate

RATES = (20, 50, 80)
FORESIGHT_ITERATIONS = 100_000
BUSY_FLOORS = ((0.8, 200), (0.3, 85))
"""Speeds in m/s, each with the orders an hour that keep four robots about 80% busy."""


def warehouse(options: argparse.Namespace) -> bool:
    """The tasks of Ma et al. 2017, each known only from its release, against the published online methods."""
    folder = options.data / "benchmarks" / "mapd"
    print("| Robots | Tasks a second | Sum of waits | Over the best | Over CENTRAL | CPU | Memory |")
    print("|---|---|---|---|---|---|---|")
    ratios = []
    for row in csv.DictReader(needed(folder / "online.csv").read_text().splitlines()):
        rate = row["tasks"].removeprefix("kiva-").removesuffix(".task")
        if options.rows and f"{row['robots']}:{rate}" not in options.rows:
            continue
        scenario = traffic.warehouse(folder, int(row["robots"]), row["tasks"])
        scenario["dispatch"] = {"standby": not options.no_standby}
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "warehouse.json")
            report = Path(scratch, "report.json")
            run = traffic.simulate(path, scenario, "--online", *(("--report", report) if options.judge else ()))
            if options.judge:
                subprocess.run([sys.executable, traffic.CHECKER, path, report], check=True, stdout=sys.stderr)
        total = run["wait"]["mean"] * run["delivered"]
        ratios.append(total / int(row["best_sum_of_waits"]))
        against = f"{ratios[-1]:.2f} | {total / int(row['central_sum_of_waits']):.2f}"
        effort = f"{run['cpu']:.0f} s | {run['memory']:.0f} MB"
        print(f"| {row['robots']} | {rate} | {total:,.0f} | {against} | {effort} |", flush=True)
    if not ratios:
        raise SystemExit("online.csv has none of these rows; write one as ROBOTS:RATE, such as 30:0.5")
    print(f"Over the best: mean {statistics.fmean(ratios):.2f} (target 1.00), worst {max(ratios):.2f} (target 1.08)")
    return statistics.fmean(ratios) <= 1 and max(ratios) <= 1.08


def days(options: argparse.Namespace) -> bool:
    """Generated days, against a plan that knows every order beforehand and against first-come dispatch."""
    print(
        "| Orders an hour | Foresight | mws | With traffic control | With no standby | First come | 95th percentiles |"
    )
    print("|---|---|---|---|---|---|---|")
    ratios = []
    for rate in RATES:
        means, tails = np.mean([_day(rate, options.hours, seed) for seed in range(options.seeds)], axis=0)
        foresight, free, controlled, _, first_come = means
        ratios.append((free / foresight, controlled / foresight, first_come / free))
        waits = " | ".join(f"{mean:.0f} s" for mean in means)
        print(f"| {rate} | {waits} | {', '.join(f'{tail:.0f}' for tail in tails[1:])} s |", flush=True)
    free, controlled, first_come = np.mean(ratios, axis=0)
    print(f"Over foresight: {free:.2f} (target 1.20), and {controlled:.2f} with traffic control (target 1.30)")
    print(f"First come over mws: {first_come:.2f} (target at least 1.20)")
    return bool(free <= 1.2 and controlled <= 1.3 and first_come >= 1.2)


def promises(options: argparse.Namespace) -> bool:
    """How often the arrival that is first promised holds, in a busy fleet under traffic control."""
    print("| Speed | Orders | Robots busy | Mean wait | Within a minute or a tenth of the wait |")
    print("|---|---|---|---|---|")
    shares = []
    for speed, rate in BUSY_FLOORS:
        busy: list[float] = []
        waits: list[float] = []
        kept: list[bool] = []
        for seed in range(options.seeds):
            scenario = corridor_floor(seed, traffic=True, speed=speed)
            arrivals = day_of_orders(scenario, rate, options.hours, seed)
            outcome, promised = _run_with_promises(scenario, arrivals)
            arrived = {action.job: action.start for action in outcome.plan.actions if action.type == "deliver"}
            busy += [1 - robot.standing for robot in figures_of(outcome).robots.values()]
            for arrival in arrivals:
                waits.append(arrived[arrival.job_id] - arrival.time)
                kept.append(abs(arrived[arrival.job_id] - promised[arrival.job_id]) <= max(60, waits[-1] / 10))
        shares.append(statistics.fmean(kept))
        load = f"{len(kept)} | {statistics.fmean(busy):.0%} | {statistics.fmean(waits):.0f} s"
        print(f"| {speed} m/s | {load} | {shares[-1]:.0%} |", flush=True)
    print("The target is 90%.")
    return min(shares) >= 0.9


def new_order(_: argparse.Namespace) -> bool:
    """The processor time of the whole fleet from an order to the first plan that has it, for 20 robots with standby."""
    slowest = 0.0
    for name, deliver_in in ("wanted now", None), ("booked for tomorrow", 86_400):
        scenario = corridor_floor(0, traffic=True, robots=20)
        orders = [order for _, order in day_of_orders(scenario, per_hour=300, hours=1, seed=0)]
        fleet = SimulatedFleet(scenario, POLICY, PACE, latency=0.001)
        for order in orders[:200]:
            fleet.submit(order.model_copy(update={"deliver_in": deliver_in}))
        fleet.world.run(30)
        gc.freeze()  # as a live node does
        seconds = [_seconds_to_plan(fleet, order) for order in orders[200:220]]
        slowest = max(slowest, *seconds)
        print(f"Beside 200 jobs {name}: median {statistics.median(seconds):.3f} s, slowest {max(seconds):.3f} s")
    print("The target is 0.050 s.")
    return slowest <= 0.05


def _seconds_to_plan(fleet: SimulatedFleet, order: Order) -> float:
    """The search that follows the plan does not count, as a live planner has it on another thread."""
    planned_at = []

    def note(plan: TemporalPlan) -> None:
        if any(forecast.job == order.given_id for forecast in plan.forecasts):
            planned_at.append(time.process_time())

    fleet.on_plan = note
    began = time.process_time()
    fleet.submit(order)
    fleet.world.run(2)
    return planned_at[0] - began


def _day(rate: int, hours: float, seed: int) -> tuple[list[float], list[float]]:
    """The mean waits of one day, and their 95th percentiles, in the order of the table's columns."""
    arrivals = day_of_orders(corridor_floor(seed), rate, hours, seed)
    parked = corridor_floor(seed, standby=False)
    first_come = SimulatedFleet(parked, FirstComeFirstServed(**dataclasses.asdict(POLICY)), PACE, latency=0.001)
    outcomes = [
        simulate(corridor_floor(seed), arrivals),
        simulate(corridor_floor(seed, traffic=True), arrivals),
        simulate(parked, arrivals),
        run_fleet(first_come, arrivals),
    ]
    waits = [[_with_foresight(parked, arrivals)], *(_waits(outcome, arrivals) for outcome in outcomes)]
    return [statistics.fmean(own) for own in waits], [float(np.percentile(own, 95)) for own in waits]


def _waits(outcome: Outcome, arrivals: Sequence[Arrival]) -> list[float]:
    delivered_at = outcome.delivered_at()
    return [delivered_at[arrival.job_id] - arrival.time for arrival in arrivals]


def _with_foresight(scenario: Scenario, arrivals: Sequence[Arrival]) -> float:
    """The mean wait in one plan for the whole day, in which each job is due at its release."""
    jobs = tuple(
        order.draft(scenario.products, order.given_id or "").model_copy(update={"release": at, "deadline": at})
        for at, order in arrivals
    )
    problem = Problem(scenario.site, scenario.robots, jobs)
    return objective(problem, solve(problem, iterations=FORESIGHT_ITERATIONS, workers=1)).lateness / len(jobs)


def _run_with_promises(scenario: Scenario, arrivals: Sequence[Arrival]) -> tuple[Outcome, dict[str, float]]:
    """A run, and by job the first arrival that a plan gave for it."""
    promised: dict[str, float] = {}

    def note(plan: TemporalPlan) -> None:
        timed = {forecast.job: forecast.arrival for forecast in plan.forecasts if not forecast.waiting}
        promised.update(timed | promised)

    def listen(fleet: SimulatedFleet) -> None:
        fleet.on_plan = note

    return simulate(scenario, arrivals, prepare=listen), promised


def main() -> int:
    """Run the benchmark that the command line asks for, and print its figures. Return the exit status."""
    benchmarks = {"warehouse": warehouse, "days": days, "promises": promises, "new-order": new_order}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmark", choices=list(benchmarks))
    parser.add_argument("--rows", nargs="+", metavar="ROBOTS:RATE", help="of the warehouse; by default all")
    parser.add_argument("--no-standby", action="store_true", help="the warehouse's idle robots go to their parkings")
    parser.add_argument("--judge", action="store_true", help="check the warehouse's tracks too")
    parser.add_argument("--hours", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA)
    options = parser.parse_args()
    return 0 if benchmarks[options.benchmark](options) else 1


if __name__ == "__main__":
    sys.exit(main())
