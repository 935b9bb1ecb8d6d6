"""How well and how soon `auto` plans with stations. Every plan is validated, and a missed target gives exit status 1.

Every solver has one thread, and its time is that thread's processor time, which hardly feels a busy machine.
Run with `./mws exec python benchmarks/plan_stations.py COMMAND`.
"""

import csv
import dataclasses
import itertools
import math
import re
import statistics
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import typer
from data_folders import DEFAULT_DATA, needed
from ortools.sat.python import cp_model
from verdicts import conclude, valid

from mws_core import Plan, Problem
from mws_planner import Options, solve
from mws_planner.kernels import load_kernels
from mws_planner.stations import solver
from mws_sim.generators.stations import hotel_floor, shop, shop_scenario

app = typer.Typer(help=__doc__, no_args_is_help=True)


def planned(problem: Problem, seconds: float, seed: int = 0) -> Plan:
    """The plan after so many `seconds` of processor time."""
    load_kernels(for_stations=True)
    with mock.patch("mws_planner.options.time", SimpleNamespace(perf_counter=time.process_time)):
        plan = solver.solve(problem, Options(seconds, seed=seed, workers=1, started=time.process_time()))
    return valid(problem, plan)


def read_shop(path: Path) -> Problem:
    """A shop of Deroussi and Norre, in which machines 1 and 2 are alike, as are 3 and 4, and so on."""
    head, *rows = (line for line in needed(path).read_text().splitlines() if line.strip())
    jobs, machines, robots = map(int, head.split())

    def kind(machine: int) -> str:
        return f"m{(machine + 1) // 2}"

    first_choices = (re.findall(r"\(2 \((\d+) (\d+)\)", row) for row in rows[:jobs])
    routes = [[(kind(int(machine)), int(seconds)) for machine, seconds in steps] for steps in first_choices]
    travel = [list(map(int, row.split())) for row in rows[jobs:]]
    return shop_scenario(routes, [kind(n) for n in range(1, machines + 1)], travel, robots).problem()


def cp_sat_shop(problem: Problem, seconds: float) -> float:
    """The usual model's makespan: a machine for each step, a trip before it, and the vehicles' routes through those."""
    model = cp_model.CpModel()
    store = problem.robots[0].start
    places = list(problem.site.locations)
    times = [
        (a, b, round(problem.site.travel(places[a], places[b])))
        for a, b in itertools.product(range(len(places)), repeat=2)
    ]
    longest = max(drive for _, _, drive in times)
    horizon = sum(round(step.duration) + 2 * longest for job in problem.jobs for step in job.process)

    def drive(source: cp_model.IntVar, target: cp_model.IntVar) -> cp_model.IntVar:
        duration = model.new_int_var(0, longest, "")
        model.add_allowed_assignments([source, target, duration], times)
        return duration

    makespan = model.new_int_var(0, horizon, "")
    depot = model.new_constant(places.index(store))
    intervals: dict[str, list[cp_model.IntervalVar]] = {station.name: [] for station in problem.stations}
    trips = []
    for job in problem.jobs:
        source = depot
        ready: cp_model.LinearExprT = 0
        for step in job.process:
            target = model.new_int_var(0, len(places), "")
            departure, start = (model.new_int_var(0, horizon, "") for _ in range(2))
            arrival = departure + drive(source, target)
            model.add(departure >= ready)
            model.add(start >= arrival)
            chosen = {
                s: model.new_bool_var("")
                for s in range(len(problem.stations))
                if step.machine in problem.stations[s].machines
            }
            model.add_exactly_one(chosen.values())
            for number, is_chosen in chosen.items():
                station = problem.stations[number]
                model.add(target == places.index(station.location)).only_enforce_if(is_chosen)
                intervals[station.name].append(
                    model.new_optional_fixed_size_interval_var(start, round(step.duration), is_chosen, "")
                )
            trips.append((source, target, departure, arrival))
            source, ready = target, start + round(step.duration)
        model.add(makespan >= ready)
    for own in intervals.values():
        model.add_no_overlap(own)
    arcs = []
    nodes = [(depot, depot, 0, 0), *trips]
    for (a, (_, left_at, _, arrival)), (b, (source, _, departure, _)) in itertools.permutations(enumerate(nodes), 2):
        arcs.append((a, b, model.new_bool_var("")))
        if b:
            model.add(departure >= arrival + drive(left_at, source)).only_enforce_if(arcs[-1][2])
    model.add_multiple_circuit(arcs)
    model.add(sum(follows for a, _, follows in arcs if a == 0) <= len(problem.robots))
    model.minimize(makespan)
    return _least_in(model, seconds)


