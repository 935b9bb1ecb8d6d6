"""How soon `auto` answers. Every plan is validated, and a missed target gives exit status 1.

Run with `./mws exec python benchmarks/plan_speed.py`.
"""

import dataclasses
import logging.handlers
import random
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from data_folders import SCENARIOS
from loading import grid

from mws_core import Job, Plan, Problem, Robot, RobotState, Site, StepKey
from mws_core.rules.energy import charge_curve
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_sim.generators.floors import fleet_problem

ROOT = Path(__file__).resolve().parents[1]
SLOW = (80, 300)
Results = Iterator[tuple[str, bool]]
"""What a measurement yields: each finding in words, and whether it meets its target."""


def timed(problem: Problem, repeats: int = 1, **options: Any) -> tuple[list[float], Plan]:
    """The seconds of each whole call of `solve`, and the last plan."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        plan = solve(problem, **options)
        seconds.append(time.perf_counter() - began)
    if broken := violations(problem, plan):
        sys.exit(f"invalid plan: {broken[0]}")
    return seconds, plan


def under_way(problem: Problem, plan: Plan, now: float) -> Problem:
    """The problem as it stands `now` seconds into `plan`."""
    states = {}
    for robot in problem.robots:
        place = robot.start
        free = {"": 0.0}
        on_board: dict[str, dict[StepKey, float]] = {}
        actions = [action for action in plan.actions if action.robot == robot.name]
        for action in (action for action in actions if action.start < now):
            place = action.location or place
            # A charge can be broken off.
            free[action.machine] = 0.0 if action.type == "charge" else max(0.0, action.end - now)
            if action.job:
                on_board.setdefault(action.job, {})[action.step] = action.end - now
        curve = charge_curve(problem, robot, actions)
        charge = float(np.interp(now, *zip(*curve, strict=True))) if curve else None
        driving = sum(move.end - now for move in actions if move.type == "move" and move.start < now < move.end)
        states[robot.name] = RobotState(place, free.pop(""), free, on_board, charge=charge, driving=driving)
    return dataclasses.replace(problem, jobs=tuple(_shifted(job, now) for job in problem.jobs), states=states)


def _shifted(job: Job, now: float) -> Job:
    deadline = None if job.deadline is None else job.deadline - now
    return job.with_steps_shifted(now).model_copy(update={"release": max(0.0, job.release - now), "deadline": deadline})


def new_job() -> Results:
    """How soon one more job is in the plan of a large fleet at work, and whether a search then improves on it."""
    problem = fleet_problem(20, 201, 0, SLOW)
    earlier = dataclasses.replace(problem, jobs=problem.jobs[:-1])
    plan = solve(earlier, time_limit=1)
    problem = under_way(problem, plan, 200)
    seconds, first = timed(problem, 50, initial=plan, iterations=0)
    _, improved = timed(problem, initial=first, time_limit=1, workers=1)
    took = f"median {statistics.median(seconds) * 1000:.1f} ms, slowest of 50 {max(seconds) * 1000:.1f} ms"
    yield f"one new job into 20 robots and 200 jobs under way: {took}", max(seconds) <= 0.05
    gain = f"from {first.makespan:g} s to {improved.makespan:g} s"
    yield f"a second on one core then takes the makespan {gain}", improved.makespan < first.makespan


def scale() -> Results:
    """How soon a very large problem has its first plan, and how that time grows with the problem."""

    # A site of its own each time, so that the shortest paths are timed too.
    def first_plan(robots: int, jobs: int) -> float:
        problem = fleet_problem(robots, jobs, 0, SLOW)
        sites = (type(problem.site)(locations=problem.site.locations, lanes=problem.site.lanes) for _ in range(5))
        return statistics.median(timed(dataclasses.replace(problem, site=s), iterations=0)[0][0] for s in sites)

    large = first_plan(100, 2000)
    yield f"a first plan for 100 robots and 2,000 jobs: {large * 1000:.0f} ms", large <= 2
    for robots in (100, 10):
        ratio = large / first_plan(robots, 200)
        yield f"that is {ratio:.1f} times the time for {robots} robots and 200 jobs", ratio <= 20


def time_limits() -> Results:
    """Whether `solve` keeps to its time limit at each size, and the memory that it takes."""
    warnings = logging.handlers.BufferingHandler(100)
    logging.getLogger("mws_planner").addHandler(warnings)
    for robots, jobs in ((1, 10), (20, 200), (100, 2000)):
        for limit in (0.1, 1, 3):
            warnings.buffer.clear()
            (seconds,), plan = timed(fleet_problem(robots, jobs, 0, SLOW), time_limit=limit)
            took = f"{seconds:.3f} s, makespan {plan.makespan:g} s, bound {plan.lower_bound:g} s"
            held = seconds <= 1.1 * limit + 0.05
            # Only the first plan of the largest problem may outlast a limit, and only the shortest one.
            excused = bool(warnings.buffer) and (jobs, limit) == (2000, 0.1)
            note = "; over the limit, with a warning" if excused else ""
            yield f"{robots} robots, {jobs} jobs, limit {limit} s: {took}{note}", held or excused
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    yield f"peak memory of this process: {megabytes:.0f} MB", megabytes < 1000


def at_the_limits() -> Results:
    """The time and the memory for 20,000 jobs."""
    (seconds,), _ = timed(fleet_problem(20, 20_000, 0, SLOW), time_limit=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    yield (
        f"20 robots and 20,000 jobs, limit 1 s: {seconds:.1f} s, {megabytes:.0f} MB",
        seconds <= 5 and megabytes < 1000,
    )


def many_places() -> Results:
    """The memory for jobs that use 10,000 different places."""
    site = Site.model_validate(grid(100, 10_000))
    places = random.Random(0).sample(list(site.locations), len(site.locations))
    stops = [{"location": place, "duration": 10} for place in places]
    jobs = tuple(
        Job.model_validate({"id": f"job{n}", "fetch": [stops[n]], "deliver": [stops[n + 1]]})
        for n in range(0, len(stops), 2)
    )
    robots = tuple(Robot(name=f"robot{n}", start=places[n]) for n in range(20))
    (seconds,), _ = timed(Problem(site, robots, jobs), time_limit=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    yield f"20 robots and 10,000 places in use, limit 1 s: {seconds:.1f} s, {megabytes:.0f} MB", megabytes < 2000


def whole_command() -> Results:
    """How long `./mws plan` takes on the paper's example, its start included."""
    scenario = SCENARIOS / "three_lattes.yaml"
    seconds = []
    for _ in range(5):
        began = time.perf_counter()
        subprocess.run([ROOT / "mws", "plan", scenario], check=True, capture_output=True)
        seconds.append(time.perf_counter() - began)
    yield f"./mws plan three_lattes.yaml: median {statistics.median(seconds):.2f} s", statistics.median(seconds) < 2


if __name__ == "__main__":
    missed = False
    for measure in (new_job, scale, time_limits, at_the_limits, many_places, whole_command):
        for found, met in measure():
            print(f"{'met' if met else 'MISSED':6} {found}", flush=True)
            missed |= not met
    sys.exit(missed)
