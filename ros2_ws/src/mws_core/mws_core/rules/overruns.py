"""Where a plan exceeds a reserve, a stock or a `fresh_for`, as a fleet in mid-work may have to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from mws_core.model.plan import NO_WAY_TO_CHARGER, Action, Overrun
from mws_core.model.problem import Problem
from mws_core.rules.energy import lowest_charge
from mws_core.rules.stock import shortages

STALE_TOLERANCE = 1e-3
"""In seconds."""
RESERVE_TOLERANCE = 1e-3
"""In Wh."""
NOTABLE_EXCESS = 0.5
"""The Wh or seconds of overrun that are reason enough to prefer another plan."""


def overruns(problem: Problem, actions: Sequence[Action]) -> tuple[Overrun, ...]:
    """An overrun for each job that goes stale, each battery that falls under its reserve, and each stock that runs out.

    `actions` are those of all robots, in a plan for `problem`.
    """
    return (*_stale_jobs(problem, actions), *_low_batteries(problem, actions), *_empty_stocks(problem, actions))


def is_admissible(problem: Problem, overrun: Overrun) -> bool:
    """Whether a plan for `problem` may have this `overrun`, as its cause lies before time 0.

    Its robot must be at work already, or start under its reserve and not run flat. A job that passes through
    stations may be held up by any workstation that is at work.
    """
    if overrun.rule == "fresh_for" and problem.stations:
        return bool(problem.states or problem.station_states)
    if overrun.robot in problem.states:
        return True
    battery = next(robot.battery for robot in problem.robots if robot.name == overrun.robot)
    if battery is None or overrun.rule != "reserve":
        return False
    return battery.charge < battery.reserve and overrun.amount <= battery.reserve * battery.capacity


def _stale_jobs(problem: Problem, actions: Sequence[Action]) -> Iterator[Overrun]:
    by_job: dict[str, list[Action]] = {job.id: [] for job in problem.jobs if job.perishable}
    if not by_job:
        return
    for action in actions:
        if action.job in by_job and action.is_step:
            by_job[action.job].append(action)
    for job_id, steps in by_job.items():
        if not steps:
            continue
        job = problem.jobs_by_id[job_id]
        ends = dict(problem.whereabouts[job_id].started) if job_id in problem.whereabouts else {}
        ends |= {action.step: action.end for action in steps}
        excesses = (
            (action.start - ends[maker] - job.fresh_for(maker), action.robot)
            for action in steps
            for maker in job.prerequisites[action.step]
        )
        excess, workstation = max(excesses, default=(0, ""))
        if excess > STALE_TOLERANCE:
            yield Overrun("fresh_for", workstation, excess, job_id)


def _low_batteries(problem: Problem, actions: Sequence[Action]) -> Iterator[Overrun]:
    powered = [(robot, robot.battery) for robot in problem.robots if robot.battery]
    if not powered:
        return
    by_robot = defaultdict(list)
    for action in actions:
        by_robot[action.robot].append(action)
    for robot, battery in powered:
        if by_robot[robot.name] or problem.state(robot).charge is not None:
            lowest = lowest_charge(problem, robot, by_robot[robot.name])
            excess = min((battery.reserve - lowest) * battery.capacity, NO_WAY_TO_CHARGER)
            if excess > RESERVE_TOLERANCE:
                yield Overrun("reserve", robot.name, excess)


def _empty_stocks(problem: Problem, actions: Sequence[Action]) -> Iterator[Overrun]:
    for robot in problem.robots:
        if robot.stock:
            own = [action for action in actions if action.robot == robot.name]
            for stock, lacking in shortages(problem, robot, own).items():
                yield Overrun("stock", robot.name, lacking, stock=stock)
