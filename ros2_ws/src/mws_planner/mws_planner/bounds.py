"""The lower bound on the makespan."""

from mws_core import Problem, Scenario


def lower_bound(problem: Problem | Scenario) -> float:
    """A makespan that no plan can beat. Raises InputError for a job that no robot can do."""
    # Imported here so that importing the package does not load Numba.
    from mws_planner.search.encoding import Encoding
    from mws_planner.search.relaxation import bounds

    return bounds(Encoding(problem.problem() if isinstance(problem, Scenario) else problem)).makespan
