"""What the planner's benchmarks share: valid plans, proofs, and the verdict on a target."""

import math
import time

import typer

from mws_core import Plan, Problem
from mws_core.validate import violations
from mws_planner import Progress, solve


def valid(problem: Problem, plan: Plan) -> Plan:
    if broken := violations(problem, plan):
        raise SystemExit(f"{plan.solver} made an invalid plan: {broken[0]}")
    return plan


def prove(problem: Problem, processor_seconds: float = math.inf) -> Plan:
    """The plan of `exact`, which stops at the proof of the makespan without waiting for the tie to be broken."""
    reports: list[Progress] = []
    end = time.process_time() + processor_seconds

    def done() -> bool:
        return bool(reports) and (reports[-1].makespan <= reports[-1].lower_bound + 1e-6 or time.process_time() > end)

    return valid(problem, solve(problem, "exact", progress=reports.append, stop=done))


def conclude(what: str, met: bool) -> None:
    print(f"{'met' if met else 'MISSED'}: {what}")
    raise typer.Exit(0 if met else 1)
