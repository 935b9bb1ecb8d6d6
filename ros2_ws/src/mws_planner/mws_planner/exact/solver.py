"""CP-SAT, started from the search's plan. It gives a proof, or else a bound.

The parts of the objective are minimised one after the other: lateness, makespan, then the sum of completions. Each
stage begins only once the one before is proven, and may not make that worse.
"""

import dataclasses
import math
import os
import queue
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from mws_core import InputError, Plan, Problem
from mws_planner.exact.calls import calls_of
from mws_planner.exact.constraint_model import ConstraintModel
from mws_planner.exact.implied_constraints import add_ways, branch_on_ways, has_ways
from mws_planner.exact.solutions import plan_of, task_graph_of
from mws_planner.options import Options
from mws_planner.paper.incumbent import Incumbent
from mws_planner.rules import Rule, has_free_times
from mws_planner.search.bounds.drive_table import DriveTable
from mws_planner.search.bounds.one_robot import MAX_TASKS, OneRobotSearch
from mws_planner.search.solver import solve as solve_by_search
from mws_planner.supertree import Supertree
from mws_planner.task_graph import TaskGraph

HANDLES = tuple(Rule)
TIME_LIMIT = 60
"""In seconds, where the caller gives none."""
MAX_ARCS = 250_000
"""Pairs of stops, over all robots."""
MAX_OVERLAPS = 40_000
"""Of a charge with a process, over all robots that have batteries."""
TOLERANCE = 1e-3
"""A makespan this close to its bound, in seconds, counts as proven. Whole or decimal times leave no gap at all."""
ONE_ROBOT_EFFORTS = ((200_000, 1_000), (3_000_000, 10_000), (10_000_000, 60_000))
"""The size of the drive table, and the width of the search. The last takes about 1 GB."""
TIE_BREAK_TIME = 2
"""The sum of completion times is far harder to prove than the makespan. It gets as long as that took, or this."""


def solve(problem: Problem, options: Options) -> Plan:
    """Plan `problem` with the solver `auto`, then CP-SAT from its plan.

    Of the `options`, `iterations` and `initial` apply to `auto`. Raises InputError for a problem that is too large.
    It plans the items of a basket as separate jobs.
    """
    tree, options = _prepare(dataclasses.replace(problem, baskets=()), options)
    best = Incumbent(tree, options)
    nodes = len(tree.all_tasks())
    try:
        overrunning = _search(tree, best, options, seconds=0.005 * nodes)
    except InputError:
        # The search has found no plan, but CP-SAT may.
        if not has_free_times(problem):
            raise
        proven = _improve(tree, best, options)
        if best.graph is None:
            raise
        return best.plan(proven)
    if overrunning:
        proven = _improve(tree, best, options)
        return best.plan(proven) if best.graph else overrunning
    _bound_one_robot(tree, best, options)
    if best.costs.lateness or not _meets_bound(best):
        # The larger the problem, the less CP-SAT can add, and the more its result is the search's.
        _search(tree, best, dataclasses.replace(options, initial=best.plan()), seconds=(nodes / 25) ** 3)
    proven = _improve(tree, best, options)
    if has_free_times(problem):
        # CP-SAT may leave a step later than it need be, or a charge longer.
        _search(tree, best, dataclasses.replace(options, initial=best.plan(), iterations=0), seconds=0)
    return best.plan(proven)


def solve_alone(problem: Problem, options: Options) -> Plan | None:
    """CP-SAT with no plan to start from, as a peer to measure against. None where it finds no plan in time."""
    tree, options = _prepare(problem, options)
    best = Incumbent(tree, options)
    best.bound = 0
    proven = _improve(tree, best, options)
    if best.graph is None:
        return None
    return dataclasses.replace(best.plan(proven), solver="cp-sat", solve_time=options.elapsed())


def _prepare(problem: Problem, options: Options) -> tuple[Supertree, Options]:
    tree = Supertree(problem)
    _check_size(tree)
    if options.time_limit is None:
        options = dataclasses.replace(options, time_limit=TIME_LIMIT)
    return tree, options


