"""Runs one robot's plan: the drive and the machines side by side, each step as soon as it can start."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mws_core import InputError, Process, Robot, Site
from mws_core.clock import Clock, Pace
from mws_core.errors import suggestion
from mws_core.protocol import Claim, Event, FleetControls, Grant, Report, RobotMode, RobotPlan, RobotStatus, Verdict
from mws_executor.agenda import Entry
from mws_executor.bases.interface import Base
from mws_executor.driver import Driver
from mws_executor.journal import Held, Journal
from mws_executor.payloads.interface import Payload
from mws_executor.uplink import Link, Uplink
from mws_executor.workload import Workload
from mws_executor.workshop import HANDOVER, Workshop


@dataclass(frozen=True)
class Hardware:
    base: Base
    handover: Payload
    machines: Mapping[str, Payload]


class Runner:
    """Call `tick` after anything else, and again within the time that it returns."""

    def __init__(
        self, robot: Robot, site: Site, hardware: Hardware, journal: Journal, link: Link, clock: Clock, pace: Pace
    ) -> None:
        self._robot, self._site, self._journal = robot, site, journal
        self._link, self._clock, self._pace = link, clock, pace
        self._memory = memory = journal.memory
        self._controls = FleetControls()
        self.workshop = Workshop(journal, {HANDOVER: hardware.handover, **hardware.machines}, clock, link.event)
        self.workload = Workload(robot, site.without_lanes(memory.closed_lanes), self.workshop, clock)
        self._driver = Driver(hardware.base, robot, clock, link.event)
        self._driver.stuck = memory.stuck
        self._uplink = Uplink(link, clock, pace, self._on_claim, self._on_verdicts)
        self._was_halted = False
        self._sequence = memory.boots << 32

    def follow(self, plan: RobotPlan) -> None:
        """Take a new plan; running steps go on. Raises InputError for an old or impossible one."""
        if self.workload.follow(plan):
            self._uplink.report_soon()  # an omitted job may have been cancelled

    def obey(self, controls: FleetControls) -> None:
        if controls.older_than(self._controls):
            return
        if controls.session != self._controls.session and controls.time_scale != self._pace.time_scale:
            scales = f"a time scale of {self._pace.time_scale:g}, and the server {controls.time_scale:g}"
            text = f"{self._robot.name} has {scales}, so its arrival times will be wrong"
            self._link.event(Event(self._robot.name, text, warning=True, time=self._clock()))
        self._controls, memory = controls, self._memory
        wanted = controls.stopped, self._robot.name in controls.paused, controls.closed_pairs
        if wanted != (memory.stopped, memory.paused, memory.closed_lanes):
            if controls.closed_pairs != memory.closed_lanes:
                self.workload.site = self._site.without_lanes(controls.closed_pairs)
            memory.stopped, memory.paused, memory.closed_lanes = wanted
            self._journal.save()

    def rescue(self, place: str) -> str:
        if place not in self._site.locations:
            raise InputError(f'there is no place "{place}"{suggestion(place, self._site.locations)}', "place")
        self._driver.rescue(place)
        text = f"{self._robot.name} is rescued, and goes on from {place}"
        self._link.event(Event(self._robot.name, text, time=self._clock()))
        return text

    def tick(self) -> float:
        if self._journal.error:
            self._journal.save()
        self.workshop.set_stopped(self._memory.stopped)
        self.workshop.poll()
        self._driver.poll()
        halted = bool(self._memory.stopped or self._memory.paused or self._driver.stuck)
        if self._was_halted and not halted:
            self._uplink.doubt()
        self._was_halted = halted
        due = math.inf
        if halted:
            self._driver.halt()
        elif not self._uplink.in_doubt:
            due = self._work()
        self._remember_base()
        jobs = tuple(held.report() for held in self._memory.jobs.values())
        robot, mode = self._robot, self.mode
        self._uplink.report(Report(robot.name, self._journal.identity, mode, self._memory.place, robot.machines, jobs))
        self._uplink.publish(self._status(mode, self._trouble()))
        return self._next_tick(due)

    def leave(self) -> None:
        """Say that this executor is shutting down, so that its unclaimed jobs move at once."""
        self._memory.place = self._driver.report.place
        self._journal.save()
        self._link.status(self._status("lost", "its executor was shut down"))

    def _work(self) -> float:
        """Start what can start and steer the base. Return the seconds until that may have to be done again."""
        while True:
            agenda = self.workload.agenda(self._driver.report.place, self._uplink.online)
            if not any(map(self._start, self.workload.ready(agenda, self._driver.stands_at))):
                break
            self.workshop.poll()  # a step of no duration ends at once
        releases = (offer.release - self._clock() for offer in self.workload.offers.values())
        due = min((wait for wait in releases if wait > 0), default=math.inf)
        return due if HANDOVER in self.workshop.running else min(due, self._steer(agenda))

    def _start(self, entry: Entry) -> bool:
        """Start a step or, where its job is not yet claimed, ask for that. Return whether it started."""
        job_id, key = entry
        if held := self._memory.jobs.get(job_id):
            self.workshop.start(held, key)
            return key in held.started
        if not self._journal.error:
            self._ask_for(job_id, self.workload.offers[job_id].attempt)
        return False

    def _steer(self, agenda: list[Entry]) -> float:
        driver, site = self._driver, self.workload.site
        steps = ((job_id, self.workload.job(job_id).steps[key]) for job_id, key in agenda)
        job_id, goal = next(((job_id, s.location) for job_id, s in steps if not isinstance(s, Process)), ("", None))
        if goal is None:
            driver.head_for(self._robot.end or (None if agenda else self._robot.parking), site)
            return math.inf
        if (offer := self.workload.offers.get(job_id)) and goal != driver.goal:
            # Rather than stand in somebody's way until the release, leave just in time.
            early = offer.release - self._clock() - driver.report.time_to_place - site.travel(driver.report.place, goal)
            if early > self._pace.real(0.01):
                driver.head_for(None, site)
                return early
        was_there = driver.stands_at(goal)
        driver.head_for(goal, site)
        return 0 if driver.stands_at(goal) and not was_there else math.inf

    def _ask_for(self, job_id: str, attempt: int) -> None:
        self._uplink.ask_for(Claim(self._robot.name, self._journal.identity, job_id, attempt))

    def _on_claim(self, claim: Claim, grant: Grant | None) -> None:
        if (offer := self.workload.offers.get(claim.job_id)) and offer.attempt <= claim.attempt:
            del self.workload.offers[claim.job_id]
        if grant and claim.job_id not in self._memory.jobs:
            self._journal.hold(held := Held(grant.job, grant.claim, claim.attempt), grant.document)
            if grant.cancelling:
                self.workshop.end(held, "cancelled")
            elif lack := self.workload.lack(grant.job):
                self.workshop.end(held, "failed", lack)
        self.workload.reorder()

    def _on_verdicts(self, verdicts: Sequence[Verdict]) -> None:
        for verdict in verdicts:
            held = self._memory.jobs.get(verdict.job)
            if held is None and verdict.verdict == "claim":
                self._ask_for(verdict.job, verdict.attempt)
            elif held and held.claim == verdict.claim and verdict.verdict == "cancel":
                self.workshop.end(held, "cancelled")
            elif held and held.claim == verdict.claim:
                self.workshop.forget(held)
                self.workload.reorder()

    def _remember_base(self) -> None:
        driver, memory = self._driver, self._memory
        place = driver.report.place
        if (place != memory.place and driver.report.state == "standing") or driver.stuck != memory.stuck:
            memory.place, memory.stuck = place, driver.stuck
            self._journal.save()

    @property
    def mode(self) -> RobotMode:
        if self._driver.stuck:
            return "stuck"
        if self._memory.paused or self._memory.stopped:
            return "paused" if self._memory.paused else "stopped"
        return "working" if self.workload.steps_left or self._driver.goal else "idle"

    def _trouble(self) -> str:
        driver = self._driver
        return driver.stuck or self._journal.error or driver.report.detail or driver.problem

    def _status(self, mode: RobotMode, detail: str) -> RobotStatus:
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
            jobs=self.workshop.status(),
            plan_id=self.workload.plan_id,
            plan_source=self.workload.plan_source,
        )

    def _next_tick(self, due: float) -> float:
        """Hardware has to be polled. What is simulated says when it will end, and each wake of a node is dear."""
        base, ends = self._driver.report, [due]
        if not self._memory.stopped:
            ends += [run.report.remaining for run in self.workshop.running.values() if run.report.remaining > 0]
        if base.state == "driving" and self._driver.goal:
            ends.append(base.time_to_place + self.workload.site.travel(base.place, self._driver.goal) or math.inf)
        busy = self.workshop.running or self._driver.goal or self.workload.steps_left
        if self._uplink.unsettled or (busy and not self._robot.simulated):
            poll = 0.15
        elif self._driver.goal or self._driver.problem or not self._robot.simulated:
            poll = 0.5
        else:
            poll = 1.1  # the queue's heartbeat usually comes first
        return max(min(*ends, self._pace.real(poll)), self._pace.real(0.002))
