"""The planner of a running fleet. The planning itself is a `Round` that the caller runs wherever it likes."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from mws_core import Plan, Robot, Site
from mws_core.model.stations import Station
from mws_core.protocol import ConflictError, Event, FleetControls, FleetStatus, JobQueue, RobotStatus, TemporalPlan
from mws_core.runtime.clock import Clock, Pace
from mws_planner.online.cost.horizon import Horizon
from mws_planner.online.cost.idleness import jobs_beside_idle_robots
from mws_planner.online.cost.policy import Policy
from mws_planner.online.cost.promises import Promises
from mws_planner.online.dispatch.announcements import announcements
from mws_planner.online.dispatch.chargers import Charging
from mws_planner.online.dispatch.dispatcher import Dispatcher
from mws_planner.online.dispatch.forecast import differ, shift, shows_other_steps, temporal_plan
from mws_planner.online.dispatch.itinerary import itineraries
from mws_planner.online.dispatch.overrun_notices import OverrunNotices
from mws_planner.online.dispatch.queueing import Queued, with_queues
from mws_planner.online.dispatch.spare_refills import SpareRefills
from mws_planner.online.round import Round as Round
from mws_planner.online.standby.placement import Standby
from mws_planner.online.state.availability import awaits_person
from mws_planner.online.state.batteries import is_news
from mws_planner.online.state.learning import Learning
from mws_planner.online.state.snapshot import FleetSnapshot, snapshot_of
from mws_planner.online.state.stocks import counts
from mws_planner.online.state.view import FleetView
from mws_planner.online.triggers import Triggers

_SHOWN_TOLERANCE = 1.0
"""The seconds by which a job's times may shift before the plan is published again."""
_RETRY_UNPLANNABLE = 60
"""Real seconds after which the jobs that could not be planned are tried again."""


