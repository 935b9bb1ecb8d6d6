"""What the planner aims at while the fleet works, how hard it searches, and when a new plan is worth changing to."""

import dataclasses
import statistics
from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx

from mws_core import Plan, Problem
from mws_planner import objective, solve
from mws_planner.fleet.situation import Situation

BESIDE_DEADLINES = 0.01
"""What a second of plain waiting weighs against a second past a real deadline."""


@dataclass(frozen=True)
class Policy:
    """`repair` answers a change at once; `search` then looks for better, and `prefers` judges what it found."""

    search_time: float = 0.4
    """Real seconds for one search."""
    search_iterations: int | None = None
    """In place of the time, for simulations that must repeat exactly."""
    min_gain: float = 5
    """The seconds that a plan must gain before it replaces the present one."""
    drift: float = 15
    """The seconds by which an arrival may shift before the planner searches again."""
    batch_window: float = 30
    """Open jobs that all came within so many seconds are a batch, and are planned for their makespan."""
    patience: float = 400
    """The wait at which an order weighs twice as much as a new one."""

    def problem_for(self, situation: Situation) -> Problem:
        """The problem to solve. For a stream of orders it minimises the waits, and the longer ones most.

        The shortest makespan leaves a far order for last again and again, for as long as near ones keep coming. So a
        job without a deadline counts as late from the start, with a weight that grows with the square of its wait.
        Beside real deadlines it is late only after `patience`, and weighs far less.
        """
        problem, statuses = situation.problem, situation.jobs
        times = [status.submitted_at for status in statuses.values()]
        undated = (statuses[job.id] for job in problem.jobs if job.deadline is None)
        waits = {s.job.id: situation.now - s.submitted_at - s.job.release for s in undated}
        if not waits or max(times) - min(times) <= self.batch_window:
            return problem
        weights = {job: 1 + (max(0, wait) / self.patience) ** 2 for job, wait in waits.items()}
        if len(waits) == len(problem.jobs):
            # An average weight of 1 keeps `min_gain` in seconds.
            grace, scale = 0.0, 1 / statistics.fmean(weights.values())
        else:
            grace, scale = self.patience, BESIDE_DEADLINES
        jobs = tuple(
            job.model_copy(
                update={"deadline": max(0, grace - waits[job.id]), "priority": job.priority * weights[job.id] * scale}
            )
            if job.id in waits
            else job
            for job in problem.jobs
        )
        return dataclasses.replace(problem, jobs=jobs)

    def repair(self, problem: Problem, plan: Plan | None) -> Plan:
        """Keep what still holds of `plan`, insert the jobs that it lacks, and time it from now."""
        return solve(problem, initial=plan, iterations=0)

    def search(self, problem: Problem, plan: Plan | None, seed: int, stop: Callable[[], bool]) -> Plan:
        time_limit = self.search_time if self.search_iterations is None else None
        # One worker: the other cores belong to the queue, the page and whatever else the server runs.
        found = solve(
            problem,
            time_limit=time_limit,
            iterations=self.search_iterations,
            seed=seed,
            initial=plan,
            workers=1,
            stop=stop,
        )
        return found if plan is None else self.without_idle_trades(problem, found, self.repair(problem, plan))

    def without_idle_trades(self, problem: Problem, found: Plan, present: Plan) -> Plan:
        """`found`, but each group of robots that trade jobs in it keeps its `present` plan unless the trade gains.

        A search wanders among equally good plans, so a gain on one robot often comes with a pointless swap elsewhere.
        """
        robot_of = {action.job: action.robot for action in present.actions if action.job}
        trades = {(a.robot, robot_of[a.job]) for a in found.actions if a.job and a.robot != robot_of[a.job]}
        for group in nx.connected_components(nx.Graph(sorted(trades))):
            actions = [a for a in found.actions if a.robot not in group] + [
                a for a in present.actions if a.robot in group
            ]
            undone = Plan(0, tuple(actions))
            if not self.prefers(problem, found, undone):
                found = dataclasses.replace(undone, makespan=objective(problem, undone).makespan)
        return found

    def prefers(self, problem: Problem, candidate: Plan, present: Plan) -> bool:
        """Whether `candidate` gains enough on the first part of the objective in which it does not tie."""
        for new, old in zip(objective(problem, candidate), objective(problem, present), strict=True):
            if new <= old - self.min_gain:
                return True
            if new > old + 1e-6:
                return False
        return False
