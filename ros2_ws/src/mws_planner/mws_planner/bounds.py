"""The lower bound on the makespan."""

from mws_core import Problem, Scenario


def lower_bound(problem: Problem | Scenario) -> float:
    """A makespan, in seconds, that no plan of `problem` can beat. Raises InputError for a job that no robot can do."""
    # Imported here so that importing the package does not load Numba.
    from mws_planner.search.bounds.relaxation import bounds
    from mws_planner.search.tables.encoding import Encoding

    if isinstance(problem, Scenario):
        problem = problem.problem()
    if problem.stations:
        from mws_planner.stations.bound import makespan_bound
        from mws_planner.stations.encoding import StationEncoding

        return makespan_bound(StationEncoding(problem))
    return bounds(Encoding(problem)).makespan
