"""Runs one station's plan: its machines side by side, each step in order and not before its time."""

import math
import uuid
from collections.abc import Mapping

from mws_core import Robot, Site
from mws_core.model.stations import Station
from mws_core.protocol import FleetControls, Report, RobotMode, RobotPlan, RobotStatus
from mws_core.protocol.numbering import first_number
from mws_core.runtime.clock import Clock, Pace
from mws_executor.control.claiming import Claiming
from mws_executor.control.controls import Controls
from mws_executor.control.waiting import Wait
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal
from mws_executor.link.announcer import Announcer
from mws_executor.link.uplink import Link
from mws_executor.payloads.interface import Payload

_SHORTEST_TICK = 0.002
"""In seconds of the station's clock."""

# The most real seconds between two ticks.
_BUSY_POLL = 0.15
_QUIET_POLL = 0.9


class StationRunner:
    """All that one station decides. Call `tick` after any other method, and again within the time that it returns.

    It claims a job just before its first step here, and passes it on as soon as the plan has no more for it to do. It
    takes no part in a transfer, so robots drop and collect while it is down.

    Args:
        station: Its settings.
        site: The whole site.
        machines: By the name of each machine, its driver. Whoever opens them also closes them.
        journal: What it remembers across restarts.
        link: Its connection to the queue and the planner.
        clock: Its own clock, in seconds, which runs at `pace.time_scale`.
        pace: The periods and time-outs of its messages.
        simulated: Whether every machine is simulated, whatever its settings name. Those need no polling.

    Attributes:
        steps: The steps of its claimed jobs.
        workload: Its plan, and its claimed and offered jobs.
        restart_is_due: Set it when the runner is to be replaced, as after a reload. It then begins nothing more at
            the first moment at which it `is_at_rest`.
    """

    def __init__(
        self,
        station: Station,
        site: Site,
        machines: Mapping[str, Payload],
        journal: Journal,
        link: Link,
        clock: Clock,
        pace: Pace,
        simulated: bool = False,
    ) -> None:
        self._simulated = simulated or station.simulated
        self._station = station
        self._site = site
        self._journal = journal
        self._memory = journal.memory
        self._link = link
        self._clock = clock
        self._pace = pace
        self._announcer = Announcer(station.name, clock, link.event)
        # To the rules for jobs, it is a robot with no limits that never has a stop.
        limits = Robot(name=station.name, start=station.location, machines=station.machines, payloads=station.payloads)
        self._acceptance = JobAcceptance(limits, site, station.location, has_endless_stock=True)
        self.steps = StepExecutor(journal, machines, clock, link.event)
        self.workload = Workload(robot=limits, acceptance=self._acceptance, steps=self.steps, clock=clock)
        self._claiming = Claiming(
            journal=journal,
            workload=self.workload,
            steps=self.steps,
            link=link,
            clock=clock,
            pace=pace,
            is_station=True,
        )
        self._uplink = self._claiming.uplink
        self._controls = Controls(
            site=site, journal=journal, item_ages=self.steps.item_ages, announcer=self._announcer, pace=pace
        )
        self._sequence = first_number(journal.memory.boots)
        self._instance = uuid.uuid4().hex[:16]
        self._was_off_work = False
        self.restart_is_due = False

    @property
    def mode(self) -> RobotMode:
        """The first that holds of paused, stopped, alarm, working and idle."""
        if self._memory.paused:
            return "paused"
        if self._memory.stopped:
            return "stopped"
        if self._memory.alarm:
            return "alarm"
        return "working" if self.workload.has_work else "idle"

    @property
    def is_at_rest(self) -> bool:
        """Whether a restart would cut nothing short, and lose nothing. A person's work goes on through one."""
        return not self._journal.error and all(run.report.confirmable for run in self.steps.running.values())

    def follow(self, plan: RobotPlan) -> None:
        """Take a new plan; running steps go on. Raises InputError for an old or impossible one."""
        if self.workload.follow(plan):
            self._uplink.report_soon()  # it omits a claimed job, which may have been cancelled

    def apply_controls(self, controls: FleetControls) -> None:
        """Take the fleet's stop and alarm, and this station's pause, unless newer `controls` have come first."""
        self._controls.apply(controls)

    def clear_leftovers(self, job_id: str = "") -> str:
        """A person has thrown away the stale item of one job or, with no id, of all."""
        return self.steps.leftovers.clear(job_id)

    def leave(self) -> None:
        """Say that this executor is shutting down, so that its unclaimed jobs move at once; but not for a restart."""
        if not self.restart_is_due:
            self._link.status(self._status("lost", "its executor was shut down"))

    def tick(self) -> float:
        """Do what is due, and return the seconds until the next tick, on the station's clock."""
        memory = self._memory
        if self._journal.error:
            self._journal.save()
        self.steps.set_stopped(self._machines_are_off)
        self.steps.poll()
        offered = (offer.job for offer in self.workload.offers.values())
        self._acceptance.update(self._station.location, self._site, memory.jobs, offered)
        is_off_work = self._machines_are_off or memory.paused
        if self._was_off_work and not is_off_work:
            self._uplink.revalidate()  # an operator may have taken its jobs back meanwhile
        self._was_off_work = is_off_work
        is_holding_back = self._uplink.revalidating or (self.restart_is_due and self.is_at_rest)
        due = math.inf if is_off_work or is_holding_back else self._work()
        self._uplink.report(self._report())
        self._uplink.publish(self._status(self.mode, self._journal.error))
        return self._next_tick(due - self._clock())

    @property
    def _machines_are_off(self) -> bool:
        return self._memory.stopped or self._memory.alarm

    def _work(self) -> float:
        """Start every step that can start, and return the moment at which time alone lets another."""
        while True:
            agenda = self.workload.agenda(can_claim=self._uplink.online)
            if not self._start_one(agenda):
                dues = map(self.workload.due, self.workload.heads(agenda))
                return min((due for due in dues if due > self._clock()), default=math.inf)
            self.steps.poll()  # a step of no duration ends at once

    def _start_one(self, agenda: list[Entry]) -> bool:
        for job_id, key in self.workload.ready(agenda, stands_at=lambda _: False):
            held = self.steps.jobs.get(job_id)
            if held is None:
                self._claiming.claim(job_id)
                continue
            self.steps.start(held, key)
            if key in held.started:
                return True
        return False

    def _next_tick(self, due_in: float) -> float:
        running = () if self._machines_are_off else self.steps.running.values()
        ends = [run.report.remaining for run in running if run.report.remaining > 0]
        must_poll = self._uplink.unsettled or (running and not self._simulated)
        period = self._pace.real(_BUSY_POLL if must_poll else _QUIET_POLL)
        return max(min(due_in, period, *ends), _SHORTEST_TICK)

    def _report(self) -> Report:
        memory = self._memory
        return Report(
            robot=self._station.name,
            journal=self._journal.identity,
            state=self.mode,
            place=self._station.location,
            machines=self._station.machines,
            jobs=tuple(held.report() for held in (*memory.passed.values(), *memory.jobs.values())),
            is_station=True,
        )

    def _status(self, mode: RobotMode, detail: str) -> RobotStatus:
        station = self._station
        at = self._site.locations[station.location]
        wait = self._wait()
        self._sequence += 1
        return RobotStatus(
            name=station.name,
            state=mode,
            detail=detail,
            journal=self._journal.identity,
            sequence=self._sequence,
            machines=station.machines,
            x=at.x,
            y=at.y,
            place=station.location,
            jobs=self.steps.status(),
            plan_id=self.workload.plan_id,
            plan_source=self.workload.plan_source,
            waits_for=wait.kind,
            wait_detail=wait.detail,
            waited=wait.seconds,
            refusals=self._acceptance.refusals,
            instance=self._instance,
            leftovers=self.steps.leftovers.status,
            is_station=True,
            alarm_detail="has paused its machines" if self._memory.alarm else "",
        )

    def _wait(self) -> Wait:
        """What keeps all its machines from starting a step. Each step tells of its own wait."""
        uplink = self._uplink
        if self._journal.error:
            return Wait("disk", self._journal.error)
        if uplink.claim_is_overdue or (self.workload.offers and not uplink.online):
            return Wait("queue", "the queue does not answer", uplink.unanswered_for)
        return Wait()
