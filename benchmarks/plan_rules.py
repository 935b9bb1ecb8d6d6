"""`auto` with slots, freshness and batteries. Every plan is validated, and a missed target gives exit status 1.

Run with `./mws exec python benchmarks/plan_rules.py COMMAND`.
"""

import dataclasses
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer
from kept_results import kept
from plan_speed import timed, under_way
from verdicts import conclude, prove, valid

from mws_planner import Options, solve
from mws_planner.experiments.rushes import lunch_rush

ROOT = Path(__file__).resolve().parents[1]
SIZES = ((1, 3), (1, 4), (1, 5), (2, 4), (2, 5))
BATTERY_SIZES = ((1, 2), (1, 3), (1, 4), (2, 3), (2, 4))
"""Robots and jobs."""
RESOLUTION = 0.05
"""`exact` counts a charge in hundredths of a second."""
STEPS_PROGRAM = """
import dataclasses, time
from mws_planner import solve
from mws_planner.experiments.floors import fleet_problem
problems = [fleet_problem(robots, jobs, 1, (80, 300)) for robots, jobs in ((1, 10), (5, 50), (20, 200))]
limited = tuple(robot.model_copy(update={"capacity": 2}) for robot in problems[1].robots)
stops = tuple(job.model_copy(update={"fetch": (), "process": ()}) for job in problems[2].jobs)
problems += [dataclasses.replace(problems[1], robots=limited), dataclasses.replace(problems[1], jobs=stops[:50])]
for problem in problems:
    solve(problem, iterations=0)
    began = time.process_time()
    solve(problem, iterations=%d, workers=1)
    print(time.process_time() - began)
"""
"""Uses only what the release offers too."""

app = typer.Typer(help=__doc__, add_completion=False)
Keep = Annotated[Path | None, typer.Option(help="Keep CP-SAT's results in this folder, and use those that are there.")]


@app.command()
def small(
    batteries: bool = False,
    seconds: float = 0.2,
    count: int = 100,
    first_seed: int = 1000,
    proof_seconds: Annotated[float, typer.Option(help="Of processor time, for each proof.")] = 4,
    keep: Keep = None,
) -> None:
    """The first small lunch rushes whose optima `exact` proves. Those that it leaves unproven are counted apart."""
    matched: dict[bool, list[bool]] = {True: [], False: []}
    for seed in itertools.count(first_seed):
        robots, jobs = (BATTERY_SIZES if batteries else SIZES)[seed % len(SIZES)]
        problem = lunch_rush(robots, jobs, seed, batteries)
        ours = valid(problem, solve(problem, time_limit=seconds))
        proof = kept(keep, f"exact-{proof_seconds:g}", problem, lambda p: prove(p, proof_seconds))
        assert proof is not None
        matched[proof.optimal].append(ours.makespan <= proof.makespan + RESOLUTION)
        known = f"optimum {proof.makespan:.2f}" if proof.optimal else f"unproven {proof.makespan:.2f}"
        print(f"{seed} {robots}x{jobs}  auto {ours.makespan:.2f}  {known}", flush=True)
        if len(matched[True]) >= count:
            break
    print(f"{len(matched[False])} more are unproven; on {sum(matched[False])} of those, auto is no longer than exact")
    optimal = sum(matched[True])
    target = 0.9 if batteries else 0.98
    conclude(f"optimal on {optimal} of {count}, target {target:.0%}", optimal >= target * count)


@app.command()
def large(seed: int = 1000, long_seconds: float = 30, peer_seconds: float = 60, keep: Keep = None) -> None:
    """5 robots and 60 jobs with every rule: after 0.1 s, 1 s and a long run, and against CP-SAT alone."""
    from mws_planner.solvers.exact import solve_alone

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
def steps(release: str = "461348a", iterations: int = 10_000, rounds: int = 8) -> None:
    """Search steps a second of processor time on problems with none of these rules, beside those of a `release`."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", release, "ros2_ws/src"], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        runs = [(_seconds(Path(folder), iterations), _seconds(ROOT, iterations)) for _ in range(rounds)]
    theirs, ours = ([min(seconds) for seconds in zip(*side, strict=True)] for side in zip(*runs, strict=True))
    ratios = [old / new for old, new in zip(theirs, ours, strict=True)]
    print("steps a second over the release's:", " ".join(f"{ratio:.2f}" for ratio in ratios))
    conclude(f"the least is {min(ratios):.2f}, target 0.95", min(ratios) >= 0.95)


def _seconds(root: Path, iterations: int) -> list[float]:
    packages = os.pathsep.join(str(root / "ros2_ws" / "src" / name) for name in ("mws_core", "mws_planner"))
    command = [sys.executable, "-c", STEPS_PROGRAM % iterations]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": packages}, text=True)
    return [float(line) for line in printed.split()]


if __name__ == "__main__":
    app()
