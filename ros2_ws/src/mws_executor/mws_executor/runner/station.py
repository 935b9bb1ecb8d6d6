"""Runs one station's plan: its machines side by side, each step in order and not before its time."""

import math
from collections.abc import Mapping

from mws_core import Robot, Site, StepKey
from mws_core.model.drivers.payload_settings import outlasts_a_stop
from mws_core.model.stations import Station
from mws_core.protocol import ConflictError, FleetControls, RobotMode, RobotPlan, RobotStatus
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
from mws_executor.payloads.confirm import ConfirmPayload
from mws_executor.payloads.interface import Payload
from mws_executor.runner.early_tickets import EarlyTickets
from mws_executor.runner.reporter import SHUT_DOWN, Reporter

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
        self._early_tickets = EarlyTickets(
            by_hand=[name for name, machine in machines.items() if isinstance(machine, ConfirmPayload)],
            journal=journal,
            workload=self.workload,
            steps=self.steps,
            claiming=self._claiming,
            announcer=self._announcer,
            clock=clock,
        )
        self._reporter = Reporter(
            robot=limits, journal=journal, steps=self.steps, workload=self.workload, acceptance=self._acceptance
        )
        self._was_off_work = False
        self.restart_is_due = False

    @property
    def mode(self) -> RobotMode:
        """The first that holds of paused, stopped, alarm, working and idle."""
        return self._reporter.mode()

    @property
    def is_at_rest(self) -> bool:
        """Whether a restart would cut nothing short, and lose nothing. A person's work goes on through one."""
        return not self._journal.error and all(run.report.confirmable for run in self.steps.running.values())

    def follow(self, plan: RobotPlan) -> None:
        """Take a new plan; running steps go on. Raises InputError for an old or impossible one."""
        self._early_tickets.settle()
        if self.workload.follow(plan):
            self._uplink.report_soon()  # it omits a claimed job, which may have been cancelled

    def apply_controls(self, controls: FleetControls) -> None:
        """Take the fleet's stop and alarm, and this station's pause, unless newer `controls` have come first."""
        self._controls.apply(controls)

    def finish_ticket(self, job_id: str, index: int) -> str:
        """A person has done the process at this `index` of a job, which is in hand or planned. Raises ConflictError."""
        key: StepKey = ("process", index)
        held = self.steps.jobs.get(job_id)
        if held and key in held.started:
            return self.steps.finish_ticket(job_id, index)
        if self._is_off_work:
            raise ConflictError(f"{self._station.name} takes no new ticket while its state is {self.mode}", "job_id")
        return self._early_tickets.note((job_id, key))

    def clear_leftovers(self, job_id: str = "") -> str:
        """A person has thrown away the stale item of one job or, with no id, of all."""
        return self.steps.leftovers.clear(job_id)

    def leave(self) -> None:
        """Say that this executor is shutting down, so that its unclaimed jobs move at once; but not for a restart."""
        if not self.restart_is_due:
            self._link.status(self._status("lost", SHUT_DOWN))

    def tick(self) -> float:
        """Do what is due, and return the seconds until the next tick, on the station's clock."""
        memory = self._memory
        if self._journal.error:
            self._journal.save()
        self._early_tickets.settle()  # also while off work: the dish is made, and the next plan would void its claim
        self.steps.set_stopped(self._machines_are_off)
        self.steps.poll()
        offered = (offer.job for offer in self.workload.offers.values())
        self._acceptance.update(self._station.location, self._site, memory.jobs, offered)
        is_off_work = self._is_off_work
        if self._was_off_work and not is_off_work:
            self._uplink.revalidate()  # an operator may have taken its jobs back meanwhile
        self._was_off_work = is_off_work
        is_holding_back = self._uplink.revalidating or (self.restart_is_due and self.is_at_rest)
        due = math.inf if is_off_work or is_holding_back else self._work()
        self._uplink.report(self._reporter.report(self.mode)(place=self._station.location, is_station=True))
        self._uplink.publish(self._status(self.mode, self._journal.error))
        return self._next_tick(due - self._clock())

    @property
    def _machines_are_off(self) -> bool:
        return self._memory.stopped or self._memory.alarm

    @property
    def _is_off_work(self) -> bool:
        return self._machines_are_off or self._memory.paused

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

    def _status(self, mode: RobotMode, detail: str) -> RobotStatus:
        place = self._station.location
        at = self._site.locations[place]
        alarm_detail = self._alarm_detail() if self._memory.alarm else ""
        status = self._reporter.status(mode, detail, self._wait())
        return status(x=at.x, y=at.y, place=place, is_station=True, alarm_detail=alarm_detail)

    def _alarm_detail(self) -> str:
        left_on = [machine for machine, payload in self._station.payloads.items() if outlasts_a_stop(payload)]
        return f"cannot switch off its {' or '.join(left_on)}" if left_on else "has paused its machines"

    def _wait(self) -> Wait:
        """What keeps all its machines from starting a step. Each step tells of its own wait."""
        uplink = self._uplink
        if self._journal.error:
            return Wait("disk", self._journal.error)
        if uplink.claim_is_overdue or (self.workload.offers and not uplink.online):
            return Wait("queue", "the queue does not answer", uplink.unanswered_for)
        return Wait()
