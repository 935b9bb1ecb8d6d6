"""Decides when to plan. The planning itself is a `Round` that the caller runs wherever it likes."""

import math
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from mws_core import Plan, Problem, Robot, Site
from mws_core.protocol import ConflictError, Event, FleetControls, JobForecast, JobQueue, RobotStatus, TemporalPlan
from mws_core.runtime.clock import Clock, Pace
from mws_planner.online.cost.baskets import baskets_of, count_split, keep_together
from mws_planner.online.cost.idleness import jobs_beside_idle_robots
from mws_planner.online.cost.isolation import unplannable_jobs
from mws_planner.online.cost.policy import Policy
from mws_planner.online.dispatch.chargers import Charging
from mws_planner.online.dispatch.dispatcher import Dispatcher
from mws_planner.online.dispatch.forecast import differ, shift, temporal_plan
from mws_planner.online.dispatch.itinerary import itineraries
from mws_planner.online.dispatch.overrun_notices import OverrunNotices
from mws_planner.online.dispatch.queueing import Queued, with_queues
from mws_planner.online.state.availability import awaits_person
from mws_planner.online.state.batteries import is_news
from mws_planner.online.state.learning import Learning
from mws_planner.online.state.snapshot import FleetSnapshot, snapshot_of
from mws_planner.online.state.view import FleetView

_NOTHING = Plan(0, (), optimal=True)
_SHOWN_TOLERANCE = 1.0
_NAMED_MOVES = 3
_SETTLE = 0.1
"""Real seconds without a change before a search starts: in a burst it would only be cut short."""
_RETRY_UNPLANNABLE = 60
"""Real seconds after which the jobs that could not be planned are tried again."""


@dataclass
class Round:
    """One round of planning. `run` touches nothing else, so it may be on another thread.

    A search only proposes: the robots work on meanwhile, so the round after it times the proposal and the present plan
    from the same fresh state, and keeps the better.
    """

    situation: FleetSnapshot
    policy: Policy
    present: Plan | None
    proposal: Plan | None = None
    search_seed: int | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    result: Plan = _NOTHING
    adopted: bool = False
    error: str = ""
    unplannable: dict[str, str] = field(default_factory=dict)
    """After an error, the jobs that caused it."""

    def run(self) -> None:
        problem = self.policy.problem_for(self.situation)
        try:
            self._plan(problem)
        except Exception as error:  # whatever a solver raises over one job, the fleet must go on
            self.error = str(error) or repr(error)
            self.unplannable = unplannable_jobs(problem, lambda part: self.policy.repair(part, None))

    def _plan(self, problem: Problem) -> None:
        policy = self.policy
        if not problem.jobs:
            self.result = _NOTHING
        elif self.search_seed is not None:
            self.result = policy.search(problem, self.present, self.search_seed, self.interrupt.is_set)
        else:
            self.result = self._repaired(problem, self.present or self.proposal)
            if self.present and self.proposal:
                proposal = self._repaired(problem, self.proposal)
                splits_more = count_split(proposal, self._baskets) > count_split(self.result, self._baskets)
                self.adopted = not splits_more and policy.prefers(problem, proposal, self.result)
                if self.adopted:
                    self.result = proposal

    @cached_property
    def _baskets(self) -> list[set[str]]:
        return baskets_of(self.situation.jobs.values(), self.situation.problem.robots)

    def _repaired(self, problem: Problem, plan: Plan | None) -> Plan:
        retime = partial(self.policy.repair, problem)
        return keep_together(problem, retime(plan), self._baskets, retime)


