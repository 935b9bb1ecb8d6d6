"""How hard the planner searches while the fleet works, and when a new plan is worth changing to."""

from collections.abc import Callable
from dataclasses import dataclass

from mws_core import Plan, Problem
from mws_planner import objective, solve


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

    def repair(self, problem: Problem, plan: Plan | None) -> Plan:
        """Keep what still holds of `plan`, insert the jobs that it lacks, and time it from now."""
        return solve(problem, initial=plan, iterations=0)

    def search(self, problem: Problem, plan: Plan | None, seed: int, stop: Callable[[], bool]) -> Plan:
        time_limit = self.search_time if self.search_iterations is None else None
        # One worker: the other cores belong to the queue, the page and whatever else the server runs.
        return solve(
            problem,
            time_limit=time_limit,
            iterations=self.search_iterations,
            seed=seed,
            initial=plan,
            workers=1,
            stop=stop,
        )

    def prefers(self, problem: Problem, candidate: Plan, present: Plan) -> bool:
        """Whether `candidate` gains enough on the first part of the objective in which it does not tie."""
        for new, old in zip(objective(problem, candidate), objective(problem, present), strict=True):
            if new <= old - self.min_gain:
                return True
            if new > old + 1e-6:
                return False
        return False
