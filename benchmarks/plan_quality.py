"""How good `auto`'s plans are for their time. Every plan is validated, and a missed target gives exit status 1.

Run with `./mws exec python benchmarks/plan_quality.py COMMAND`. Public instances are read from `--data`.
"""

import csv
import math
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer
from data_folders import DEFAULT_DATA, SCENARIOS, needed
from peers import cp_sat_job_shop, pyvrp_tour
from routing_instances import read_job_shop, read_pickups, read_tours
from traffic import warehouse
from verdicts import conclude, prove, valid

from mws_core import InputError, Plan, Problem, Scenario, load_scenario
from mws_planner import Options, lower_bound, solve
from mws_sim.generators.floors import fleet_problem

SMALL_SIZES = ((1, 3), (1, 4), (1, 5), (2, 4), (2, 5))
"""Robots and jobs."""

app = typer.Typer(help=__doc__, add_completion=False)
Only = Annotated[str, typer.Option(help="Run only the files whose name holds this.")]
Data = Annotated[Path, typer.Option(help="The folder of other people's instances.")]


@app.command()
def floors(seconds: float = 1, seeds: int = 1, only: Only = "") -> None:
    """The generated floors, against their best known makespans."""
    ratios = []
    for row in _best_known(SCENARIOS, only):
        problem = load_scenario(SCENARIOS / row["file"]).problem()
        ratios += [_ratio(row, _plan(problem, seconds, seed)) for seed in range(seeds)]
    _judge(ratios, mean=1.005, worst=1.02)


@app.command()
def cp_sat(seconds: float = 1, peer_seconds: float = 60, only: Only = "") -> None:
    """The same floors, against CP-SAT with no plan to start from."""
    from mws_planner.exact.solver import solve_alone

    never_longer = True
    for row in _best_known(SCENARIOS, only):
        problem = load_scenario(SCENARIOS / row["file"]).problem()
        ours = _plan(problem, seconds)
        try:
            peer = solve_alone(problem, Options(time_limit=peer_seconds))
        except InputError as refusal:
            print(f"{row['file']:26} auto {ours.makespan:g}  CP-SAT refused: {refusal}")
            continue
        theirs = f"{valid(problem, peer).makespan:g}{' (proven)' * peer.optimal}" if peer else "no plan"
        print(f"{row['file']:26} auto {ours.makespan:g}  CP-SAT {theirs}", flush=True)
        never_longer &= peer is None or ours.makespan <= peer.makespan + 1e-6
    conclude("never longer than CP-SAT", never_longer)


@app.command()
def small(seconds: float = 0.1, count: int = 100, first_seed: int = 2000) -> None:
    """Small floors, against the optima that `exact` proves."""
    optimal = 0
    for i in range(count):
        robots, jobs = SMALL_SIZES[i % len(SMALL_SIZES)]
        problem = fleet_problem(robots, jobs, first_seed + i, process=(80, 300) if i % 2 else (1, 100))
        ours, proof = _plan(problem, seconds), _prove(problem)
        optimal += ours.makespan <= proof.makespan
        print(f"{i:3} {robots}x{jobs}  auto {ours.makespan:g}  optimum {proof.makespan:g}", flush=True)
    conclude(f"optimal on {optimal} of {count}, target 99%", optimal >= 0.99 * count)


@app.command()
def pickups(seconds: float = 5, seed: int = 0, only: Only = "", data: Data = DEFAULT_DATA) -> None:
    """Pickup and delivery tours, against their published lengths."""
    rows = [row for row in _best_known(data / "benchmarks", only) if row["file"].startswith("pdtsp")]
    problems = (read_pickups(data / "benchmarks" / row["file"], int(row["robots"])) for row in rows)
    _judge([_ratio(row, _plan(problem, seconds, seed)) for row, problem in zip(rows, problems, strict=True)], 1.005)


@app.command()
def tours(seconds: float = 10, seed: int = 0, only: Only = "", data: Data = DEFAULT_DATA) -> None:
    """Min-max tours, against their published lengths."""
    rows = [row for row in _best_known(data / "benchmarks", only) if row["file"].startswith("mtsp")]
    problems = (read_tours(data / "benchmarks" / row["file"], int(row["robots"])) for row in rows)
    ratios = [_ratio(row, _plan(problem, seconds, seed)) for row, problem in zip(rows, problems, strict=True)]
    _judge(ratios, mean=1.003, worst=1.015)


@app.command()
def long_pickups(seconds: float = 5, seed: int = 0, only: Only = "", data: Data = DEFAULT_DATA) -> None:
    """Long pickup and delivery tours, against their published lengths and PyVRP, which must be installed."""
    rows = [row for row in _best_known(data / "benchmarks", only) if row["file"].startswith("renaud")]
    problems = [read_pickups(data / "benchmarks" / row["file"], 1) for row in rows]
    _race(list(zip(rows, problems, strict=True)), seconds, seed, "PyVRP", pyvrp_tour)