class Replanner:
    """Give it every message, then run `next_round` and hand it back to `finish`, one at a time."""

    def __init__(
        self,
        site: Site,
        robots: Sequence[Robot],
        policy: Policy,
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
        under_traffic_control: bool = False,
        learning: Learning | None = None,
    ) -> None:
        """With no `learning`, it keeps to the stated times."""
        self._robots_queue = under_traffic_control
        self.policy = policy
        self._clock = clock
        self._pace = pace
        self._emit = emit
        self.view = FleetView(site, robots, clock, pace, emit, learning, under_traffic_control)
        self.learning = learning
        self._charging = Charging()
        self._battery_news = False
        self._overruns = OverrunNotices()
        self.dispatcher = Dispatcher(self.view, clock, pace)
        self.published = self._searched = TemporalPlan()
        self.error = ""
        self._present: Plan | None = None
        self._proposal: Plan | None = None
        self._round: Round | None = None
        self._changed = self._search_due = True
        self._progressed = False
        self._timed = self._changed_at = self._searched_at = -math.inf
        self._searches = 0
        self._unplannable: dict[str, str] = {}
        self._retry_at = math.inf

    def hear_queue(self, queue: JobQueue) -> None:
        self._progressed = True
        self._note(self.view.hear_queue(queue))

    def hear_controls(self, controls: FleetControls) -> None:
        self._note(self.view.hear_controls(controls))

    def hear_robot(self, status: RobotStatus) -> None:
        before = self.view.robots.get(status.name)
        self._note(self.view.hear_robot(status))
        after = self.view.robots.get(status.name)
        if before and after and after.state == "idle" and (before.state, before.place) != (after.state, after.place):
            self._changed = True  # it may have come to rest where it should not wait
        if before and after and awaits_person(before) != awaits_person(after):
            self._changed = True
        if before and after and is_news(before.battery, after.battery):
            self._battery_news = True

    def set_charging(self, charging: Charging) -> None:
        self._charging = charging
        self._changed = True

    def reset_learnt(self, place: str = "") -> str:
        """Forget the learnt times: all, or those of one place and its lanes."""
        if self.learning is None:
            raise ConflictError("this planner learns no times")
        text = self.learning.reset(place)
        self.view.expected.follow(self.view.site)
        self._note(changed=True)
        self._emit(Event("planner", f"the planner {text}", time=self.view.now()))
        return text

    def hear_link_faults(self, faults: Mapping[str, str]) -> None:
        self._note(self.view.set_link_faults(faults))

    def next_round(self) -> Round | None:
        """The planning that is due, if any. However many changes came since the last round, they make one."""
        self._note(self.view.notice_silence())
        self._note(self.view.set_deaf(self.dispatcher.deaf()))
        if self._round or not self.view.ready:
            return None
        if self.learning and self.learning.update():
            self.view.expected.follow(self.view.site)
        if self._clock() >= self._retry_at:
            self._unplannable = {}
            self._retry_at = math.inf
            self._changed = True
        timing_due = self._changed or self._proposal is not None or self._times_are_stale()
        # With no plan yet, search first: the jobs given at start are planned together before any is claimed.
        first = not (self._present or self._proposal)
        settled = not timing_due and self._clock() - self._changed_at >= self._pace.real(_SETTLE)
        if self._search_due and (first or settled):
            self._search_due = False
            self._searches += 1
            self._searched_at = self._clock()
            self._round = Round(self._situation(), self.policy, self._present, search_seed=self._searches)
        elif timing_due:
            self._round = Round(self._situation(), self.policy, self._present, self._proposal)
            self._changed = self._progressed = self._battery_news = False
            self._proposal = None
            self._timed = self._clock()
        return self._round

    def finish(self, done: Round) -> TemporalPlan | None:
        """Take a round's result, and return the plan to publish if there is news."""
        self._round = None
        if done.error:
            self._fail(done)
            return None
        if done.search_seed is not None:
            self._proposal = done.result
            return None
        self.error = ""
        self._present = done.result
        queued = with_queues(done.situation, done.result) if self._robots_queue else Queued(done.result, {})
        turns = self._charging.turns(done.situation, queued.plan, notice=2 * self._pace.heartbeat)
        routes = itineraries(done.situation, queued.plan, queued.first_waits, turns)
        for notice in self._overruns.news(done.situation, done.result, searched=done.proposal is not None):
            self._emit(notice)
        self._search_due |= self._overruns.wants_search
        self.dispatcher.assign(done.situation, routes)
        expected = tuple(action for route in routes.values() for action in route.actions)
        plan = temporal_plan(self.published.id + 1, done.situation, replace(queued.plan, actions=expected))
        if done.proposal:
            self._searched = plan
        # A search that gained may gain more, and so may one after steps have ended early or late.
        drift = self.policy.drift_in_traffic(done.situation) if self._robots_queue else self.policy.drift
        self._search_due |= done.adopted or shift(self._searched, plan) > drift
        if not self._search_due and self._clock() - self._searched_at >= max(
            self.policy.drift, 3 * self._pace.heartbeat
        ):
            # A search is short and random, so the last one may have missed that.
            self._search_due = bool(jobs_beside_idle_robots(done.situation.problem, done.result, self.policy.drift))
        tolerance = max(_SHOWN_TOLERANCE, self._pace.real(0.05))
        if self.published.id and not (done.adopted or differ(self.published, plan, tolerance) or self._is_old(plan)):
            return None
        self._announce(plan)
        self.published = plan
        return plan

    def _situation(self) -> FleetSnapshot:
        return self._charging.adjust(snapshot_of(self.view, self._unplannable))

    def _times_are_stale(self) -> bool:
        # Not at once, as a new plan may itself bring such news.
        if self._battery_news and self._clock() - self._timed >= self._pace.real(_SETTLE):
            return True
        if not (self.view.jobs or self.published.forecasts):
            return False
        period = self._pace.heartbeat
        if self._progressed:
            # Progress only shifts times, and the longer the plan, the more it costs everyone to publish it.
            period *= max(0.25, min(1, len(self.view.jobs) / 100))
        return self._clock() - self._timed >= period

    def _fail(self, done: Round) -> None:
        if done.unplannable:
            self._unplannable |= {job: f"it cannot be planned: {error}" for job, error in done.unplannable.items()}
            self._retry_at = min(self._retry_at, self._clock() + self._pace.real(_RETRY_UNPLANNABLE))
            self._note(changed=True)
            return
        if done.error != self.error:
            self._emit(Event("planner", f"cannot plan: {done.error}", warning=True, time=self.view.now()))
        self.error = done.error
        if done.search_seed is None:
            self._present = None  # the fault may lie in the plan that was to be repaired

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
            if new.waiting and (old is None or _gist(old.waiting) != _gist(new.waiting)):
                self._emit(Event("planner", f"{new.job} waits: {new.waiting}", False, new.job, plan.origin))
            elif not new.waiting and (old is None or old.waiting or new.job in moved):
                text = f"{new.job} goes to {new.robot}, and arrives in {max(0, new.arrival - plan.origin):.0f} s"
                self._emit(Event("planner", text, False, new.job, plan.origin))


def _gist(reason: str) -> str:
    """Without its amounts of energy, which change as a battery drains."""
    return re.sub(r"\S+ Wh", "", reason)


def _moves(old: JobForecast, new: JobForecast) -> bool:
    return old.robot != new.robot and not (old.waiting or new.waiting)


def _steps(plan: TemporalPlan) -> set[tuple[str, str, int, bool]]:
    steps = {(action.job, action.type, action.index, action.start < 0) for action in plan.actions if action.job}
    return steps | {(a.robot, a.location, 0, a.start <= 0) for a in plan.actions if a.type == "charge"}
