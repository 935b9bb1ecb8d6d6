"""Decides when to plan. The planning itself is a `Round` that the caller runs wherever it likes."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mws_core import InputError, Plan, Robot, Site
from mws_core.clock import Clock, Pace
from mws_core.protocol import Event, FleetControls, JobForecast, JobQueue, RobotStatus, TemporalPlan
from mws_planner.fleet.dispatch import Dispatcher
from mws_planner.fleet.forecast import differ, shift, temporal_plan
from mws_planner.fleet.policy import Policy
from mws_planner.fleet.situation import Situation, situation_of
from mws_planner.fleet.view import FleetView

_NOTHING = Plan(0, (), optimal=True)
_SHOWN_TOLERANCE = 1.0
_NAMED_MOVES = 3
_SETTLE = 0.1
"""Real seconds without a change before a search starts: in a burst it would only be cut short."""


@dataclass
class Round:
    """One round of planning. `run` touches nothing else, so it may be on another thread.

    A search only proposes: the robots work on meanwhile, so the round after it times the proposal and the present plan
    from the same fresh state, and keeps the better.
    """

    situation: Situation
    policy: Policy
    present: Plan | None
    proposal: Plan | None = None
    search_seed: int | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    result: Plan = _NOTHING
    adopted: bool = False
    error: str = ""

    def run(self) -> None:
        problem, policy = self.policy.problem_for(self.situation), self.policy
        try:
            if not problem.jobs:
                self.result = _NOTHING
            elif self.search_seed is not None:
                self.result = policy.search(problem, self.present, self.search_seed, self.interrupt.is_set)
            else:
                self.result = policy.repair(problem, self.present or self.proposal)
                if self.present and self.proposal:
                    proposal = policy.repair(problem, self.proposal)
                    if policy.prefers(problem, proposal, self.result):
                        self.result, self.adopted = proposal, True
        except InputError as error:
            self.error = str(error)


class Replanner:
    """Stores nothing. Give it every message, then run `next_round` and hand it back to `finish`, one at a time."""

    def __init__(
        self,
        site: Site,
        robots: Sequence[Robot],
        policy: Policy,
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
    ) -> None:
        self._policy, self._clock, self._pace, self._emit = policy, clock, pace, emit
        self.view = FleetView(site, robots, clock, pace, emit)
        self.dispatcher = Dispatcher(self.view, clock, pace)
        self.published = self._searched = TemporalPlan()
        self.error = ""
        self._present: Plan | None = None
        self._proposal: Plan | None = None
        self._round: Round | None = None
        self._changed = self._search_due = True
        self._progressed = False
        self._timed = self._changed_at = -math.inf
        self._searches = 0

    def hear_queue(self, queue: JobQueue) -> None:
        self._progressed = True
        self._note(self.view.hear_queue(queue))

    def hear_controls(self, controls: FleetControls) -> None:
        self._note(self.view.hear_controls(controls))

    def hear_robot(self, status: RobotStatus) -> None:
        self._note(self.view.hear_robot(status))

    def next_round(self) -> Round | None:
        """The planning that is due, if any. However many changes came since the last round, they make one."""
        self._note(self.view.notice_silence())
        if self._round or not self.view.ready:
            return None
        age = self._clock() - self._timed
        # Progress only shifts times, and the longer the plan, the more it costs everyone to publish it.
        stale = age >= self._pace.heartbeat * (max(0.25, min(1, len(self.view.jobs) / 100)) if self._progressed else 1)
        timing_due = self._changed or self._proposal or (stale and (self.view.jobs or self.published.forecasts))
        # With no plan yet, search first: the jobs given at start are planned together before any is claimed.
        first = not (self._present or self._proposal)
        settled = not timing_due and self._clock() - self._changed_at >= self._pace.real(_SETTLE)
        if self._search_due and (first or settled):
            self._search_due, self._searches = False, self._searches + 1
            self._round = Round(situation_of(self.view), self._policy, self._present, search_seed=self._searches)
        elif timing_due:
            self._round = Round(situation_of(self.view), self._policy, self._present, self._proposal)
            self._changed, self._progressed, self._proposal, self._timed = False, False, None, self._clock()
        return self._round

    def finish(self, done: Round) -> TemporalPlan | None:
        """Take a round's result, and return the plan to publish if there is news."""
        self._round = None
        if done.error and done.error != self.error:
            self._emit(Event("planner", f"cannot plan: {done.error}", warning=True, time=self.view.now()))
        self.error = done.error
        if done.error:
            return None
        if done.search_seed is not None:
            self._proposal = done.result
            return None
        self._present = done.result
        self.dispatcher.assign(done.result, done.situation.jobs)
        plan = temporal_plan(self.published.id + 1, done.situation, done.result)
        if done.proposal:
            self._searched = plan
        # A search that gained may gain more, and so may one after steps have ended early or late.
        self._search_due |= done.adopted or shift(self._searched, plan) > self._policy.drift
        tolerance = max(_SHOWN_TOLERANCE, self._pace.real(0.05))
        if self.published.id and not (done.adopted or differ(self.published, plan, tolerance) or self._is_old(plan)):
            return None
        self._announce(plan)
        self.published = plan
        return plan

    def _is_old(self, plan: TemporalPlan) -> bool:
        """Whether the published plan still shows as coming a step that has since begun, or ended."""
        return _steps(plan) != _steps(self.published)

    def _note(self, changed: bool) -> None:
        if changed:
            self._changed = self._search_due = True
            self._changed_at = self._clock()
            if self._round and self._present:
                self._round.interrupt.set()

    def _announce(self, plan: TemporalPlan) -> None:
        if self.view.controls.stopped:
            return  # every job waits, and the queue has said why
        before = {forecast.job: forecast for forecast in self.published.forecasts}
        moved = {new.job for new in plan.forecasts if new.job in before and _moves(before[new.job], new)}
        if len(moved) > _NAMED_MOVES:
            self._emit(Event("planner", f"{len(moved)} jobs go to other robots", time=plan.origin))
            moved.clear()
        for new in plan.forecasts:
            old = before.get(new.job)
            if new.waiting and (old is None or old.waiting != new.waiting):
                self._emit(Event("planner", f"{new.job} waits: {new.waiting}", False, new.job, plan.origin))
            elif not new.waiting and (old is None or old.waiting or new.job in moved):
                text = f"{new.job} goes to {new.robot}, and arrives in {max(0, new.arrival - plan.origin):.0f} s"
                self._emit(Event("planner", text, False, new.job, plan.origin))


def _moves(old: JobForecast, new: JobForecast) -> bool:
    return old.robot != new.robot and not (old.waiting or new.waiting)


def _steps(plan: TemporalPlan) -> set[tuple[str, str, int, bool]]:
    return {(action.job, action.type, action.index, action.start < 0) for action in plan.actions if action.job}
