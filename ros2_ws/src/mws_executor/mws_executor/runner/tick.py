"""One tick of a robot: look at the hardware, act, report, and say when to tick again.

A robot starts no step and sets no goal while it is halted. After a restart or a halt it first waits a moment for the
queue to say whether its claims still hold, as an operator may have taken the jobs back meanwhile. Nor does it
begin anything while its base has an outage, so that it claims no job which it could not carry anywhere.

In an alarm its machines are off and it starts no step. Its base gets out of the way, unless the robot is halted: a
person who has stopped it may be standing right there.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mws_core.runtime.clock import Clock, Pace
from mws_executor.driving.resting import Goal
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import HANDOVER
from mws_executor.runner.parts import Parts
from mws_executor.runner.status import StatusReporter

_SHORTEST_TICK = 0.002
"""In seconds of the robot's clock."""

# The most real seconds between two ticks.
_BUSY_POLL = 0.15
_QUIET_POLL = 0.5
_SIMULATED_POLL = 1.1
"""Longer than a heartbeat, so that the queue's answer usually wakes the robot first."""


class _Work(NamedTuple):
    """The steps that a tick leaves to start, and the moment at which time alone calls for another."""

    agenda: Sequence[Entry] = ()
    due: float = math.inf
    steer_again: float = math.inf
    """The moment at which time alone sends the base elsewhere."""


class Ticker:
    """Runs the ticks of one robot.

    Args:
        parts: The robot's parts.
        reporter: Describes them.
        clock: The robot's clock.
        pace: Its time scale.
        simulated: Whether all its devices are simulated. They then say when they will end, and need little polling.
    """

    def __init__(self, *, parts: Parts, reporter: StatusReporter, clock: Clock, pace: Pace, simulated: bool) -> None:
        self._parts = parts
        self._memory = parts.journal.memory
        self._reporter = reporter
        self._clock = clock
        self._pace = pace
        self._simulated = simulated
        self._was_off_work = False

    def tick(self, is_holding_back: Callable[[], bool]) -> float:
        """Do what is due, and return the seconds until the next tick, on the robot's clock.

        `is_holding_back` is asked once the hardware has been looked at. If it says so, nothing new is begun.
        """
        parts = self._parts
        self._look()
        halted = self._reporter.halted
        is_off_work = bool(halted) or self._memory.alarm
        if self._was_off_work and not is_off_work:
            parts.uplink.revalidate()
        self._was_off_work = is_off_work
        if is_off_work:
            parts.refilling.interrupt()
        work = _Work()
        if halted:
            parts.driver.halt()
        elif self._memory.alarm:
            parts.steering.goal = Goal(None, is_stop=False)
            parts.evacuation.steer(parts.controls.open_site)
        elif not (parts.uplink.revalidating or parts.driver.report.outage or is_holding_back()):
            work = self._work()
        self._settle(halted, work)
        self._report(halted, work.due)
        return self._next_tick(work.due - self._clock())

    @property
    def _machines_are_off(self) -> bool:
        return self._memory.stopped or self._memory.alarm

    def _look(self) -> None:
        """Bring each part up to date with the hardware."""
        parts = self._parts
        site = parts.controls.open_site
        if parts.journal.error:
            parts.journal.save()
        parts.steps.set_stopped(self._machines_are_off)
        parts.steps.poll()
        if parts.power:
            in_touch = parts.uplink.online and bool(parts.workload.plan_source)
            parts.power.update(site, in_touch, parts.workload.has_work)
        parts.driver.poll()
        parts.refilling.update()
        parts.stopwatch.watch(parts.driver.report)
        offered = (offer.job for offer in parts.workload.offers.values())
        parts.acceptance.update(parts.driver.report.place, site, self._memory.jobs, offered, parts.steps.stock.left)

    def _work(self) -> _Work:
        """Start steps and steer the base, until nothing more can be done at this moment."""
        parts = self._parts
        site = parts.controls.open_site
        while True:
            agenda = parts.workload.agenda(can_claim=parts.uplink.online)
            started = parts.starter.start_one(agenda, site)
            if started:
                parts.steps.poll()  # a step of no duration ends at once
                continue
            now = self._clock()
            steer_again = math.inf
            if parts.workload.lingers_until > now:
                steer_again = parts.workload.lingers_until
            elif HANDOVER not in parts.steps.running and not parts.steps.compartments.any_unlocked:
                steer_again = parts.steering.steer(agenda, site)
            if steer_again <= self._clock():
                continue
            intent = parts.intentions.intent(
                halted="", goal=parts.steering.goal, agenda=agenda, site=site, due=steer_again
            )
            started = parts.starter.start_by_timetable(agenda, site, intent)
            if not started:
                return _Work(agenda, min(steer_again, parts.starter.next_due(agenda, now)), steer_again)
            parts.steps.poll()

    def _settle(self, halted: str, work: _Work) -> None:
        """Pass on what has been decided to the source of routes, the battery and the journal."""
        parts = self._parts
        intent = parts.intentions.intent(
            halted=halted,
            goal=parts.steering.goal,
            agenda=work.agenda,
            site=parts.controls.open_site,
            due=work.steer_again,
        )
        parts.driver.settle(intent)
        if parts.driver.report.state == "driving":
            parts.steps.compartments.lock()
        if parts.power:
            parts.power.settle(halted=bool(halted), stopped=self._machines_are_off)
        parts.stopwatch.watch(parts.driver.report)
        self._remember_base()

    def _remember_base(self) -> None:
        driver = self._parts.driver
        memory = self._memory
        arrived = driver.report.place != memory.place and driver.report.state == "standing"
        if arrived or driver.stuck != memory.stuck:
            memory.place = driver.report.place
            memory.stuck = driver.stuck
            self._parts.journal.save()

    def _report(self, halted: str, due: float) -> None:
        parts = self._parts
        mode = self._reporter.mode
        if self._memory.alarm:
            parts.evacuation.watch(halted)
        else:
            parts.evacuation.end()
        parts.uplink.report(self._reporter.report(mode))
        for_charge = parts.power.wait if parts.power else None
        wait = parts.waiting.update(bool(halted) or self._memory.alarm, due, for_charge, parts.refilling.wait)
        published = parts.uplink.publish(self._reporter.status(mode, wait))
        if published:
            parts.stopwatch.timings.clear()

    def _next_tick(self, due_in: float) -> float:
        """The seconds until anything is expected to change, or until the next poll if that comes first."""
        parts = self._parts
        changes = [due_in, parts.driver.next_change(), parts.stopwatch.next_look()]
        if parts.power:
            changes.append(parts.power.next_look())
        if not self._machines_are_off:
            changes += [run.report.remaining for run in parts.steps.running.values() if run.report.remaining > 0]
        soonest = min(*changes, self._pace.real(self._poll_period()))
        return max(soonest, _SHORTEST_TICK)

    def _poll_period(self) -> float:
        """In real seconds. Hardware has to be polled; a simulated robot sleeps longer, as each wake costs CPU time."""
        parts = self._parts
        busy = parts.steps.running or parts.driver.goal or parts.workload.has_work
        if parts.uplink.unsettled or (busy and not self._simulated):
            return _BUSY_POLL
        if parts.driver.goal or parts.driver.problem or not self._simulated:
            return _QUIET_POLL
        return _SIMULATED_POLL
