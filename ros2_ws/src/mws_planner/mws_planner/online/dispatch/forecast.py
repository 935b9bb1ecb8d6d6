"""The plan as people see it: with the steps under way, and an arrival time or a reason for each job."""

import dataclasses

from mws_core import Action, Plan
from mws_core.protocol import JobForecast, TemporalPlan
from mws_planner.online.state.snapshot import FleetSnapshot


def temporal_plan(number: int, situation: FleetSnapshot, plan: Plan) -> TemporalPlan:
    actions = (*sorted(situation.under_way, key=lambda action: action.start), *_with_drives_under_way(situation, plan))
    robots: dict[str, str] = {}
    arrivals: dict[str, float] = {}
    finishes: dict[str, float] = {}
    for action in actions:
        if action.job in situation.jobs:
            robots[action.job] = action.robot
            finishes[action.job] = max(action.end, finishes.get(action.job, 0))
            if action.type == "deliver":
                arrivals[action.job] = action.start
    now = situation.now
    forecasts = [
        JobForecast(job, robot, now + arrivals.get(job, 0), now + finishes[job]) for job, robot in robots.items()
    ]
    figures = plan.makespan, plan.lower_bound, plan.optimal, plan.solver, plan.solve_time
    return TemporalPlan(number, now, *figures, actions, (*forecasts, *situation.waiting))


def differ(a: TemporalPlan, b: TemporalPlan, tolerance: float) -> bool:
    """Whether a job is gone, new, on another robot, waiting for another reason, or due at another time."""
    before = {forecast.job: forecast for forecast in a.forecasts}
    return len(before) != len(b.forecasts) or any(
        (old := before.get(new.job)) is None
        or (old.robot, old.waiting) != (new.robot, new.waiting)
        or max(abs(old.arrival - new.arrival), abs(old.finish - new.finish)) > tolerance
        for new in b.forecasts
    )


def shift(a: TemporalPlan, b: TemporalPlan) -> float:
    """The most that any job's end has moved between two plans."""
    before = {forecast.job: forecast.finish for forecast in a.forecasts if not forecast.waiting}
    return max((abs(f.finish - before[f.job]) for f in b.forecasts if f.job in before and not f.waiting), default=0)


def _with_drives_under_way(situation: FleetSnapshot, plan: Plan) -> list[Action]:
    """A solver starts a driving robot at the end of its lane; show that stretch as part of its first move."""
    standing = {action.robot for action in situation.under_way if action.type != "process"}
    states = situation.problem.states
    driving = {name: state for name, state in states.items() if state.base_free > 0 and name not in standing}
    actions, stretches = [], []
    for action in plan.actions:
        if action.type != "process" and (state := driving.pop(action.robot, None)):
            if action.type == "move":
                action = dataclasses.replace(action, start=0, duration=action.end)
            else:
                stretches.append(Action(action.robot, "move", 0, state.base_free, location=state.location))
        actions.append(action)
    return sorted([*stretches, *actions], key=lambda action: action.start)
