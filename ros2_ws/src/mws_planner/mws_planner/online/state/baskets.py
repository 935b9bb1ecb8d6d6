"""Which of the queue's jobs are wanted in one visit, and what is left of a visit that has begun."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

from mws_core import Action, Deliver, Job, RobotState
from mws_core.model.baskets import HAND_OVER
from mws_core.protocol import JobStatus
from mws_core.rules.baskets import visits
from mws_core.rules.booking import seconds_booked
from mws_planner.online.state.robot_snapshot import RobotSnapshot


def wanted_together(statuses: Iterable[JobStatus]) -> tuple[tuple[str, ...], ...]:
    """The ids of the items of each basket that are for the same place and time."""
    return visits((_visit_of(status), status.job) for status in statuses if status.basket)


def finishing_its_visit(
    seen: RobotSnapshot, on_board: Mapping[str, JobStatus], delivered: Iterable[JobStatus]
) -> tuple[RobotSnapshot, list[Action]]:
    """A robot that has begun to hand a basket over stays for the rest, so those hand-overs count as begun too.

    A plan leaves such steps out, and an executor does first what its plan leaves out.

    Args:
        seen: The robot.
        on_board: By id, its jobs that can go on.
        delivered: The last few jobs that any robot has delivered.

    Returns:
        The robot after those hand-overs, and their actions.
    """
    name = seen.robot.name
    state = seen.state
    handed_over = [status for job_id, status in on_board.items() if HAND_OVER in state.on_board[job_id]]
    handed_over += (status for status in delivered if status.robot == name)
    begun = {_visit_of(status) for status in handed_over if status.basket}
    actions = []
    for job_id, status in on_board.items():
        if not seen.goal and _visit_of(status) in begun and _is_next(status.job, state):
            step = status.job.deliver[0]
            start = max(state.base_free, *state.on_board[job_id].values(), 0)
            actions.append(Action(name, "deliver", start, step.duration, job_id, location=step.location))
            state = _having_begun(state, actions[-1], step)
    return replace(seen, state=state), actions


def _is_next(job: Job, state: RobotState) -> bool:
    """Whether all that is left of a `job` is a hand-over, which a robot can do where it stands."""
    if job.steps.keys() - state.on_board[job.id].keys() != {HAND_OVER}:
        return False
    step = job.deliver[0]
    has_stock = all(state.stock.get(stock, math.inf) >= used for stock, used in step.uses.items())
    return has_stock and step.location == state.location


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
