"""What the planner's benchmarks share: valid plans, proofs, and the verdict on a target."""

from typing import Any

import typer

from mws_core import Plan, Problem
from mws_core.verify.validate import violations
from mws_planner import Progress, solve


def valid(problem: Problem, plan: Plan) -> Plan:
    """Return `plan`, or end the benchmark if it breaks a rule of `problem`."""
    if broken := violations(problem, plan):
        raise SystemExit(f"{plan.solver} made an invalid plan: {broken[0]}")
    return plan


def prove(problem: Problem, **options: Any) -> Plan:
    """The plan of `exact`, which stops at the proof of the makespan without waiting for the tie to be broken."""
    reports: list[Progress] = []

    def done() -> bool:
        return bool(reports) and reports[-1].makespan <= reports[-1].lower_bound + 1e-6

    return valid(problem, solve(problem, "exact", progress=reports.append, stop=done, **options))


def conclude(what: str, met: bool) -> None:
    """Print the verdict on the target `what`, and exit with status 0 if it is `met` and 1 if not."""
    print(f"{'met' if met else 'MISSED'}: {what}")
    raise typer.Exit(0 if met else 1)
