"""CP-SAT for a problem with stations, asked for a plan that beats the search's.

The parts of the objective are minimised one after the other. A job could be passed on without end, so a proof holds
among the plans in which each job is on board at most `SPARE_LEGS` more times than it has processes, or as often as its
chain needs. Likewise, each robot charges at most once more than in the search's plan.

The model runs no machine on board during a charge. So where a machine draws on a battery, that model only finds plans,
and the bound comes from one that leaves the batteries out.
"""

import dataclasses
import math
import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from mws_core import InputError, Plan, Problem
from mws_planner.exact.solver import MAX_ARCS, TIE_BREAK_TIME, TIME_LIMIT, TOLERANCE
from mws_planner.exact.stations.fleet_model import FleetModel
from mws_planner.objective import Objective, objective
from mws_planner.options import Options, Progress
from mws_planner.rules import Rule
from mws_planner.stations.bound import makespan_bound
from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.tables import BATTERY, NO_WAY
from mws_planner.stations.solver import solve as solve_by_search

HANDLES = tuple(Rule)
SPARE_LEGS = 2
_LATENESS, _MAKESPAN, _COMPLETIONS = range(3)


def solve(problem: Problem, options: Options) -> Plan:
    """Plan `problem` with the solver `auto`, then with CP-SAT. The items of a basket are planned as separate jobs.

    Of the `options`, `iterations` and `initial` apply to `auto`. Raises InputError for a problem that is too large.
    """
    if options.time_limit is None:
        options = dataclasses.replace(options, time_limit=TIME_LIMIT)
    return _Run(dataclasses.replace(problem, baskets=()), options).plan()