class Replanner:
    """Keeps a fleet's plan up to date. Give it every message, then run `next_round` and hand that to `finish`.

    Args:
        site: With every lane open.
        robots: Those of the scenario. Others may join.
        policy: What to aim at, and how hard to search.
        clock: Fleet seconds from any origin.
        pace: The time scale, and when a silent robot is lost.
        emit: Takes each line for the fleet's log.
        under_traffic_control: Whether only one robot fits into a place.
        learning: The learnt times. Without it, plans keep to the stated ones.
        standby: Places the idle robots. Without it, they wait at their parkings.
        stations: Those of the scenario.
        utc: Tells the Unix time, for their opening hours.

    Attributes:
        view: What it has heard.
        dispatcher: Says which robots to send a plan to.
        published: The last plan that `finish` returned.
        error: Why the last round gave no plan, or nothing.
    """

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
        standby: Standby | None = None,
        stations: Sequence[Station] = (),
        utc: Clock = time.time,
    ) -> None:
        self.policy = policy
        self.learning = learning
        self.standby = standby
        self.view = FleetView(site, robots, clock, pace, emit, learning, under_traffic_control, stations, utc)
        self.dispatcher = Dispatcher(self.view, clock, pace)
        self.published = TemporalPlan()
        self.error = ""
        self._clock = clock
        self._pace = pace
        self._emit = emit
        self._triggers = Triggers(clock, pace)
        self._horizon = Horizon(self.view)
        self._charging = Charging()
        self._spare_refills = SpareRefills()
        self._overruns = OverrunNotices()
        self._promises = Promises()
        self._round: Round | None = None
        self._present: Plan | None = None
        self._proposal: Plan | None = None
        self._latest = TemporalPlan()
        self._after_last_search = TemporalPlan()
        self._unplannable: dict[str, str] = {}
        self._retry_unplannable_at = math.inf

    def hear_queue(self, queue: JobQueue) -> None:
        """Take in the queue's list of jobs."""
        self._triggers.note_progress()
        self._note(self.view.hear_queue(queue))
        if self.standby and self.view.controls.session == queue.session:
            self.standby.demand.hear(queue.jobs, self.view.controls.fleet_id, queue.now)

    def hear_controls(self, controls: FleetControls) -> None:
        """Take in what the operators have set, and the fleet clock."""
        self._note(self.view.hear_controls(controls))

    def hear_robot(self, status: RobotStatus) -> None:
        """Take in one robot's or station's status."""
        before = self.view.robots.get(status.name)
        self._note(self.view.hear_robot(status))
        after = self.view.robots.get(status.name)
        if before is None or after is None:
            return
        # Its plan may be about to fill the space that the rest of a basket needs.
        claimed = {job.id for job in after.jobs} - {job.id for job in before.jobs}
        self._note(any(self.view.jobs[job].basket for job in claimed & self.view.jobs.keys()))
        # It may have come to rest where it should not wait.
        has_come_to_rest = after.state == "idle" and (before.state, before.place) != (after.state, after.place)
        has_other_stock = counts(before.stock) != counts(after.stock)
        if has_come_to_rest or has_other_stock or awaits_person(before) != awaits_person(after):
            self._triggers.ask_for_repair()
        if is_news(before.battery, after.battery):
            self._triggers.note_battery_news()

    def hear_link_faults(self, faults: Mapping[str, str]) -> None:
        """Take in, by robot, what is known to keep plans from reaching it."""
        self._note(self.view.set_link_faults(faults))

    def set_charging(self, charging: Charging) -> None:
        """Share out the chargers by another policy from now on."""
        self._charging = charging
        self._triggers.ask_for_repair()

    def reset_learnt(self, place: str = "", only_demand: bool = False) -> str:
        """Forget the learnt times and demand, or `only_demand`: all, or that of one `place` and its lanes.

        Return what to tell the operator.
        """
        forgotten = []
        if self.learning and not only_demand:
            forgotten.append(self.learning.reset(place))
            self.view.expected.follow(self.view.site)
        if self.standby:
            forgotten.append(self.standby.reset(place))
        if not forgotten:
            no_demand = "this fleet learns no demand, as its scenario does not set `dispatch: {standby: true}`"
            raise ConflictError(no_demand if only_demand else "this planner learns no times")
        text = ". It also ".join(forgotten)
        self._note(changed=True)
        self._emit(Event("planner", f"the planner {text}", time=self.view.now()))
        return text

    def fleet_status(self) -> FleetStatus:
        """Every robot for people to see, with the reason of each that is on standby."""
        fleet = self.view.fleet_status()
        return replace(fleet, robots=tuple(map(self.standby.explained, fleet.robots))) if self.standby else fleet

    def snapshot(self) -> FleetSnapshot:
        """What a round would plan from now."""
        return self._charging.adjust(snapshot_of(self.view, self._unplannable, self._horizon.in_line))

    def next_round(self) -> Round | None:
        """The planning that is due, if any. However many changes came since the last round, they make one."""
        triggers = self._triggers
        self._note(self.view.notice_silence())
        self._note(self.view.set_deaf(self.dispatcher.deaf()))
        if self._round or not self.view.ready:
            return None
        if self.learning and self.learning.update():
            self.view.expected.follow(self.view.site)
        if self._clock() >= self._retry_unplannable_at:
            self._unplannable = {}
            self._retry_unplannable_at = math.inf
            triggers.ask_for_repair()
        self._note(self._horizon.update(self.policy, self._latest))
        if self.standby and self.standby.asks_for_a_round():
            triggers.ask_for_repair()
        has_proposal = self._proposal is not None
        has_times = bool(self.published.forecasts) or self._charging.queues.is_anyone_waiting
        has_times = has_times or self._spare_refills.are_awaited
        is_repair_due = has_proposal or triggers.is_repair_due(len(self.view.jobs), has_times)
        # With no plan yet, search first: the jobs given at start are planned together before any is claimed.
        is_first = not (self._present or has_proposal)
        is_quiet = not is_repair_due and triggers.may_search(self.policy.settle)
        if triggers.wants_search and (is_first or is_quiet):
            snapshot = self.snapshot()
            seed = triggers.start_search(self.policy.pause(snapshot.problem))
            self._round = Round(snapshot, self.policy, self._present, search_seed=seed)
        elif is_repair_due:
            self._round = Round(self.snapshot(), self.policy, self._present, self._proposal)
            self._proposal = None
            triggers.start_repair()
        return self._round

    def finish(self, done: Round) -> TemporalPlan | None:
        """Take the result of a round that is `done`, and return the plan to publish if there is news."""
        self._round = None
        if done.error:
            self._fail(done)
            return None
        if done.search_seed is not None:
            self._take_proposal(done)
            return None
        self.error = ""
        self._present = done.result
        if self._charging.admit(done.snapshot, done.result):
            self._triggers.note_change()
            return None
        plan = self._latest = self._dispatch(done)
        waiting = [self.view.jobs[left.job].job for left in done.snapshot.waiting if left.job in self.view.jobs]
        for notice in self._overruns.news(done.snapshot, done.result, done.proposal is not None, waiting):
            self._emit(notice)
        if done.proposal:
            self._after_last_search = plan
        if not self._triggers.wants_search and self._is_worth_a_search(done, plan):
            self._triggers.ask_for_search()
        plan = self._promises.tell(done.snapshot, plan)
        if not (done.adopted or self._is_news(plan)):
            return None
        # In a stop or an alarm every job waits, and the queue has said why.
        if not self.view.controls.standstill:
            for event in announcements(self.published, plan):
                self._emit(event)
        self.published = plan
        return plan

    def _take_proposal(self, search: Round) -> None:
        """Have the next round judge what a search has found. With nothing found and nothing amiss, none is needed."""
        if search.result is search.present and not search.result.overruns:
            self._after_last_search = self._latest
        else:
            self._proposal = search.result

    def _dispatch(self, done: Round) -> TemporalPlan:
        """Give each robot its part of a repaired plan. Return the plan as people are to see it."""
        snapshot = done.snapshot
        queued = with_queues(snapshot, done.result) if self.view.traffic else Queued(done.result, {})
        if self.standby:
            for warning in self.standby.warnings(self.view, snapshot):
                self._emit(Event("planner", warning, warning=True, time=self.view.now()))
            snapshot = replace(snapshot, standby=self.standby.places(self.view, snapshot, queued.plan))
        chargers = self._charging.turns(snapshot, queued.plan, notice=2 * self._pace.heartbeat)
        refills = self._spare_refills.choose(snapshot, queued.plan)
        by_robot = itineraries(snapshot, queued.plan, queued.first_waits, chargers, done.result, spare_refills=refills)
        self.dispatcher.assign(snapshot, by_robot)
        expected = tuple(action for itinerary in by_robot.values() for action in itinerary.actions)
        return temporal_plan(self.published.id + 1, snapshot, replace(queued.plan, actions=expected))

    def _is_worth_a_search(self, done: Round, plan: TemporalPlan) -> bool:
        # A search that gained may gain more, and so may one after steps have ended early or late.
        if self._overruns.wants_search or done.adopted:
            return True
        drift = self.policy.drift_in_traffic(done.snapshot) if self.view.traffic else self.policy.drift
        if shift(self._after_last_search, plan) > drift:
            return True
        if self._triggers.since_search < max(self.policy.drift, 3 * self._pace.heartbeat):
            return False
        # A search is short and random, so the last one may have missed an idle robot.
        return bool(jobs_beside_idle_robots(done.snapshot.problem, done.result, self.policy.drift))

    def _is_news(self, plan: TemporalPlan) -> bool:
        if not self.published.id:
            return True
        tolerance = max(_SHOWN_TOLERANCE, self._pace.real(0.05))
        return differ(self.published, plan, tolerance) or shows_other_steps(self.published, plan)

    def _fail(self, done: Round) -> None:
        if done.unplannable:
            self._unplannable |= {job: f"it cannot be planned: {error}" for job, error in done.unplannable.items()}
            retry_at = self._clock() + self._pace.real(_RETRY_UNPLANNABLE)
            self._retry_unplannable_at = min(self._retry_unplannable_at, retry_at)
            self._note(changed=True)
            return
        if done.error != self.error:
            self._emit(Event("planner", f"cannot plan: {done.error}", warning=True, time=self.view.now()))
        self.error = done.error
        if done.search_seed is None:
            self._present = None  # the fault may lie in the plan that was to be repaired

    def _note(self, changed: bool) -> None:
        """After a change, a search that is under way is for a problem that no longer exists."""
        if changed:
            self._triggers.note_change()
            if self._round and self._present:
                self._round.interrupt.set()
