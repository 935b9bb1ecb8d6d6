"""Runs one robot's plan: the base and the machines side by side, each activity in its turn and not before its time."""

import math
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mws_core import InputError, Process, Robot, Site
from mws_core.errors import suggestion
from mws_core.model.lift_use import can_ride, ride_ends, site_for
from mws_core.protocol import (
    AcceptedClaim,
    Claim,
    ConflictError,
    Event,
    FleetControls,
    Report,
    RobotMode,
    RobotPlan,
    RobotStatus,
    Verdict,
)
from mws_core.protocol.numbering import first_number
from mws_core.protocol.ways import WayGrant
from mws_core.rules.reachability import home_of
from mws_core.runtime.clock import Clock, Pace
from mws_executor.bases.interface import Base
from mws_executor.control.late_start import LateStart
from mws_executor.control.steering import Steering
from mws_executor.control.waiting import Wait, Waiting
from mws_executor.driving.driver import Driver
from mws_executor.driving.stopwatch import Stopwatch
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import RefusedPlanError, Workload
from mws_executor.journal import Held, Journal
from mws_executor.link.uplink import Link, Uplink
from mws_executor.payloads.interface import Payload
from mws_executor.power.manager import PowerManager
from mws_executor.power.sensor import BatterySensor
from mws_executor.power.simulated import simulated_battery
from mws_executor.traffic.granted_driver import GrantedDriver, TrafficLink

_SHORTEST_TICK = 0.002


@dataclass(frozen=True)
class Hardware:
    base: Base
    handover: Payload
    machines: Mapping[str, Payload]
    simulated: bool = False
    """Whether every part is simulated, whatever the robot's settings name."""
    battery: BatterySensor | None = None
    """By default a simulated one, for a robot whose settings have a `battery`."""


