"""The site and the jobs as the planner expects them to be: with learnt times, and margins on what is promised."""

import math
from collections.abc import Sequence
from typing import TypeVar

from mws_core import Deliver, Fetch, Job, Problem, Process, Robot, Site
from mws_core.errors import Fault
from mws_core.model.own_site import distinct_sites
from mws_core.model.retimed_site import retimed
from mws_core.model.stations import Station
from mws_core.protocol.timings import TimingKind
from mws_core.rules.booking import with_time_in_hand
from mws_core.rules.chains import Chains
from mws_core.rules.freshness import fresh_order
from mws_core.rules.reachability import serves
from mws_planner.online.state.learning import Learning, Subject

Stop = TypeVar("Stop", Fetch, Deliver)
Maker = TypeVar("Maker", Fetch, Process)

PLANNED_SHARE = 0.8
"""Of each `fresh_for`. A plan that used all of it would go stale with the least delay."""
_SHARE_IN_TRAFFIC = 0.5
"""The same under traffic control, where a detour can meet a queue that the solver does not see."""
_STRETCHES = (1.25, 1.6, 2.5, 5)
_CACHED_JOBS = 10_000


class Expectations:
    """Turns what the scenario states into what plans count on. With no `learning`, only the margins differ.

    Under `traffic` control, that margin is wider, and bookings have one too. A margin on a `fresh_for` is kept
    only where one of the `robots` can keep it on its own lanes, or a chain of those and the `stations`.

    Attributes:
        stated_site: The open lanes, with the times of the scenario.
        site: The same, with the learnt times.
    """

    def __init__(
        self,
        site: Site,
        learning: Learning | None = None,
        traffic: bool = False,
        robots: Sequence[Robot] = (),
        stations: Sequence[Station] = (),
    ) -> None:
        self._robots = tuple(robot.model_copy(update={"battery": None, "end": None}) for robot in robots)
        self._stations = tuple(stations)
        self.learning = learning
        self._traffic = traffic
        self.follow(site)

    def follow(self, site: Site) -> None:
        """Expect the open lanes of `site`. Call it when those change, or what has been learnt."""
        self.stated_site = site
        self.site = retimed(site, self.learning.lane_times()) if self.learning else site
        self._extras = self.learning.extras if self.learning else {}
        self._jobs: dict[str, tuple[Job, Job]] = {}

    def job(self, stated: Job) -> Job:
        """The `stated` job with the learnt times of its stops, and a margin on each `fresh_for` and on a booking."""
        if not (self._extras or stated.perishable or self._traffic):
            return stated
        known = self._jobs.get(stated.id)
        if known is None or known[0] is not stated:
            if len(self._jobs) >= _CACHED_JOBS:
                self._jobs.clear()
            timed = with_time_in_hand(stated, self._spare_freshness(stated)) if self._traffic else stated
            known = stated, self._with_margin(self._with_learnt_stops(timed), stated)
            self._jobs[stated.id] = known
        return known[1]

    def _spare_freshness(self, job: Job) -> float:
        """The seconds for which a booked `job` may wait at the door, beyond what its plan shows.

        A robot holds its own machines back until the real time. Whoever passes a job on goes by the plan alone.
        """
        if not self._stations:
            return math.inf
        return (1 - PLANNED_SHARE) * min(map(job.fresh_for, job.steps))

    def _with_learnt_stops(self, job: Job) -> Job:
        def learnt(kind: TimingKind, stop: Stop) -> Stop:
            extra = self._extras.get(Subject(kind, stop.location))
            return stop.model_copy(update={"duration": max(0, stop.duration + extra)}) if extra else stop

        fetch = tuple(learnt("fetch", stop) for stop in job.fetch)
        deliver = tuple(learnt("deliver", stop) for stop in job.deliver)
        if (fetch, deliver) == (job.fetch, job.deliver):
            return job
        return job.model_copy(update={"fetch": fetch, "deliver": deliver})

    def _with_margin(self, job: Job, stated: Job) -> Job:
        """A job that only the learnt times rule out was accepted, so it is still done: as fresh as can be."""
        if not job.perishable or not job.locations <= self.site.locations.keys():
            return job
        stretches = _STRETCHES if self._can_be_fresh(stated, self.stated_site) else ()
        shares = (_SHARE_IN_TRAFFIC, PLANNED_SHARE) if self._traffic else (PLANNED_SHARE,)
        scaled = (_scaled(job, factor) for factor in (*shares, 1, *stretches))
        return next((candidate for candidate in scaled if self._can_be_fresh(candidate, self.site)), job)

    def _can_be_fresh(self, job: Job, site: Site) -> bool:
        if self._stations:
            return Chains(Problem(site, self._robots, (), stations=self._stations)).fault(job) is None
        makers = [robot for robot in self._robots if job.robot in (None, robot.name) and robot.can_make(job)]
        able = [robot for robot in makers if serves(robot, job.locations, site)]
        own_sites, _ = distinct_sites(able, site)
        return any(not isinstance(fresh_order(job, own), Fault) for own in own_sites)


def _scaled(job: Job, factor: float) -> Job:
    def scaled(step: Maker) -> Maker:
        return step if step.fresh_for is None else step.model_copy(update={"fresh_for": step.fresh_for * factor})

    fetch = tuple(scaled(step) for step in job.fetch)
    return job.model_copy(update={"fetch": fetch, "process": tuple(scaled(step) for step in job.process)})
