"""Which of the queue's jobs are wanted in one visit, and what is left of a visit that has begun."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace

from mws_core import Action, Deliver, RobotState
from mws_core.model.baskets import HAND_OVER
from mws_core.protocol import JobStatus
from mws_core.rules.baskets import visits
from mws_core.rules.booking import seconds_booked
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.view import FleetView


def wanted_together(statuses: Iterable[JobStatus]) -> tuple[tuple[str, ...], ...]:
    """The ids of the items of each basket that are for the same place and time."""
    return visits((_visit_of(status), status.job) for status in statuses if status.basket)


def finishing_its_visit(seen: RobotSnapshot, view: FleetView) -> tuple[RobotSnapshot, list[Action]]:
    """A robot that stands at a basket's door with all that is left of it stays, so those hand-overs count as begun.

    A plan leaves such steps out, and an executor does first what its plan leaves out. Return the robot `seen` after
    those hand-overs, and their actions.
    """
    state = seen.state
    on_board = [view.jobs[job_id] for job_id in state.on_board if not seen.goal]
    actions = []
    for visit in dict.fromkeys(_visit_of(status) for status in on_board if status.basket):
        rest = _still_to_hand_over(visit, view)
        if not all(_is_next(status, state, view.now()) for status in rest) or not _has_stock_for(rest, state):
            continue
        for status in rest:
            job = status.job
            step = job.deliver[0]
            actions.append(Action(seen.robot.name, "deliver", state.base_free, step.duration, job.id, 0, step.location))
            state = _having_begun(state, actions[-1], step)
    return replace(seen, state=state), actions


def _still_to_hand_over(visit: Hashable, view: FleetView) -> list[JobStatus]:
    """The items of a `visit` whose hand-over has not begun, by what the robots say. The queue may hear of it later."""
    items = [status for status in view.jobs.values() if _visit_of(status) == visit and not status.cancelling]
    held = (job for _, job in view.holders().values())
    begun = {(job.id, job.attempt) for job in held if job.finished or any(step.key == HAND_OVER for step in job.steps)}
    return [status for status in items if (status.job.id, status.attempt) not in begun]


def _is_next(status: JobStatus, state: RobotState, now: float) -> bool:
    """Whether all that is left of a job on board is a hand-over, which can begin where its robot stands."""
    job = status.job
    if job.id not in state.on_board or job.steps.keys() - state.on_board[job.id].keys() != {HAND_OVER}:
        return False
    step = job.deliver[0]
    is_made = all(end <= state.base_free for end in state.on_board[job.id].values())
    is_due = status.submitted_at + (step.not_before or 0) <= now
    return is_made and is_due and step.location == state.location


def _has_stock_for(items: Iterable[JobStatus], state: RobotState) -> bool:
    used = sum((Counter(status.job.deliver[0].uses) for status in items), Counter[str]())
    return all(state.stock.get(stock, math.inf) >= amount for stock, amount in used.items())


def _having_begun(state: RobotState, hand_over: Action, step: Deliver) -> RobotState:
    ends = {**state.on_board[hand_over.job], HAND_OVER: hand_over.end}
    stock = {name: left - step.uses.get(name, 0) for name, left in state.stock.items()}
    return replace(state, base_free=hand_over.end, on_board={**state.on_board, hand_over.job: ends}, stock=stock)


def _visit_of(status: JobStatus) -> Hashable:
    return status.basket, _wanted_at(status)


def _wanted_at(status: JobStatus) -> Hashable:
    if status.deliver_at_utc:
        return status.deliver_at_utc
    if status.deadline_from == "booking" and status.job.deadline is not None:
        return round(seconds_booked(status.job))
    return status.job.release