def _check_size(tree: Supertree) -> None:
    problem = tree.problem
    stops = {robot.name: len(calls_of(tree, robot)) for robot in problem.robots}
    for job, able in tree.able.items():
        count = sum(bool(task.location) for task in tree.tasks[job])
        for robot in able:
            stops[robot.name] += count
    arcs = sum(count**2 for count in stops.values())
    if arcs > MAX_ARCS:
        cause = f"CP-SAT takes at most {MAX_ARCS:,} pairs of stops over all robots, and this problem has {arcs:,}"
        raise InputError(f'{cause}; use the solver "auto"', "solver")
    overlaps = sum(
        (stops[robot.name] + 1) * sum(len(job.process) for job in problem.jobs if robot in tree.able[job.id])
        for robot in problem.robots
        if robot.battery
    )
    if overlaps > MAX_OVERLAPS:
        cause = f"with batteries, CP-SAT takes at most {MAX_OVERLAPS:,} pairs of a stop and a process, not {overlaps:,}"
        raise InputError(f'{cause}; use the solver "auto"', "solver")


def _search(tree: Supertree, best: Incumbent, options: Options, seconds: float) -> Plan | None:
    """Run `auto` for `seconds`, or for a third of the time left if that is less.

    A plan with overruns is returned and not kept, as CP-SAT's model allows none.
    """
    now = options.elapsed()
    limit = now + min(seconds, max(0.0, (options.time_limit or 0) - now) / 3)
    plan = solve_by_search(tree.problem, dataclasses.replace(options, time_limit=limit))
    best.raise_bound(plan.lower_bound)
    if plan.overruns:
        return plan
    if has_free_times(tree.problem):
        best.offer_timed(plan)
    else:
        best.offer(TaskGraph.of_plan(tree, plan))
    return None


def _bound_one_robot(tree: Supertree, best: Incumbent, options: Options) -> None:
    """Raise the bound, and shorten the plan, with ever larger searches for as long as half of the time lasts."""
    robots = tree.problem.robots
    tasks = tree.all_tasks()
    if (
        has_free_times(tree.problem)
        or len(robots) != 1
        or len(tasks) > MAX_TASKS
        or not any(task.location for task in tasks)
    ):
        return
    expired = dataclasses.replace(options, time_limit=(options.time_limit or 0) / 2).expired
    for most_sets, width in ONE_ROBOT_EFFORTS:
        if _meets_bound(best):
            return
        table = DriveTable(tree, robots[0], best.costs.makespan, most_sets)
        if not table.fill(expired):
            return
        bound, graph = OneRobotSearch(tree, table, best.costs.makespan, width).run(expired)
        if graph:
            best.offer(graph)
        best.raise_bound(bound)


def _improve(tree: Supertree, best: Incumbent, options: Options) -> bool:
    """Minimise the parts of the objective one after the other. Returns whether the makespan is proven."""
    model = ConstraintModel(tree)
    finished = model.add_robots(options.expired)
    if not finished:
        return not best.costs.lateness and _meets_bound(best)
    add_ways(model)
    if model.late:
        proven = _minimise_lateness(model, best, options)
        if not proven:
            return False
    _minimise_makespan(model, best, options)
    if not _meets_bound(best):
        return False
    _minimise_completions(model, best, options)
    return True


def _minimise_lateness(model: ConstraintModel, best: Incumbent, options: Options) -> bool:
    """Returns whether the least is proven. If so, the model allows no more from here on."""
    known = best.costs.lateness * model.lateness_scale
    if known:
        proven = _Stage(model, best, options).minimise(model.lateness, known)
        if not (proven and model.weights_are_exact):
            return False
    if best.graph is None:
        return False
    model.model.add(model.lateness <= int(best.costs.lateness * model.lateness_scale + 1e-3))
    return True


def _minimise_makespan(model: ConstraintModel, best: Incumbent, options: Options) -> None:
    variables = model.variables
    model.model.add(variables.makespan >= variables.units(best.bound))
    if has_ways(model) and best.graph and not _meets_bound(best):
        _Stage(model, best, options, bounds_makespan=True).rule_out_shorter()
    if not _meets_bound(best):
        stage = _Stage(model, best, options, bounds_makespan=True)
        stage.minimise(variables.makespan, best.costs.makespan * variables.scale)


def _minimise_completions(model: ConstraintModel, best: Incumbent, options: Options) -> None:
    variables = model.variables
    model.model.add(variables.makespan <= variables.units(best.costs.makespan))
    limit = min(options.time_limit or 0, options.elapsed() + max(TIE_BREAK_TIME, options.elapsed()))
    stage = _Stage(model, best, dataclasses.replace(options, time_limit=limit))
    stage.minimise(model.completions, best.costs.completions * variables.scale)


def _meets_bound(best: Incumbent) -> bool:
    return best.costs.makespan <= best.bound + TOLERANCE


