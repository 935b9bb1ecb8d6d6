"""Other solvers, on every core for the same time as `auto`. Each gives a makespan, or infinity if it has no answer.

PyVRP is no dependency of the project: see benchmarks/README.md.
"""

import math
import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from ortools.sat.python import cp_model

from mws_core import Problem


def pyvrp_tour(problem: Problem, seconds: float, seed: int) -> float:
    """One robot's closed tour of fetches and deliveries. Each core runs PyVRP, which uses one, with its own seed."""
    cores = len(os.sched_getaffinity(0))
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        return min(pool.map(partial(_pyvrp_run, problem, seconds), range(seed * cores, (seed + 1) * cores)))


def _pyvrp_run(problem: Problem, seconds: float, seed: int) -> float:
    try:
        import pyvrp
        from pyvrp.stop import MaxRuntime
    except ImportError:
        raise SystemExit("this benchmark needs PyVRP 0.14: see benchmarks/README.md") from None
    places = problem.site.locations
    numbers = {name: i for i, name in enumerate(places)}
    times = problem.site.matrix(list(places)).astype(int)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(place.x, place.y) for place in places.values()],
        clients=[],
        depots=[pyvrp.Depot(numbers[problem.robots[0].start])],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[times],
        duration_matrices=[0 * times],
        shipments=[pyvrp.Shipment(numbers[j.fetch[0].location], numbers[j.deliver[0].location]) for j in problem.jobs],
    )
    return float(pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost())


def cp_sat_job_shop(problem: Problem, seconds: float, seed: int) -> float:
    """The usual model: an interval for each process, in its job's order, and no overlap on a machine."""
    model = cp_model.CpModel()
    horizon = round(sum(step.duration for job in problem.jobs for step in job.process))
    makespan = model.new_int_var(0, horizon, "")
    by_machine = defaultdict(list)
    for job in problem.jobs:
        end: cp_model.LinearExprT = 0
        for step in job.process:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= end)
            end = start + round(step.duration)
            by_machine[step.machine].append(model.new_fixed_size_interval_var(start, round(step.duration), ""))
        model.add(makespan >= end)
    for intervals in by_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = len(os.sched_getaffinity(0))
    solver.parameters.random_seed = seed
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else math.inf