class _Run:
    """One run, with the best plan so far and a bound on the makespan."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem = problem
        self._options = options
        self._encoding = StationEncoding(problem)
        self._best: Plan | None = None
        self._costs = Objective(math.inf, math.inf, math.inf)
        self._bound = makespan_bound(self._encoding)

    def plan(self) -> Plan:
        self._check_size()
        limit = self._options.time_limit or 0
        seconds = min(0.05 + (len(self._encoding.keys) / 25) ** 2, limit / 3)
        first = dataclasses.replace(self._options, time_limit=self._options.elapsed() + seconds)
        found: Plan | InputError
        try:
            found = solve_by_search(self._problem, first)
            self._offer(found)
        except InputError as error:
            found = error  # the search has found no plan, but CP-SAT may
        if self._encoding.model.machines["watts"].any():
            least = self._minimise(limit / 2, with_batteries=False, proves=True)
            if not self._meets(least):
                self._minimise(limit, with_batteries=True, proves=False)
        else:
            least = self._minimise(limit, with_batteries=True, proves=True)
        if self._best is None:
            if isinstance(found, InputError):
                raise found
            return found
        is_optimal = self._meets(least)
        bound = self._best.makespan if is_optimal else min(self._bound, self._best.makespan)
        return dataclasses.replace(self._best, lower_bound=bound, optimal=is_optimal)

    def _meets(self, least_lateness: float) -> bool:
        costs = self._costs
        return costs.lateness <= least_lateness + TOLERANCE and costs.makespan <= self._bound + TOLERANCE

    def _check_size(self) -> None:
        model = self._encoding.model
        arcs = model.robots * (int((model.steps["place"] >= 0).sum()) + 2 * sum(self._legs())) ** 2
        if arcs > MAX_ARCS:
            cause = f"CP-SAT takes at most {MAX_ARCS:,} pairs of stops over all robots, and this problem has {arcs:,}"
            raise InputError(f'{cause}; use the solver "auto"', "solver")

    def _legs(self) -> list[int]:
        actions = self._best.actions if self._best else ()
        collects = Counter(action.job for action in actions if action.type == "collect")
        legs = []
        for job, itineraries in zip(self._encoding.jobs, self._encoding.itineraries, strict=True):
            detours = (max(filter(math.isfinite, row)) - 2 for row in itineraries[0].distances)
            needed = sum(math.ceil(transfers / 2) for transfers in detours if transfers > 0)
            legs.append(max(len(job.process) + SPARE_LEGS + needed, collects[job.id] + 1))
        return legs

    def _services(self, with_batteries: bool) -> dict[tuple[int, int], int]:
        """By robot and supply: as many refills as a plan can have use for, and a few more charges than the best has."""
        model = self._encoding.model
        charges = Counter(
            action.robot for action in (self._best.actions if self._best else ()) if action.type == "charge"
        )
        counts = {}
        for robot in range(model.robots):
            if with_batteries and model.workstations["has_battery"][robot]:
                counts[robot, BATTERY] = charges[self._encoding.names[robot]] + (1 if self._best else 4)
            for supply in self._encoding.fleet.stocks.values():
                amounts = sorted(model.uses[:, supply][model.uses[:, supply] > 0], reverse=True)
                used = (sum(amounts[: count + 1]) for count in range(len(amounts)))
                counts[robot, supply] = sum(total > model.present[robot, supply] + 1e-6 for total in used)
        return counts

    def _horizon(self) -> float:
        """The seconds by which a plan that is no worse than the best has ended."""
        model = self._encoding.model
        drive = model.travel[model.travel < NO_WAY].max() + model.workstations["transfer"].max()
        first = [model.steps["ready"], model.jobs["floor"], model.workstations["free"], model.machines["free"]]
        begun = max(times.max(initial=0) for times in first)
        if self._best and not self._costs.lateness:
            # A robot that gets no work may be busy for longer than the plan lasts.
            return float(max(self._costs.makespan, begun + drive) + 1)
        work = model.steps["duration"].sum() + drive * (len(model.steps) + 2 * sum(self._legs()) + 1)
        serial = begun + work * (4 if model.supplied else 1)
        return float(max(serial, self._costs.makespan + 1 if self._best else 0))

    def _offer(self, plan: Plan) -> None:
        costs = objective(self._problem, plan)
        if plan.overruns or [round(cost, 4) for cost in costs] >= [round(cost, 4) for cost in self._costs]:
            return
        self._best = plan
        self._costs = costs
        self._report()

    def _report(self) -> None:
        if self._options.progress and self._best:
            bound = min(self._bound, self._costs.makespan)
            self._options.progress(Progress(self._options.elapsed(), self._costs.makespan, bound, self._costs.lateness))

    def _minimise(self, limit: float, with_batteries: bool, proves: bool) -> float:
        """Lower each part of the objective until the second `limit`, and return the lateness that none can beat.

        The model is one `with_batteries` or without. Only one that `proves` raises the bound.
        """
        if self._options.expired():
            return 0
        model = FleetModel(self._encoding, self._legs(), self._services(with_batteries), self._horizon())
        weight = float((self._encoding.model.jobs["weight"] + self._encoding.model.jobs["late_weight"]).sum())
        least_lateness = 0.0
        for part, (cost, scale) in enumerate(model.costs):
            known = self._costs[part]
            rounding = model.rounding * (weight, 1, len(self._encoding.jobs))[part]
            least = (0, self._bound, 0)[part]
            if part == _COMPLETIONS:
                limit = min(limit, self._options.elapsed() + max(TIE_BREAK_TIME, self._options.elapsed()))
            if isinstance(cost, int):
                continue
            is_proven = known <= least + TOLERANCE / 2
            if not is_proven:
                # A plan that has less of an earlier part may have more of this one.
                ceiling = known if part == _LATENESS or self._costs.lateness <= least_lateness + TOLERANCE else math.inf
                least, is_proven = self._stage(model, part, ceiling, limit, with_batteries)
            if part == _LATENESS:
                least_lateness = least
            elif part == _MAKESPAN and proves and self._costs.lateness <= least_lateness + TOLERANCE:
                self._bound = max(self._bound, least)
                self._report()
            if (
                not is_proven
                or least == math.inf
                or (part == _MAKESPAN and not with_batteries and not self._meets(least_lateness))
            ):
                break
            model.model.add(cost <= math.floor((least + rounding) * scale + 1e-3))
        return least_lateness

    def _stage(
        self, fleet: FleetModel, part: int, ceiling: float, limit: float, with_batteries: bool
    ) -> tuple[float, bool]:
        """Look for the least of one `part` under `ceiling`. Returns a bound on it, and whether that is the least."""
        cost, scale = fleet.costs[part]
        model = fleet.model.clone()
        if ceiling < math.inf:
            model.add(cost <= math.floor((ceiling - TOLERANCE / 2) * scale))
        model.minimize(cost)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.0, limit - self._options.elapsed())
        solver.parameters.num_workers = self._options.workers or os.cpu_count() or 1
        solver.parameters.random_seed = self._options.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        if with_batteries and self._encoding.model.supplied:
            # Without the full linear relaxation, a charge's duration is narrowed a unit at a time.
            solver.parameters.linearization_level = 2
        status = self._solve(solver, model)
        if status == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT cannot hold this problem's numbers: {model.validate()}", "solver")
        if status == cp_model.INFEASIBLE:
            return ceiling, True
        if status == cp_model.UNKNOWN:
            return 0, False
        plan = fleet.plan(solver.value)
        self._offer_retimed(plan)
        if with_batteries:
            self._offer(plan)
        return min(ceiling, solver.best_objective_bound / scale), status == cp_model.OPTIMAL

    def _solve(self, solver: cp_model.CpSolver, model: cp_model.CpModel) -> object:
        """CP-SAT works on another thread, so that this one can be stopped."""
        with ThreadPoolExecutor(1) as thread:
            run = thread.submit(solver.solve, model)
            try:
                while not (run.done() or self._options.expired()):
                    wait([run], timeout=0.01)
            finally:
                while wait([run], timeout=0).not_done:
                    solver.stop_search()
                    wait([run], timeout=0.01)
        return run.result()

    def _offer_retimed(self, plan: Plan) -> None:
        """The search starts each step of `plan` as early as it can, and adds any charges that it lacks."""
        try:
            self._offer(solve_by_search(self._problem, Options(initial=plan, iterations=0)))
        except InputError:
            return
