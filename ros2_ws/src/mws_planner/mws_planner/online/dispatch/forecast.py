"""The plan as people see it: with the steps under way, and an arrival time or a reason for each job."""

import dataclasses

from mws_core import Action, Plan
from mws_core.protocol import JobForecast, TemporalPlan
from mws_planner.online.state.availability import Position
from mws_planner.online.state.snapshot import FleetSnapshot


def temporal_plan(number: int, snapshot: FleetSnapshot, plan: Plan) -> TemporalPlan:
    """The `plan` of a `snapshot`, to publish under this `number`. Its forecasts are on the fleet clock."""
    actions = (*sorted(snapshot.under_way, key=lambda action: action.start), *_with_drives_under_way(snapshot, plan))
    robots: dict[str, str] = {}
    arrivals: dict[str, float] = {}
    finishes: dict[str, float] = {}
    for action in actions:
        if action.job in snapshot.jobs:
            robots[action.job] = action.robot
            finishes[action.job] = max(action.end, finishes.get(action.job, 0))
            if action.type == "deliver":
                arrivals[action.job] = action.start
    now = snapshot.now
    forecasts = [
        JobForecast(
            job,
            robot,
            now + arrivals.get(job, _arrival_with_no_delivery(snapshot, job, finishes[job])),
            now + finishes[job],
        )
        for job, robot in robots.items()
    ]
    return TemporalPlan(
        id=number,
        origin=now,
        makespan=plan.makespan,
        lower_bound=plan.lower_bound,
        optimal=plan.optimal,
        solver=plan.solver,
        solve_time=plan.solve_time,
        actions=actions,
        forecasts=(*forecasts, *snapshot.waiting, *snapshot.in_line.values()),
    )


def differ(a: TemporalPlan, b: TemporalPlan, tolerance: float) -> bool:
    """Whether a job is gone, new, on another robot, waiting for another reason, or due over `tolerance` seconds off."""
    before = {forecast.job: forecast for forecast in a.forecasts}
    if len(before) != len(b.forecasts):
        return True
    for new in b.forecasts:
        old = before.get(new.job)
        if old is new:
            continue
        if old is None or (old.robot, old.waiting) != (new.robot, new.waiting):
            return True
        if max(abs(old.arrival - new.arrival), abs(old.finish - new.finish)) > tolerance:
            return True
    return False


def shows_other_steps(a: TemporalPlan, b: TemporalPlan) -> bool:
    """Whether one plan shows a step, a charge or a refill as coming that has begun in the other, or has ended."""
    return _steps(a) != _steps(b)


def shift(a: TemporalPlan, b: TemporalPlan) -> float:
    """The most seconds by which any planned job's end has moved between two plans."""
    before = {forecast.job: forecast.finish for forecast in a.forecasts if forecast.robot and not forecast.waiting}
    return max(
        (abs(f.finish - before[f.job]) for f in b.forecasts if f.job in before and f.robot and not f.waiting), default=0
    )


def _arrival_with_no_delivery(snapshot: FleetSnapshot, job_id: str, finish: float) -> float:
    """A job that ends at a station is there when it is finished. Any other has had its last delivery."""
    return 0 if snapshot.jobs[job_id].job.deliver else finish


def _steps(plan: TemporalPlan) -> set[tuple[str, str, int, bool]]:
    steps = {(action.job, action.type, action.index, action.start < 0) for action in plan.actions if action.job}
    return steps | {(a.robot, a.location, 0, a.start <= 0) for a in plan.actions if a.type in ("charge", "refill")}


def _with_drives_under_way(snapshot: FleetSnapshot, plan: Plan) -> list[Action]:
    """A solver starts a driving robot at the end of its lane; show that stretch as part of its first move."""
    standing = {action.robot for action in snapshot.under_way if action.type != "process"}
    starts = {name: Position(state.location, state.base_free) for name, state in snapshot.problem.states.items()}
    starts |= {name: Position(visit.origin, visit.free) for name, visit in snapshot.visits.items()}
    driving = {name: start for name, start in starts.items() if start.seconds > 0 and name not in standing}
    actions, stretches = [], []
    for action in plan.actions:
        if action.type != "process" and (start := driving.pop(action.robot, None)):
            if action.type == "move":
                action = dataclasses.replace(action, start=0, duration=action.end)
            else:
                stretches.append(Action(action.robot, "move", 0, start.seconds, location=start.place))
        actions.append(action)
    return sorted([*stretches, *actions], key=lambda action: action.start)
