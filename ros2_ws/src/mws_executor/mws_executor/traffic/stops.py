"""The next places at which a robot will stand, and about how long. These estimates only shape the timetable."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from mws_core import Job, Process, Site
from mws_core.protocol.ways import WayStop
from mws_core.rules.stays import whole_of
from mws_core.runtime.clock import Clock
from mws_executor.driving.driver import Driver
from mws_executor.driving.resting import Goal
from mws_executor.driving.routes import Intent
from mws_executor.jobs.agenda import Entry, perishes
from mws_executor.jobs.schedule import Leg
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Stop, Workload

MOST_STOPS = 3
"""How many stops a robot announces.

With fewer, other robots avoid a way home that it never drives. With more, they avoid visits that the next plan changes.
"""
_UNKNOWN_STAY = 60.0
"""The seconds that a robot is taken to stand at a place where nothing says for how long."""
_NOTICE = 60.0
"""A robot at a charger or a resting place announces the stops that follow, at least so many seconds before it leaves.

It does so only to time a perishable process: others must keep clear of those ways, which costs them detours.
"""
_EARLY = 2.0
"""The seconds by which a robot that leaves just in time may come early."""
_NO_WAY = 1e9
"""The seconds that stand in for the travel time to a place with no way to it, so that estimates stay finite."""


class Intentions:
    """Says what a robot means to do, from its `workload`, its running `steps` and the position of its `driver`.

    `must_charge_at` tells whether its battery is low, and is to be charged at a place.
    """

    def __init__(
        self,
        *,
        workload: Workload,
        steps: StepExecutor,
        driver: Driver,
        clock: Clock,
        must_charge_at: Callable[[str], bool] = lambda _: False,
    ) -> None:
        self._must_charge_at = must_charge_at
        self._workload = workload
        self._steps = steps
        self._driver = driver
        self._clock = clock

    def intent(self, *, halted: str, goal: Goal, agenda: Sequence[Entry], site: Site, due: float) -> Intent:
        """What to give `Driver.settle` in this tick.

        Args:
            halted: Why the robot must not drive, or empty.
            goal: Where the base was last sent.
            agenda: The steps still to start; empty while the robot starts none.
            site: The site with only its open lanes.
            due: The moment at which its next activity is due; infinite if none is.
        """
        return Intent(
            halted=halted,
            handing_over=HANDOVER in self._steps.running,
            running_steps=len(self._steps.running),
            stops=lambda: self._stops(goal, agenda, site, due),
        )

    def _stops(self, goal: Goal, agenda: Sequence[Entry], site: Site, due: float) -> list[WayStop]:
        now = self._clock()
        place = goal.place if goal.is_stop else None
        first = self._workload.first_stop(agenda)
        heads_for_first = first is not None and first.place == place and not goal.standby
        here = self._driver.report.place
        if HANDOVER in self._steps.running or heads_for_first:
            return next_stops(agenda, self._workload, self._steps, site, here, now)
        if first is not None and due - now <= self._notice(agenda) and self._leaves_for(first, goal):
            return next_stops(agenda, self._workload, self._steps, site, here, now, leaves_in=max(0, due - now))
        if place is None:
            return []
        if goal.standby:
            return [WayStop(place, 0, _UNKNOWN_STAY, standby=True)]
        urgent = self._must_charge_at(place)
        if due < math.inf:
            return [WayStop(place, max(0, due - now), urgent=urgent)]
        return [WayStop(place, 0, _UNKNOWN_STAY, urgent)]

    def _notice(self, agenda: Sequence[Entry]) -> float:
        """How many seconds before it leaves a robot announces its stops. A long process must start long before."""
        steps = (step for job_id in dict(agenda) for step in self._workload.job(job_id).process)
        return _NOTICE + max((step.duration for step in steps if perishes(step)), default=-math.inf)

    def _leaves_for(self, stop: Stop, goal: Goal) -> bool:
        """Whether the base waits or charges at its `goal`, and drives straight to this `stop` after that."""
        if goal.place is None or goal.standby or not self._driver.stands_at(goal.place):
            return False
        return _lead_straight_on(self._workload.schedule.approaches.get(stop.entry, []), goal.place)


def next_stops(
    agenda: Sequence[Entry],
    workload: Workload,
    steps: StepExecutor,
    site: Site,
    place: str,
    now: float,
    leaves_in: float | None = None,
) -> list[WayStop]:
    """Any hand-over, charge or wait under way, and then the stops of `agenda`.

    Steps in a row at one place make one stop, which lasts until the plan has the base leave. The list ends at
    `MOST_STOPS`, or before a stop for which the robot first waits somewhere else, unless that is its first.

    Args:
        agenda: The steps still to start.
        workload: Their jobs and due times.
        steps: What is running.
        site: The site with only its open lanes.
        place: Where the base is, or the place that it comes to next.
        now: The time on the robot's clock.
        leaves_in: The seconds that are left of a charge or a wait at that place.
    """
    # Both in seconds from now: by resource, and by step.
    free_in = {resource: run.report.remaining for resource, run in steps.running.items()}
    ends_in = {(run.held.job.id, run.key): run.report.remaining for run in steps.running.values()}
    stops = []
    if handover := steps.running.get(HANDOVER):
        leaves_in = handover.time_left(now)
    if leaves_in is not None:
        stops.append(WayStop(place, 0, leaves_in))
        free_in[HANDOVER] = leaves_in
    for entry in agenda:
        job_id, key = entry
        job = workload.job(job_id)
        step = job.steps[key]
        due_in = workload.due(entry) - now
        prerequisites_end_in = (ends_in.get((job_id, needed), 0) for needed in job.prerequisites[key])
        ready_in = max(0, due_in, *prerequisites_end_in)
        if isinstance(step, Process):
            ends_in[entry] = max(ready_in, free_in.get(step.machine, 0)) + step.duration
            free_in[step.machine] = ends_in[entry]
            continue
        stays = bool(stops) and stops[-1].place == step.location
        is_one_too_many = len(stops) == MOST_STOPS and not stays
        travel = min(site.travel(place, step.location), _NO_WAY)
        arrives_in = free_in.get(HANDOVER, 0) + travel
        if stops and due_in > arrives_in + _EARLY:
            legs = workload.schedule.approaches.get(entry)
            if legs is None or not _lead_straight_on(legs, place):
                break
            sets_off = max((leg.due for leg in legs), default=now + due_in - travel)
            stays_on = 0 if stays else max(0, sets_off - now - free_in.get(HANDOVER, 0))
            stops[-1] = replace(stops[-1], duration=stops[-1].duration + stays_on)
            arrives_in += stays_on
        if is_one_too_many:
            break
        stale_in = _stale_in(entry, steps, ends_in)
        stop = WayStop(step.location, ready_in, step.duration, _is_urgent(job, steps), stale_in=stale_in)
        stops.append(_as_one(stops.pop(), stop) if stays else stop)
        ends_in[entry] = max(arrives_in, ready_in) + step.duration
        free_in[HANDOVER] = ends_in[entry]
        place = step.location
    return stops


def _lead_straight_on(legs: Sequence[Leg], place: str) -> bool:
    """Whether a base at `place` that follows these `legs` waits nowhere else before their stop."""
    return all(leg.activity.type == "move" or leg.activity.location in ("", place) for leg in legs)


def _as_one(first: WayStop, second: WayStop) -> WayStop:
    return WayStop(
        first.place,
        ready_in=max(first.ready_in, second.ready_in - first.duration),
        duration=first.duration + second.duration,
        urgent=first.urgent or second.urgent,
        stale_in=min(filter(None, (first.stale_in, second.stale_in)), default=0),
    )


def _stale_in(stop: Entry, steps: StepExecutor, ends_in: Mapping[Entry, float]) -> float:
    """The seconds until the first of the begun items that a `stop` needs goes stale; 0 if none will."""
    job_id, key = stop
    held = steps.jobs.get(job_id)
    if held is None or not held.job.perishable:
        return 0
    job = held.job
    seconds = math.inf
    for maker in job.prerequisites[key]:
        if maker in held.done:
            seconds = min(seconds, job.fresh_for(maker) - steps.item_ages.age(held, maker))
        elif maker in held.started:
            seconds = min(seconds, job.fresh_for(maker) + ends_in.get((job_id, maker), 0))
    return seconds if 0 < seconds < math.inf else 0


def _is_urgent(job: Job, steps: StepExecutor) -> bool:
    """Whether `job` is booked for a time, or has begun an item that keeps only so long."""
    held = steps.jobs.get(job.id)
    begun = [*held.started, *dict(held.earlier)] if held else []
    whole = whole_of(job)
    is_ageing = any(key in whole.steps and whole.fresh_for(key) < math.inf for key in begun)
    return is_ageing or any(delivery.not_before is not None for delivery in job.deliver[-1:])
