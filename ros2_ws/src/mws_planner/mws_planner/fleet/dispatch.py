"""Keeps each robot on its part of the plan, over a link that loses messages."""

import dataclasses
import math
import uuid
from dataclasses import dataclass

from mws_core import Action, Plan, StepKey
from mws_core.clock import Clock, Pace
from mws_core.protocol import Assignment, JobStatus, RobotPlan, RobotStatus
from mws_planner.fleet.view import FleetView

HORIZON = 8
"""The steps ahead that a robot must know. Changes further off are sent as they come near."""

_Step = tuple[str, int, StepKey]
"""A job's id, its attempt, and one of its steps."""


@dataclass
class _Orders:
    """What a robot should be doing. It was `told` steps that begin alike, in every plan from `first_id` on."""

    actions: tuple[Action, ...] = ()
    jobs: tuple[JobStatus, ...] = ()
    steps: tuple[_Step, ...] = ()
    sent: float = -math.inf
    first_id: int = 0
    told: tuple[_Step, ...] = ()


class Dispatcher:
    """Sends a robot a plan only when its next steps change, and then until its status shows that plan."""

    def __init__(self, view: FleetView, clock: Clock, pace: Pace) -> None:
        self._view, self._clock, self._pace = view, clock, pace
        self._source = uuid.uuid4().hex[:16]
        self._orders: dict[str, _Orders] = {}
        self._last_id = 0

    def assign(self, plan: Plan, jobs: dict[str, JobStatus]) -> None:
        by_robot: dict[str, list[Action]] = {name: [] for name in self._view.robots}
        for action in plan.actions:
            by_robot.setdefault(action.robot, []).append(action)
        before, self._orders = self._orders, {}
        for name, actions in by_robot.items():
            steps = tuple((a.job, jobs[a.job].attempt, a.step) for a in actions if a.type != "move")
            orders = _Orders(tuple(actions), tuple({job: jobs[job] for job, _, _ in steps}.values()), steps)
            if (old := before.get(name)) and self._next_steps(name, old.told) == self._next_steps(name, steps):
                orders = dataclasses.replace(orders, sent=old.sent, first_id=old.first_id, told=old.told)
            self._orders[name] = orders

    def due(self) -> list[str]:
        """The robots to send a plan to now."""
        return [
            name
            for name, orders in self._orders.items()
            if (status := self._view.robots.get(name))
            and status.state != "lost"
            and not self._follows(status, orders)
            and self._clock() - orders.sent >= self._pace.heartbeat
        ]

    def plan_for(self, robot: str) -> RobotPlan:
        """The plan to send, which from now counts as sent."""
        orders = self._orders[robot]
        # The planner stores nothing, so after a restart it learns from the robots how far the ids have come.
        self._last_id = max(self._last_id, self._view.robots[robot].plan_id) + 1
        if not orders.first_id or orders.told != orders.steps:
            orders.first_id, orders.told = self._last_id, orders.steps
        orders.sent = self._clock()
        now = self._view.now()
        jobs = tuple(Assignment(s.job, s.attempt, max(0, s.submitted_at + s.job.release - now)) for s in orders.jobs)
        return RobotPlan(self._last_id, self._source, jobs, orders.actions)

    def _follows(self, status: RobotStatus, orders: _Orders) -> bool:
        return status.plan_source == self._source and 0 < orders.first_id <= status.plan_id

    def _next_steps(self, robot: str, steps: tuple[_Step, ...]) -> list[_Step]:
        status, queue = self._view.robots.get(robot), self._view.queue
        started = {(job.id, step.key) for job in (status.jobs if status else ()) for step in job.steps}
        done = {s.job.id for s in (queue.jobs if queue else ()) if s.state == "delivered" and s.robot == robot}
        return [step for step in steps if (step[0], step[2]) not in started and step[0] not in done][:HORIZON]
