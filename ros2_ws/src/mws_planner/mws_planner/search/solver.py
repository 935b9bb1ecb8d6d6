"""The default solver: the compiled anytime search of `mws_planner.search`."""

import dataclasses

from mws_core import Plan, Problem
from mws_core.rules.overruns import is_admissible, overruns
from mws_planner.options import Options
from mws_planner.rules import Rule, no_plan_keeps
from mws_planner.search.baskets import MergedBaskets, solve_with_baskets_that_fit
from mws_planner.search.charging.relay_stops import with_relay_stops, without_relay_stops
from mws_planner.search.rounds import Search
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import EPSILON
from mws_planner.search.tables.plans import actions_of, late_starts_of
from mws_planner.search.worker import Worker

HANDLES = tuple(Rule)


def solve(problem: Problem, options: Options) -> Plan:
    """Search for the best plan of `problem` within the limits of `options`.

    Raises InputError if the best plan breaks a rule on a robot for which the problem gives no state. A robot that is
    already at work may have no way to keep the rule, so its breach is listed in the plan's `overruns`. So is that of
    a robot which starts under its reserve.
    """
    baskets = MergedBaskets(problem)
    if baskets.problem is problem:
        return _solve_merged(problem, options)

    def solve_merging(given: Problem, limits: Options) -> Plan:
        return _solve_with(baskets if given is problem else MergedBaskets(given), limits)

    return solve_with_baskets_that_fit(solve_merging, problem, options)


def _solve_with(baskets: MergedBaskets, options: Options) -> Plan:
    options = dataclasses.replace(options, initial=baskets.merge(options.initial))
    return baskets.split(_solve_merged(baskets.problem, options))


def _solve_merged(problem: Problem, options: Options) -> Plan:
    encoding = Encoding(problem)
    search = Search(encoding, options)
    solution = search.run()
    if solution.costs.violation and (relayed := with_relay_stops(encoding, solution)):
        worker = Worker(relayed.encoding.model, options.seed, 0)
        worker.load(relayed.routes)
        if worker.costs.violation < solution.costs.violation - EPSILON:
            encoding = relayed.encoding
            solution = worker.best()
    actions = actions_of(encoding, solution)
    if encoding.problem is not problem:
        actions = without_relay_stops(actions)
    costs = solution.costs
    exceeded = overruns(problem, actions) if costs.violation else ()
    for overrun in exceeded:
        if not is_admissible(problem, overrun):
            raise no_plan_keeps(overrun)
    shortest = costs.makespan <= search.bounds.makespan + EPSILON
    optimal = shortest and costs.lateness <= search.bounds.lateness + EPSILON and not exceeded
    bound = costs.makespan if shortest else search.bounds.makespan
    return Plan(
        costs.makespan,
        actions,
        bound,
        optimal,
        "auto",
        overruns=exceeded,
        late_starts=late_starts_of(encoding, solution),
    )
