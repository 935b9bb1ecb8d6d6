"""Turns each basket of a problem into one job, and that job's plan back into one of its items.

So the search prices a basket's one visit like any other job: see `mws_core.model.baskets`. A basket that no robot can
bring at once, for want of machines, space, charge or freshness, stays as separate jobs.
"""

import dataclasses
import math
from collections.abc import Callable, Collection, Iterator, Sequence

from mws_core import Action, InputError, Job, Plan, Problem, RobotState, StepKey
from mws_core.limits import MAX_TOGETHER
from mws_core.model.baskets import HAND_OVER, Basket
from mws_core.model.costs import Cost
from mws_core.rules.eligibility import Candidates
from mws_core.rules.freshness import is_fresh_in_order
from mws_core.rules.load import Load, holds_at_once, limits
from mws_core.rules.overruns import NOTABLE_EXCESS, overruns
from mws_core.rules.urgency import costs_of
from mws_planner.options import Options

Solver = Callable[[Problem, Options], Plan]


class MergedBaskets:
    """The `problem` that the search solves in place of the `given` one."""

    def __init__(self, given: Problem) -> None:
        self._given = given
        self._baskets = {basket.id: basket for basket in _possible_baskets(given)}
        self._basket_of = {item.id: basket for basket in self._baskets.values() for item in basket.items}
        self._bound = _bound_to_a_carrier(given, self._basket_of.keys())
        self.problem = self._merged_problem() if self._baskets or self._bound else given

    def merge(self, plan: Plan | None) -> Plan | None:
        """An earlier `plan` of the given problem, with its steps named as in the merged one."""
        if plan is None or not self._baskets:
            return plan
        actions = []
        for action in plan.actions:
            basket = self._basket_of.get(action.job)
            if basket is None:
                actions.append(action)
            elif key := basket.step_keys.get((action.job, action.step)):
                actions.append(dataclasses.replace(action, job=basket.id, index=key[1]))
        return dataclasses.replace(plan, actions=tuple(actions))

    def split(self, plan: Plan) -> Plan:
        """A `plan` of the merged problem, as one of the given."""
        if not self._baskets:
            return plan
        origins = {(basket.id, key): own for basket in self._baskets.values() for own, key in basket.step_keys.items()}
        ready = self._ends_of_started_steps()
        actions: list[Action] = []
        for action in plan.actions:
            if action.job not in self._baskets:
                actions.append(action)
            elif action.step == HAND_OVER:
                actions += _hand_overs(action, self._baskets[action.job], ready)
            else:
                job_id, (_, index) = origins[action.job, action.step]
                actions.append(dataclasses.replace(action, job=job_id, index=index))
                ready[job_id] = max(ready.get(job_id, 0), action.end)
        robots = {robot.name: r for r, robot in enumerate(self._given.robots)}
        actions.sort(key=lambda action: (robots[action.robot], action.start))
        late_starts = {origins.get(step, step) for step in plan.late_starts} | self._held_for_space(actions)
        exceeded = overruns(self._given, actions) if plan.overruns else ()
        return dataclasses.replace(
            plan, actions=tuple(actions), overruns=exceeded, late_starts=tuple(sorted(late_starts))
        )

    def _merged_problem(self) -> Problem:
        given = self._given
        others = (self._bound.get(job.id, job) for job in given.jobs if job.id not in self._basket_of)
        states = {name: _merged_state(state, list(self._baskets.values())) for name, state in given.states.items()}
        costs = costs_of(given)
        for basket in self._baskets.values():
            if parts := [costs.pop(item.id) for item in basket.items if item.id in costs]:
                costs[basket.id] = _joint_cost(parts)
        return Problem(given.site, given.robots, (*others, *self._baskets.values()), states, costs)

    def _ends_of_started_steps(self) -> dict[str, float]:
        states = self._given.states.values()
        return {job_id: max(ends.values(), default=0) for state in states for job_id, ends in state.on_board.items()}

    def _held_for_space(self, actions: Sequence[Action]) -> set[tuple[str, StepKey]]:
        """The processes by which jobs board a robot that needs its space for a basket.

        A robot starts a job once there is space for that one, which could be a space that the basket will need.
        """
        carriers = {action.robot for action in actions if action.job in self._basket_of}
        limited = {robot.name for robot in self._given.robots if robot.name in carriers and limits(robot)}
        on_board = self._ends_of_started_steps().keys()
        held = set()
        for action in actions:
            if action.type != "process" or action.robot not in limited or action.job in on_board:
                continue
            if action.start > 0 and not self._given.jobs_by_id[action.job].prerequisites[action.step]:
                held.add((action.job, action.step))
        return held


def solve_with_baskets_that_fit(solve: Solver, problem: Problem, options: Options) -> Plan:
    """Have `solve` plan `problem`, less the baskets that would break a rule if each came in one visit.

    Only a plan shows whether a battery lasts for a whole basket, or one grill makes all of it before the first item is
    stale. A first plan is enough to tell.
    """
    quick = dataclasses.replace(options, iterations=0, progress=None)
    first = _first_plan(solve, problem, quick)
    if first is None or first.overruns:
        apart = _without_overrunning_baskets(problem, first)
        other = _first_plan(solve, apart, quick)
        if _excess(other) < _excess(first) - NOTABLE_EXCESS:
            problem, first = apart, other
    return first if first and options.iterations == 0 else solve(problem, options)