@app.command()
def job_shops(seconds: float = 5, seed: int = 0, only: Only = "", data: Data = DEFAULT_DATA) -> None:
    """Job shops, against their optima and CP-SAT's own job-shop model."""
    rows = [row for row in _best_known(data / "benchmarks", only) if row["file"].startswith("jobshop")]
    problems = [read_job_shop(data / "benchmarks" / row["file"]) for row in rows]
    _race(list(zip(rows, problems, strict=True)), seconds, seed, "CP-SAT", cp_sat_job_shop)


@app.command()
def one_at_a_time(seconds: float = 1, seed: int = 0, data: Data = DEFAULT_DATA) -> None:
    """The warehouse's 500 jobs for 10 robots that carry one each, with no traffic."""
    written = warehouse(data / "benchmarks" / "mapd", 10)
    del written["traffic"]
    plan = _plan(Scenario.model_validate(written).problem(), seconds, seed)
    found = f"makespan {plan.makespan:g} (target 1030), bound {plan.lower_bound:g} (target over 900)"
    conclude(found, plan.makespan <= 1030 and plan.lower_bound > 900)


@app.command()
def bound(seconds: float = 1) -> None:
    """How far the bound that comes with a plan lies under it, on the floors; and the instant one, of a replan."""
    gaps = []
    for row in _best_known(SCENARIOS, ""):
        problem = load_scenario(SCENARIOS / row["file"]).problem()
        plan = _plan(problem, seconds)
        gaps.append(1 - plan.lower_bound / plan.makespan)
        found = f"auto {plan.makespan:g}  bound {plan.lower_bound:g}  {gaps[-1]:.1%} under"
        instant = f"instant bound {1 - lower_bound(problem) / plan.makespan:.1%} under"
        print(f"{row['file']:26} {found}  {instant}  {plan.solve_time:.2f} s", flush=True)
    conclude(f"mean {statistics.fmean(gaps):.1%} under, target 5%", statistics.fmean(gaps) <= 0.05)


def _race(
    instances: list[tuple[dict[str, str], Problem]],
    seconds: float,
    seed: int,
    name: str,
    peer: Callable[[Problem, float, int], float],
) -> None:
    """`auto` and then a peer on each instance, with the same cores and time."""
    if not instances:
        raise SystemExit("no file matches")
    ratios = []
    leads = []
    for row, problem in instances:
        plan = _plan(problem, seconds, seed)
        ratios.append(_ratio(row, plan))
        theirs = peer(problem, seconds, seed)
        leads.append(theirs - plan.makespan)
        print(f"{name:>26} {theirs:9.2f}{'':17} ratio {theirs / float(row['best_known']):.4f}", flush=True)
    shorter = sum(lead > 0 for lead in leads)
    longer = sum(lead < 0 for lead in leads)
    mean = statistics.fmean(ratios)
    found = f"mean {mean:.4f} (target 1.01), worst {max(ratios):.4f}"
    tally = f"shorter than {name} on {shorter}, equal on {leads.count(0)}, longer on {longer}"
    conclude(f"{found}; {tally}", mean <= 1.01 and not longer)


def _best_known(folder: Path, only: str) -> list[dict[str, str]]:
    path = needed(folder / "best_known.csv")
    return [row for row in csv.DictReader(path.read_text().splitlines()) if only in row["file"]]


def _plan(problem: Problem, seconds: float, seed: int = 0) -> Plan:
    return valid(problem, solve(problem, time_limit=seconds, seed=seed))


def _prove(problem: Problem) -> Plan:
    plan = prove(problem)
    if not plan.optimal:
        raise SystemExit("exact found no proof in its time")
    return plan


def _ratio(row: dict[str, str], plan: Plan) -> float:
    ratio = plan.makespan / float(row["best_known"])
    found = f"{plan.makespan:9.2f}  known {row['best_known']:>8}  ratio {ratio:.4f}  bound {plan.lower_bound:9.2f}"
    print(f"{row['file']:26} {found}  {plan.solve_time:.2f} s", flush=True)
    return ratio


def _judge(ratios: list[float], mean: float, worst: float = math.inf) -> None:
    if not ratios:
        raise SystemExit("no file matches")
    found = f"mean {statistics.fmean(ratios):.4f} (target {mean}), worst {max(ratios):.4f}"
    conclude(found, statistics.fmean(ratios) <= mean and max(ratios) <= worst)


if __name__ == "__main__":
    app()
