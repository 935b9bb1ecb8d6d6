"""`auto` with slots, freshness and batteries. Every plan is validated, and a missed target gives exit status 1.

Run with `./mws exec python benchmarks/plan_rules.py COMMAND`.
"""

import contextlib
import dataclasses
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer
from kept_results import kept
from plan_speed import timed, under_way
from verdicts import conclude, prove, valid

from mws_planner import Options, solve
from mws_sim.generators.rushes import lunch_rush

ROOT = Path(__file__).resolve().parents[1]
SIZES = ((1, 3), (1, 4), (1, 5), (2, 4), (2, 5))
BATTERY_SIZES = ((1, 2), (1, 3), (2, 2), (2, 3), (3, 3))
"""Robots and jobs. With batteries, a proof of four jobs often takes minutes."""
RESOLUTION = 0.05
"""`exact` counts a charge in hundredths of a second."""
STEPS_PROGRAM = """
import dataclasses, sys, time
from mws_planner import solve
from mws_planner.experiments.floors import fleet_problem
problems = [fleet_problem(robots, jobs, 1, (80, 300)) for robots, jobs in ((1, 10), (5, 50), (20, 200))]
limited = tuple(robot.model_copy(update={"capacity": 2}) for robot in problems[1].robots)
stops = tuple(job.model_copy(update={"fetch": (), "process": ()}) for job in problems[2].jobs)
problems += [dataclasses.replace(problems[1], robots=limited), dataclasses.replace(problems[1], jobs=stops[:50])]
for problem in problems:
    solve(problem, iterations=0)
for line in sys.stdin:
    number, iterations, seed = map(int, line.split())
    began = time.process_time()
    solve(problems[number], iterations=iterations, seed=seed, workers=1)
    print(time.process_time() - began, flush=True)
"""
"""Times one search for each line that it reads. Uses only what the release offers too."""
STEPS_PROBLEMS = "1x10", "5x50", "20x200", "5x50 of capacity 2", "5x50 with stops only"

app = typer.Typer(help=__doc__, add_completion=False)
Keep = Annotated[Path | None, typer.Option(help="Keep CP-SAT's results in this folder, and use those that are there.")]


@app.command()
def small(
    batteries: bool = False,
    seconds: float = 0.2,
    count: int = 100,
    first_seed: int = 1000,
    proof_seconds: Annotated[float, typer.Option(help="For each proof, on one core.")] = 60,
    keep: Keep = None,
) -> None:
    """Small lunch rushes, against the optima that `exact` proves. One that it leaves unproven counts as missed.

    With batteries, a problem whose optimum has no charge is passed over.
    """
    matched: list[bool] = []
    for seed in itertools.count(first_seed):
        robots, jobs = (BATTERY_SIZES if batteries else SIZES)[seed % len(SIZES)]
        problem = lunch_rush(robots, jobs, seed, batteries)
        proof = kept(keep, "exact", problem, lambda p: prove(p, time_limit=proof_seconds, workers=1))
        assert proof is not None
        if batteries and proof.optimal and not any(action.type == "charge" for action in proof.actions):
            continue
        ours = valid(problem, solve(problem, time_limit=seconds))
        matched.append(proof.optimal and ours.makespan <= proof.makespan + RESOLUTION)
        known = f"optimum {proof.makespan:.2f}" if proof.optimal else f"unproven {proof.makespan:.2f}"
        print(f"{seed} {robots}x{jobs}  auto {ours.makespan:.2f}  {known}", flush=True)
        if len(matched) >= count:
            break
    optimal = sum(matched)
    target = 0.9 if batteries else 0.98
    conclude(f"optimal on {optimal} of {count}, target {target:.0%}", optimal >= target * count)


@app.command()
def large(seed: int = 1000, long_seconds: float = 30, peer_seconds: float = 60, keep: Keep = None) -> None:
    """5 robots and 60 jobs with every rule: after 0.1 s, 1 s and a long run, and against CP-SAT alone."""
    from mws_planner.exact.solver import solve_alone

    problem = lunch_rush(5, 60, seed, batteries=True)
    hasty, usual, long = (valid(problem, solve(problem, time_limit=limit)) for limit in (0.1, 1, long_seconds))
    peer = kept(keep, f"cp-sat-{peer_seconds:g}", problem, lambda p: solve_alone(p, Options(time_limit=peer_seconds)))
    theirs = f"{valid(problem, peer).makespan:.0f}" if peer else "no plan"
    print(f"0.1 s: {hasty.makespan:.0f}  1 s: {usual.makespan:.0f}  long: {long.makespan:.0f}  CP-SAT: {theirs}")
    ratio = usual.makespan / long.makespan
    never_longer = peer is None or usual.makespan <= peer.makespan
    conclude(
        f"1 s is {ratio:.3f} of the long run (target 1.02), and no longer than CP-SAT", ratio <= 1.02 and never_longer
    )


@app.command()
def new_job(seed: int = 1000) -> None:
    """One new job into 20 robots and 200 jobs under way, with every rule."""
    problem = lunch_rush(20, 201, seed, batteries=True)
    earlier = dataclasses.replace(problem, jobs=problem.jobs[:-1])
    plan = solve(earlier, time_limit=1)
    seconds, _ = timed(under_way(problem, plan, 200), 50, initial=plan, iterations=0)
    took = f"median {statistics.median(seconds) * 1000:.1f} ms, slowest of 50 {max(seconds) * 1000:.1f} ms"
    conclude(f"{took}, target 50 ms", max(seconds) <= 0.05)


@app.command()
def steps(release: str = "461348a", iterations: int = 10_000, rounds: int = 15) -> None:
    """Search steps a second of processor time on problems with none of these rules, beside those of a `release`.

    A machine's speed drifts, so the two alternate run by run, and each figure is the median of the pairs' ratios.
    """
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", release, "ros2_ws/src"], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        with _timer(Path(folder), iterations) as theirs, _timer(ROOT, iterations) as ours:
            for number, name in enumerate(STEPS_PROBLEMS):
                pairs = sorted(theirs(number, seed) / ours(number, seed) for seed in range(rounds))
                ratios.append(statistics.median(pairs))
                print(f"{name}: {ratios[-1]:.2f} of the release's, in pairs from {pairs[0]:.2f} to {pairs[-1]:.2f}")
    conclude(f"the least is {min(ratios):.2f}, target 0.95", min(ratios) >= 0.95)


@contextlib.contextmanager
def _timer(root: Path, iterations: int) -> Iterator[Callable[[int, int], float]]:
    """Gives the seconds that the planner under `root` takes, for a problem's number and a seed."""
    packages = os.pathsep.join(map(str, sorted(root.glob("ros2_ws/src/mws_*"))))
    command = [sys.executable, "-c", STEPS_PROGRAM]
    environment = os.environ | {"PYTHONPATH": packages}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True) as child:

        def seconds(number: int, seed: int) -> float:
            assert child.stdout
            print(number, iterations, seed, file=child.stdin, flush=True)
            return float(child.stdout.readline())

        yield seconds


if __name__ == "__main__":
    app()
