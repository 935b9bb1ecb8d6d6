"""The solvers that the experiments compare, each on one core."""

import dataclasses
from pathlib import Path

from mws_core import InputError, Plan, Problem
from mws_planner import solve
from mws_planner.exact.solver import TOLERANCE
from mws_planner.pddl.planners import LPG, planner_command, run_planner
from mws_planner.task_graph import TaskGraph
from mws_sim.experiments.job_shop import solve_as_job_shop
from mws_sim.experiments.sweep import Entrant

SEARCH_TIME = 0.1
"""Seconds for `auto`, and the same for `local`."""
LPG_TIME = 1
"""Seconds in which LPG may improve on its first plan."""


def searches() -> list[Entrant]:
    """`auto`, and the paper's local search both with the paper's counts and with as much time as `auto`."""
    return [
        Entrant(f"auto, {SEARCH_TIME} s", lambda problem: solve(problem, time_limit=SEARCH_TIME, workers=1)),
        Entrant("local", lambda problem: solve(problem, "local")),
        Entrant(f"local, {SEARCH_TIME} s", lambda problem: solve(problem, "local", time_limit=SEARCH_TIME)),
    ]


def exhaustive(solver: str, time_limit: float) -> Entrant:
    """The `solver` "complete" or "forward". As in the paper, it has failed unless done in `time_limit` seconds."""

    def run(problem: Problem) -> Plan:
        plan = solve(problem, solver, time_limit=time_limit)
        if plan.solve_time >= time_limit:
            raise InputError(f"it did not finish in {time_limit:g} s")
        return plan

    return Entrant(solver, run)


def exact(time_limit: float) -> Entrant:
    """The solver `exact`, for `time_limit` seconds or until it has proven the makespan. It breaks no ties after."""

    def run(problem: Problem) -> Plan:
        gaps = [1.0]
        return solve(
            problem,
            "exact",
            time_limit=time_limit,
            workers=1,
            progress=lambda best: gaps.append(best.makespan - best.lower_bound),
            stop=lambda: gaps[-1] <= TOLERANCE,
        )

    return Entrant("exact", run)


def job_shop(time_limit: float) -> Entrant:
    """OR-Tools as a job-shop solver, for up to `time_limit` seconds. It takes only a `job_shop_problem`."""
    return Entrant("job shop (OR-Tools)", lambda problem: solve_as_job_shop(problem, time_limit))


def temporal_planners(planner: str, time_limit: float) -> list[Entrant]:
    """The PDDL planner with the command `planner`, which has `time_limit` seconds for a problem.

    LPG enters twice: with its first plan, and with the best that it finds in `LPG_TIME` seconds.
    """
    commands = {Path(planner_command(planner)[0]).name: planner}
    if planner == LPG:
        improving = f"{LPG} -o {{domain}} -f {{problem}} -out {{plan}} -n 1000 -seed 1 -cputime {LPG_TIME}"
        commands = {"LPG, first plan": LPG, f"LPG, {LPG_TIME} s": improving}
    return [_temporal_planner(name, command, time_limit) for name, command in commands.items()]


def _temporal_planner(name: str, command: str, time_limit: float) -> Entrant:
    def run(problem: Problem) -> Plan:
        # Only its sequence of steps counts, timed as tightly as ours: its detours and needless waits are dropped.
        plan = TaskGraph.of_plan(problem, run_planner(problem, command, time_limit)).plan()
        return dataclasses.replace(plan, solver=name)

    return Entrant(name, run)
