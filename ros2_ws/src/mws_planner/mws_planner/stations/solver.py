"""The default solver for a problem with stations."""

import dataclasses

from mws_core import InputError, Plan, Problem
from mws_core.rules.overruns import is_admissible, overruns
from mws_planner.options import Options
from mws_planner.rules import Rule, no_plan_keeps
from mws_planner.search.baskets import solve_with_baskets_that_fit
from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.tables import EPSILON, NO_WAY
from mws_planner.stations.plans import TimedActions
from mws_planner.stations.rounds import StationSearch

HANDLES = tuple(Rule)


def solve(problem: Problem, options: Options) -> Plan:
    """Search for the best plan of `problem` within the limits of `options`.

    Raises InputError if the best plan breaks a rule, unless the cause lies before time 0: see `is_admissible`.
    """
    return solve_with_baskets_that_fit(_search, problem, options) if problem.baskets else _search(problem, options)


def _search(problem: Problem, options: Options) -> Plan:
    encoding = StationEncoding(problem)
    search = StationSearch(encoding, options)
    best = search.run()
    costs = best.costs
    timed = TimedActions(encoding, *best.timed_best())
    makespan = max([encoding.model.floor, *(action.end for action in timed.actions)])
    plan = Plan(makespan, timed.actions, min(search.bound, makespan), late_starts=tuple(timed.late_starts))
    if costs.violation:
        return _with_overruns(encoding, plan)
    is_optimal = makespan <= search.bound + EPSILON and costs.lateness <= EPSILON and not costs.splits
    return dataclasses.replace(plan, optimal=is_optimal)


def _with_overruns(encoding: StationEncoding, plan: Plan) -> Plan:
    problem = encoding.problem
    exceeded = overruns(problem, plan.actions)
    refused = [overrun for overrun in exceeded if not is_admissible(problem, overrun)]
    if not refused and plan.makespan < NO_WAY:
        return dataclasses.replace(plan, overruns=exceeded)
    for job in encoding.jobs:
        if fault := encoding.chains.fault(job):
            raise InputError(f"job {job.id} {fault.cause}", fault.field)
    if plan.makespan >= NO_WAY:
        raise InputError("found no order of the stops that the one-way lanes allow")
    raise no_plan_keeps(refused[0])