def _least_in(model: cp_model.CpModel, seconds: float) -> float:
    peer = cp_model.CpSolver()
    peer.parameters.num_workers = 1
    until = time.process_time() + seconds
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(peer.solve, model)
        while wait([run], timeout=0.02).not_done:
            if time.process_time() >= until:
                peer.stop_search()
    return peer.objective_value if run.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf


@app.command()
def shops(data: Path = DEFAULT_DATA, seconds: float = 1, seeds: int = 1) -> None:
    """The ten published shops with vehicles, against their optima and a plain CP-SAT model."""
    folder = data / "benchmarks" / "transport"
    met = True
    for row in csv.DictReader(needed(folder / "optima.csv").read_text().splitlines()):
        problem = read_shop(folder / row["file"])
        found = [planned(problem, seconds, seed).makespan for seed in range(seeds)]
        peer = cp_sat_shop(problem, seconds)
        print(f"{row['file']}: optimum {row['optimum']}, auto {found}, CP-SAT {peer:g}", flush=True)
        met &= max(found) <= min(float(row["optimum"]), peer)
    conclude("every shop optimal, and none longer than CP-SAT's", met)


@app.command()
def generated_shops(count: int = 10, seconds: float = 1) -> None:
    """Random shops of other shapes, against a plain CP-SAT model."""
    met = True
    for seed in range(100, 100 + count):
        problem = shop(seed, jobs=5 + seed % 6, copies=1 + seed % 2, robots=2 + seed % 3 // 2).problem()
        found, peer = planned(problem, seconds).makespan, cp_sat_shop(problem, seconds)
        print(f"shop {seed}: auto {found:g}, CP-SAT {peer:g}", flush=True)
        met &= found <= peer
    conclude("none longer than CP-SAT's", met)


@app.command()
def new_order(every_rule: bool = False) -> None:
    """One more job into the plan of 10 robots, 5 stations and 200 jobs."""
    problem = hotel_floor(10, jobs=220, every_rule=every_rule).problem()
    known = problem.jobs[:200]
    plan = planned(dataclasses.replace(problem, jobs=known), 1)
    seconds = []
    for job in problem.jobs[200:]:
        longer = dataclasses.replace(problem, jobs=(*known, job))
        began = time.process_time()
        repaired = solve(longer, initial=plan, iterations=0)
        seconds.append(time.process_time() - began)
        valid(longer, repaired)
    print(f"median {statistics.median(seconds) * 1000:.0f} ms, slowest of {len(seconds)} {max(seconds) * 1000:.0f} ms")
    conclude("a new order in 50 ms", max(seconds) <= 0.05)


@app.command()
def large(floors: int = 3, first: int = 10, every_rule: bool = False) -> None:
    """10 robots, 5 stations and 200 jobs: the plan at 1 s against that at 30 s."""
    excesses = []
    for seed in range(first, first + floors):
        problem = hotel_floor(seed, every_rule=every_rule).problem()
        quick, slow = (planned(problem, seconds).makespan for seconds in (1, 30))
        excesses.append(quick / slow - 1)
        print(f"floor {seed}: {quick:.0f} s at 1 s and {slow:.0f} s at 30 s, {excesses[-1]:.1%} over", flush=True)
    conclude("each plan at 1 s within 3% of that at 30 s", max(excesses) <= 0.03)


if __name__ == "__main__":
    app()