class _Stage(cp_model.CpSolverSolutionCallback):
    """One run of CP-SAT. It works on another thread, so that this one can report progress and be stopped."""

    def __init__(
        self, model: ConstraintModel, best: Incumbent, options: Options, bounds_makespan: bool = False
    ) -> None:
        super().__init__()
        self._model = model
        self._best = best
        self._options = options
        self._bounds_makespan = bounds_makespan
        self._timed = has_free_times(model.tree.problem)
        # Solutions and bounds, on their way from the solver's thread to this one.
        self._found: queue.SimpleQueue[TaskGraph | Plan | float] = queue.SimpleQueue()

    def on_solution_callback(self) -> None:
        if self._timed:
            self._found.put(plan_of(self._model, self.value))
        else:
            self._found.put(task_graph_of(self._model.variables, self.value))

    def minimise(self, cost: cp_model.LinearExpr, known: float) -> bool:
        """Minimise `cost`, which the best plan has at `known`. Returns whether the least is proven."""
        if self._options.expired():
            return False
        model = self._model.model
        solver = self._solver()
        model.minimize(cost)
        if self._best.graph:
            self._model.hint(self._best.graph)
            model.add(cost <= int(known + 1e-3))
        return self._run(solver, model, known)

    def rule_out_shorter(self) -> None:
        """Go through the ways in order, until a shorter plan is found or the bound meets the best.

        That proves a plan much sooner than `minimise` does, but would shorten one only a unit at a time.
        """
        if self._options.expired():
            return
        known = self._best.costs.makespan * self._model.variables.scale
        copy = self._model.model.clone()
        makespan = copy.get_int_var_from_proto_index(self._model.variables.makespan.index)
        copy.add(makespan < math.ceil(known - 1e-3))
        copy.minimize(makespan)
        branch_on_ways(self._model, copy)
        solver = self._solver()
        solver.parameters.search_branching = cp_model.PARTIAL_FIXED_SEARCH
        solver.parameters.stop_after_first_solution = True
        solver.parameters.subsolvers.clear()
        solver.parameters.num_full_subsolvers = 0
        solver.parameters.num_workers = 1
        self._run(solver, copy, known)

    def _run(self, solver: cp_model.CpSolver, model: cp_model.CpModel, known: float) -> bool:
        with ThreadPoolExecutor(1) as thread:
            run = thread.submit(solver.solve, model, self)
            try:
                while wait([run], timeout=0.01).not_done and not self._options.expired():
                    self._collect()
            finally:
                while not run.done():
                    solver.stop_search()
                    wait([run], timeout=0.01)
        if run.result() == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT cannot hold this problem's numbers: {model.validate()}", "solver")
        proven = run.result() == cp_model.OPTIMAL
        if proven:
            self._found.put(solver.objective_value)
        elif run.result() == cp_model.INFEASIBLE and self._best.graph and self._model.batteries:
            # The search's charges end between two units, and no plan in whole units is as good.
            proven = True
            self._found.put(known)
        self._collect()
        return proven

    def _solver(self) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        solver.best_bound_callback = self._found.put
        parameters = solver.parameters
        parameters.max_time_in_seconds = max(0.0, (self._options.time_limit or 0) - self._options.elapsed())
        parameters.num_workers = self._options.workers or os.cpu_count() or 1
        parameters.random_seed = self._options.seed % 2**31
        parameters.catch_sigint_signal = False
        if has_ways(self._model):
            # The choice of ways leaves many small linear programs, and all else only slows the way through them.
            parameters.cut_level = parameters.cp_model_probing_level = 0
            parameters.use_sat_inprocessing = False
        if self._model.batteries:
            # Without the full linear relaxation, a charge's duration is narrowed a unit at a time.
            parameters.linearization_level = 2
            parameters.subsolvers.extend(["max_lp", "quick_restart_max_lp"])
            parameters.num_full_subsolvers = min(2, parameters.num_workers)
        elif self._best.graph and 2 <= parameters.num_workers <= 3:
            # With a good plan in hand, few cores are best spent on proofs: the linear relaxation suits busy bases,
            # and the search without it busy machines.
            parameters.subsolvers.extend(["default_lp", "no_lp"])
            parameters.num_full_subsolvers = 2
            parameters.use_lns = parameters.use_rins_lns = False
            parameters.use_feasibility_jump = parameters.use_feasibility_pump = False
        return solver

    def _collect(self) -> None:
        while not self._found.empty():
            found = self._found.get()
            if isinstance(found, TaskGraph):
                self._best.offer(found)
            elif isinstance(found, Plan):
                self._best.offer_timed(found)
            elif self._bounds_makespan:
                self._best.raise_bound(found / self._model.variables.scale)