class Runner:
    """Call `tick` after anything else, and again within the time that it returns."""

    def __init__(
        self,
        robot: Robot,
        site: Site,
        hardware: Hardware,
        journal: Journal,
        link: Link,
        clock: Clock,
        pace: Pace,
        traffic: TrafficLink | None = None,
    ) -> None:
        if traffic:
            robot = robot.model_copy(update={"parking": home_of(robot, site)})
        if not can_ride(robot, traffic is not None) and ride_ends(site):
            robot = robot.model_copy(update={"uses_lifts": False})
            site = site_for(robot, site)
        self._robot = robot
        self._journal = journal
        self._memory = journal.memory
        self._link = link
        self._clock = clock
        self._pace = pace
        self._whole_site = site
        self._site = site.without_lanes(self._memory.closed_lanes)
        self._simulated = hardware.simulated or robot.simulated
        self._controls = FleetControls()
        # Whether the charge will do is the planner's to say, and is checked as each process starts.
        self._screening = JobAcceptance(robot.model_copy(update={"battery": None}), site)
        payloads = {HANDOVER: hardware.handover, **hardware.machines}
        self.steps = StepExecutor(journal, payloads, clock, self._on_step_event, robot.slots)
        self.workload = Workload(robot, self._screening, self.steps, clock)
        self._traffic: GrantedDriver | None = None
        if traffic:
            work = self.workload, self.steps
            self._traffic = GrantedDriver(hardware.base, robot, traffic, journal, work, clock, pace, link.event)
        else:
            self._memory.point = None
        self._driver = self._traffic or Driver(hardware.base, robot, clock, link.event)
        self._driver.stuck = self._memory.stuck
        self._stopwatch = Stopwatch(site, self._driver.report, clock)
        self._late_start = LateStart(self.workload, self.steps, self._driver, self._held_back)
        self._held_until = math.inf
        self.power: PowerManager | None = None
        if robot.battery:
            sensor = hardware.battery or simulated_battery(robot.battery, site, journal, clock)
            parts = journal, self._driver, self.steps
            barred = traffic.parkings - {robot.parking} if traffic else ()
            self.power = PowerManager(
                robot, robot.battery, site, (hardware.base, sensor), parts, clock, pace, link.event, barred
            )
        self._slots = tuple(robot.slots.get(machine, 0) for machine in robot.machines) if robot.slots else ()
        self._steering = Steering(robot, self.workload, self._screening, self._driver, clock, self.power)
        self._uplink = Uplink(link, clock, pace, self._on_claim, self._on_verdicts)
        self._waiting = Waiting(journal, self.steps, self.workload, self._driver, self._uplink, clock, pace)
        self._was_halted = False
        self._last_refusal = ""
        self._sequence = first_number(self._memory.boots)
        self._instance = uuid.uuid4().hex[:16]
        if self._memory.place not in site.locations:
            cause = f'its journal has it at "{self._memory.place}", which is no longer a place'
            mend = f"if it is not, run mws rescue {robot.name} --at PLACE"
            self._warn(f"{robot.name} counts as at {self._driver.report.place}, as {cause}; {mend}")

    def follow(self, plan: RobotPlan) -> None:
        """Take a new plan; running steps go on. Raises InputError for an old or impossible one."""
        try:
            omits_a_claim = self.workload.follow(plan)
        except RefusedPlanError as error:
            refusal = f"refused a plan, as {error}; give every computer the same scenario"
            if refusal != self._last_refusal:
                self._last_refusal = refusal
                self._warn(f"{self._robot.name} {refusal}")
            raise
        if omits_a_claim:
            self._uplink.report_soon()  # the job may have been cancelled

    def apply_controls(self, controls: FleetControls) -> None:
        if controls.older_than(self._controls):
            return
        if controls.session != self._controls.session and controls.time_scale != self._pace.time_scale:
            scales = f"a time scale of {self._pace.time_scale:g}, and the server {controls.time_scale:g}"
            self._warn(f"{self._robot.name} has {scales}, so its arrival times will be wrong")
        self._controls = controls
        if controls.clock_running:
            self.steps.shelf.hear_fleet_clock(controls.now)
        memory = self._memory
        paused = self._robot.name in controls.paused
        closed = controls.closed_pairs
        if (controls.stopped, paused, closed) == (memory.stopped, memory.paused, memory.closed_lanes):
            return
        if closed != memory.closed_lanes:
            self._site = self._whole_site.without_lanes(closed)
        memory.stopped = controls.stopped
        memory.paused = paused
        memory.closed_lanes = closed
        self._journal.save()

    def hear_grant(self, grant: WayGrant) -> None:
        if self._traffic:
            self._traffic.hear(grant)
            self._screening.cut_off = frozenset(self._traffic.grant.cut_off)
            self._screening.cut_off_by = self._traffic.grant.cut_off_by
            if self.power:
                self.power.plug.set_blocked(self._screening.cut_off, self._screening.cut_off_by)

    def rescue(self, place: str) -> str:
        if place not in self._site.locations:
            raise InputError(f'there is no place "{place}"{suggestion(place, self._site.locations)}', "place")
        if self.power:
            self.power.plug.disconnect()
            self.power.plug.forget_failures()
        self._driver.rescue(place)
        text = f"{self._robot.name} is rescued, and goes on from {place}"
        self._link.event(Event(self._robot.name, text, time=self._clock()))
        return text

    def clear_leftovers(self, job_id: str = "") -> str:
        """A person has taken out what one cancelled or failed job has left on board, or all of them."""
        text = self.steps.leftovers.clear(job_id)
        self._link.event(Event(self._robot.name, text, job=job_id, time=self._clock()))
        return text

    def forget_drain(self) -> str:
        if self.power is None:
            raise ConflictError(f"{self._robot.name} has no `battery` in its scenario")
        return self.power.forget_drain()

    def tick(self) -> float:
        if self._journal.error:
            self._journal.save()
        self.steps.set_stopped(self._memory.stopped)
        self.steps.poll()
        if self.power:
            in_touch = self._uplink.online and bool(self.workload.plan_source)
            self.power.update(self._site, in_touch, self.workload.has_work)
        self._driver.poll()
        self._stopwatch.watch(self._driver.report)
        offered = (offer.job for offer in self.workload.offers.values())
        self._screening.update(self._driver.report.place, self._site, self._memory.jobs, offered)
        halted = bool(self._memory.stopped or self._memory.paused or self._driver.stuck)
        if self._was_halted and not halted:
            self._uplink.revalidate()
        self._was_halted = halted
        due = math.inf
        if halted:
            self._driver.halt()
        elif not self._uplink.revalidating:
            due = self._work()
        if self._traffic:
            self._traffic.settle(self.mode if halted else None, self._site, due)
        if self.power:
            self.power.settle(halted)
        self._stopwatch.watch(self._driver.report)
        self._remember_base()
        mode = self.mode
        self._uplink.report(self._report(mode))
        wait = self._waiting.update(halted, due, self.power.wait if self.power else None)
        if self._uplink.publish(self._status(mode, self._trouble(), wait)):
            self._stopwatch.timings.clear()
        return self._next_tick(due - self._clock())

    def leave(self) -> None:
        """Say that this executor is shutting down, so that its unclaimed jobs move at once."""
        if self.power:
            self._memory.battery.charge = self.power.gauge.charge
        self._memory.place = self._driver.report.place
        self._journal.save()
        self._link.status(self._status("lost", "its executor was shut down", Wait()))

    @property
    def mode(self) -> RobotMode:
        if self._driver.stuck:
            return "stuck"
        if self._memory.paused:
            return "paused"
        if self._memory.stopped:
            return "stopped"
        return "working" if self.workload.has_work or self._driver.goal else "idle"

    # The names in the first release.
    obey = apply_controls

    @property
    def workshop(self) -> StepExecutor:
        return self.steps

    def _work(self) -> float:
        """Start what can start and steer the base. Return the moment at which time alone calls for that again."""
        while True:
            agenda = self.workload.agenda(self._uplink.online)
            if any(map(self._start, self._startable(agenda))):
                self.steps.poll()  # a step of no duration ends at once
                continue
            if self._traffic:
                self._traffic.agenda = agenda
            now = self._clock()
            steer_again = math.inf if HANDOVER in self.steps.running else self._steering.steer(agenda, self._site)
            if steer_again > self._clock():
                dues = (due for entry in self.workload.heads(agenda) if (due := self.workload.due(entry)) > now)
                return min([steer_again, self._held_until, *dues])

    def _startable(self, agenda: list[Entry]) -> Iterator[Entry]:
        """The steps that are ready, less each process that the battery cannot finish or whose item would go stale."""
        self._held_until = math.inf
        for entry in self.workload.ready(agenda, self._driver.stands_at):
            step = self.workload.job(entry[0]).steps[entry[1]]
            if not isinstance(step, Process):
                yield entry
            elif delay := self._late_start.delay(entry, agenda, self._site, self._clock()):
                self._held_until = min(self._held_until, self._clock() + delay)
            elif self.power is None or self.power.allows(step, entry[0]):
                yield entry

    def _held_back(self) -> float:
        return self._traffic.held_back if self._traffic else 0

    def _on_step_event(self, event: Event) -> None:
        for action in event.done:
            self._stopwatch.note_step(self._memory.jobs[action.job].job, action)
        self._link.event(event)

    def _start(self, entry: Entry) -> bool:
        """Start a step or, where its job is not yet claimed, ask for that. Return whether it started."""
        job_id, key = entry
        if held := self._memory.jobs.get(job_id):
            self.steps.start(held, key)
            return key in held.started
        if not self._journal.error:
            self._ask_for(job_id, self.workload.offers[job_id].attempt)
        return False

    def _ask_for(self, job_id: str, attempt: int) -> None:
        self._uplink.ask_for(Claim(self._robot.name, self._journal.identity, job_id, attempt))

    def _on_claim(self, claim: Claim, grant: AcceptedClaim | None) -> None:
        offer = self.workload.offers.get(claim.job_id)
        if offer and offer.attempt <= claim.attempt:
            del self.workload.offers[claim.job_id]
        if grant and claim.job_id not in self._memory.jobs:
            held = Held(grant.job, grant.claim, claim.attempt)
            self._journal.hold(held, grant.document)
            if grant.cancelling:
                self.steps.end(held, "cancelled")
        self.workload.reorder()

    def _on_verdicts(self, verdicts: Sequence[Verdict]) -> None:
        for verdict in verdicts:
            held = self._memory.jobs.get(verdict.job)
            if held is None:
                if verdict.verdict == "claim":
                    self._ask_for(verdict.job, verdict.attempt)
            elif held.claim == verdict.claim and verdict.verdict == "cancel":
                self.steps.end(held, "cancelled")
            elif held.claim == verdict.claim:
                self.steps.forget(held)
                self.workload.reorder()

    def _remember_base(self) -> None:
        driver, memory = self._driver, self._memory
        arrived = driver.report.place != memory.place and driver.report.state == "standing"
        if arrived or driver.stuck != memory.stuck:
            memory.place = driver.report.place
            memory.stuck = driver.stuck
            self._journal.save()

    def _warn(self, text: str) -> None:
        self._link.event(Event(self._robot.name, text, warning=True, time=self._clock()))

    def _trouble(self) -> str:
        driver = self._driver
        return driver.stuck or self._journal.error or driver.report.detail or driver.problem or self._last_refusal

    def _report(self, mode: RobotMode) -> Report:
        return Report(
            robot=self._robot.name,
            journal=self._journal.identity,
            state=mode,
            place=self._memory.place,
            machines=self._robot.machines,
            jobs=tuple(held.report() for held in self._memory.jobs.values()),
            home=self._screening.home,
        )

    def _status(self, mode: RobotMode, detail: str, wait: Wait) -> RobotStatus:
        base = self._driver.report
        self._sequence += 1
        return RobotStatus(
            name=self._robot.name,
            state=mode,
            detail=detail,
            journal=self._journal.identity,
            sequence=self._sequence,
            machines=self._robot.machines,
            capacity=self._robot.capacity or 0,
            end=self._robot.end or "",
            x=base.x,
            y=base.y,
            yaw=base.yaw,
            place=base.place,
            between=base.between,
            time_to_place=base.time_to_place,
            moving=base.state == "driving",
            goal=self._driver.goal,
            jobs=self.steps.status(),
            plan_id=self.workload.plan_id,
            plan_source=self.workload.plan_source,
            waits_for=wait.kind,
            wait_detail=wait.detail,
            waited=wait.seconds,
            refusals=self._screening.refusals,
            parking=self._robot.parking or "",
            home=self._screening.home,
            instance=self._instance,
            held_back=self._held_back(),
            slots=self._slots,
            battery=self.power.status() if self.power else None,
            leftovers=self.steps.leftovers.status,
            timings=tuple(self._stopwatch.timings),
        )

    def _next_tick(self, due: float) -> float:
        """Hardware has to be polled. What is simulated says when it will end, and each wake of a node is dear."""
        ends = [due, self._driver.next_change(), self._stopwatch.next_look()]
        if self.power:
            ends.append(self.power.next_look())
        if not self._memory.stopped:
            ends += [run.report.remaining for run in self.steps.running.values() if run.report.remaining > 0]
        busy = self.steps.running or self._driver.goal or self.workload.has_work
        if self._uplink.unsettled or (busy and not self._simulated):
            poll = 0.15
        elif self._driver.goal or self._driver.problem or not self._simulated:
            poll = 0.5
        else:
            poll = 1.1  # the queue's heartbeat usually comes first
        return max(min(*ends, self._pace.real(poll)), _SHORTEST_TICK)