def _first_plan(solve: Solver, problem: Problem, options: Options) -> Plan | None:
    try:
        return solve(problem, options)
    except InputError:
        return None


def _excess(plan: Plan | None) -> float:
    return math.inf if plan is None else sum(overrun.amount for overrun in plan.overruns)


def _without_overrunning_baskets(problem: Problem, plan: Plan | None) -> Problem:
    """`problem` without the baskets of each robot that has an overrun in `plan`. With no plan, it has none."""
    if plan is None:
        return dataclasses.replace(problem, baskets=())
    robots = {overrun.robot for overrun in plan.overruns}
    jobs = {action.job for action in plan.actions if action.robot in robots}
    return dataclasses.replace(problem, baskets=tuple(ids for ids in problem.baskets if jobs.isdisjoint(ids)))


def _possible_baskets(problem: Problem) -> Iterator[Basket]:
    if not problem.baskets:
        return
    started = {job_id: ends for state in problem.states.values() for job_id, ends in state.on_board.items()}
    candidates = Candidates(problem.site, problem.robots, problem.states)
    counted_on_board = {name: list(state.on_board) for name, state in problem.states.items()}
    for ids in problem.baskets:
        to_come = (job_id for job_id in ids if HAND_OVER not in started.get(job_id, ()))
        items = [problem.jobs_by_id[job_id] for job_id in to_come if job_id in problem.jobs_by_id]
        if 1 < len(items) <= MAX_TOGETHER:
            basket = Basket.of(items)
            if not is_fresh_in_order(basket, problem.site):
                continue
            if _finds_a_carrier(problem, basket, candidates, counted_on_board):
                yield basket


def _finds_a_carrier(problem: Problem, basket: Basket, candidates: Candidates, on_board: dict[str, list[str]]) -> bool:
    """A basket with a claimed item counts as on board, whole. If it fits so, its items are added to `on_board`."""
    eligible = [{robot.name for robot in candidates.for_job(item).robots} for item in basket.items]
    robots = [robot for robot in problem.robots if all(robot.name in names for names in eligible)]
    for robot in robots:
        held = on_board.get(robot.name, [])
        to_board = [item for item in basket.items if item.id not in held]
        if len(to_board) < len(basket.items):
            jobs = (problem.jobs_by_id[job_id] for job_id in held if job_id in problem.jobs_by_id)
            if to_board and not Load(robot, jobs, problem.state(robot).occupied).fits(Basket.of(to_board)):
                return False
            held += [item.id for item in to_board]
            return True
    return bool(robots and Candidates(problem.site, robots, problem.states).for_job(basket).robots)


def _bound_to_a_carrier(problem: Problem, merged: Collection[str]) -> dict[str, Job]:
    """By id, the rest of each basket that a robot has claimed a part of, and has no space for until it has unloaded.

    Such a basket is not `merged`, as it would count as on board. Its rest is for that robot alone, which can hold all.
    """
    bound: dict[str, Job] = {}
    for ids in problem.baskets:
        items = [problem.jobs_by_id[job_id] for job_id in ids if job_id in problem.jobs_by_id and job_id not in merged]
        for robot in problem.robots:
            held = problem.state(robot).on_board
            rest = [item for item in items if item.id not in held]
            is_unbegun = not any(held.get(item.id) for item in items)
            if 0 < len(rest) < len(items) and is_unbegun and holds_at_once(robot, items):
                candidates = Candidates(problem.site, problem.robots, problem.states)
                if all(robot in candidates.for_job(item).robots for item in rest):
                    bound |= {item.id: item.model_copy(update={"robot": robot.name}) for item in rest}
    return bound


def _merged_state(state: RobotState, baskets: Sequence[Basket]) -> RobotState:
    on_board = dict(state.on_board)
    refused = dict(state.refused)
    for basket in baskets:
        claimed = {item.id: on_board.pop(item.id) for item in basket.items if item.id in on_board}
        if claimed:
            steps = ((job_id, key, end) for job_id, ends in claimed.items() for key, end in ends.items())
            on_board[basket.id] = {basket.step_keys[job_id, key]: end for job_id, key, end in steps}
        for item in basket.items:
            if item.id in state.refused:
                refused[basket.id] = state.refused[item.id]
    return dataclasses.replace(state, on_board=on_board, refused=refused)


def _joint_cost(parts: Sequence[Cost]) -> Cost:
    """The items end together, so their weights add up. The earliest of their times counts for all."""
    return Cost(
        since=min(part.since for part in parts),
        weight=math.fsum(part.weight for part in parts),
        due=min(part.due for part in parts),
        late_weight=math.fsum(part.late_weight for part in parts),
    )


def _hand_overs(visit: Action, basket: Basket, ready: dict[str, float]) -> Iterator[Action]:
    """The item that is `ready` last goes first, so that a robot which is early begins none before all are ready.

    Of those that are ready now, the one that goes stale first does.
    """

    def precedence(item: Job) -> tuple[float, float]:
        made = ready.get(item.id, 0)
        ready_at = max(made, item.release, item.deliver[0].not_before or 0)
        return -ready_at, made + min(map(item.fresh_for, item.steps))

    start = visit.start
    for item in sorted(basket.items, key=precedence):
        yield dataclasses.replace(visit, job=item.id, start=start, duration=item.deliver[0].duration)
        start += item.deliver[0].duration
