"""Robots compete for a job on equal terms, though traffic control knows the delay only of the one that is on its way.

Example. A robot is told to wait 40 s for another to leave the kitchen. An idle one shows no such wait, so it seems
quicker and gets the job. Then it is told to wait in its turn, and the job goes back. To end that, a delay counts for a
plan's times, but not in choosing between plans.
"""

from dataclasses import replace

from mws_core import Problem
from mws_planner.online.state.snapshot import FleetSnapshot


def without_traffic_delays(problem: Problem, snapshot: FleetSnapshot) -> Problem:
    """The `problem` of a `snapshot`, as plans are to be compared. With no robot delayed, it is `problem` itself."""
    delays = {name: snapshot.robots[name].traffic_delay for name in problem.states}
    if not any(delays.values()):
        return problem
    states = {name: replace(state, base_free=state.base_free - delays[name]) for name, state in problem.states.items()}
    return replace(problem, states=states)
