"""What a robot has to do: the jobs it holds, the jobs its plan offers, and which step comes next."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mws_core import InputError, Job, Process, Robot, Site
from mws_core.clock import Clock
from mws_core.protocol import ConflictError, RobotPlan
from mws_executor.agenda import Entry, completed_order, within_capacity
from mws_executor.workshop import Workshop, resource_of


@dataclass(frozen=True)
class Offer:
    """A job of the plan that the robot has not claimed."""

    job: Job
    attempt: int
    release: float


class Workload:
    def __init__(self, robot: Robot, site: Site, workshop: Workshop, clock: Clock) -> None:
        self._robot, self._workshop, self._clock = robot, workshop, clock
        self._held = workshop.jobs
        self.site = site
        self.plan_id, self.plan_source = 0, ""
        self.offers: dict[str, Offer] = {}
        self._order: list[Entry] = []
        self.reorder()

    @property
    def steps_left(self) -> int:
        held = sum(len(held.job.steps) - len(held.done) for held in self._held.values() if not held.outcome)
        return held + sum(len(offer.job.steps) for offer in self.offers.values())

    def job(self, job_id: str) -> Job:
        return (self._held.get(job_id) or self.offers[job_id]).job

    def lack(self, job: Job) -> str:
        """Why this robot can never do `job`, or nothing."""
        if machines := job.machines - set(self._robot.machines):
            return f'{self._robot.name} has no machine "{min(machines)}"'
        if places := [place for place in job.locations if place not in self.site.locations]:
            return f'{self._robot.name} knows no place "{min(places)}"'
        return ""

    def check(self, plan: RobotPlan) -> None:
        """Raise InputError unless the robot can take this plan."""
        if plan.id <= self.plan_id:
            raise ConflictError(f"plan {plan.id} is not newer than plan {self.plan_id}")
        if plan.id >= 1 << 63:
            raise InputError(f"the id {plan.id} would leave no room for a newer plan")
        for assignment in plan.jobs:
            if lack := self.lack(assignment.job):
                raise InputError(f"job {assignment.job.id}: {lack}")
            if not math.isfinite(assignment.release_in):
                raise InputError(f"job {assignment.job.id}: its release is not a finite time")

    def follow(self, plan: RobotPlan) -> bool:
        """Take a new plan, and return whether it omits a claimed job. Such jobs come first."""
        self.check(plan)
        self.plan_id, self.plan_source = plan.id, plan.source
        offers = (Offer(given.job, given.attempt, self._clock() + given.release_in) for given in plan.jobs)
        self.offers = {
            o.job.id: o for o in offers if o.job.id not in self._held or self._held[o.job.id].attempt < o.attempt
        }
        planned = [(action.job, action.step) for action in plan.actions if action.type != "move"]
        omitted = self._held.keys() - {job_id for job_id, _ in planned}
        self._order = [entry for entry in self._order if entry[0] in omitted] + planned
        self.reorder()
        return bool(omitted)

    def drop_plan(self) -> None:
        """Keep only the claimed jobs."""
        self.offers, self.plan_source = {}, ""
        self.reorder()

    def reorder(self) -> None:
        """Call this when the held or offered jobs change."""
        self._order = completed_order(self._order, {job_id: self.job(job_id) for job_id in [*self._held, *self.offers]})

    def agenda(self, place: str, can_claim: bool) -> list[Entry]:
        """The steps to do from `place`, without those of jobs that cannot go on just now."""
        reached = self.site.times_from(place)

        def possible(job_id: str) -> bool:
            held = self._held.get(job_id)
            if (held.outcome or self._workshop.unknown(held)) if held else not can_claim:
                return False
            left = (step for key, step in self.job(job_id).steps.items() if not (held and key in held.started))
            return all(
                s.machine in self._robot.machines if isinstance(s, Process) else s.location in reached for s in left
            )

        able = set(filter(possible, [*self._held, *self.offers]))
        started = {(job_id, key) for job_id, held in self._held.items() for key in held.started}
        agenda = [entry for entry in self._order if entry[0] in able and entry not in started]
        if self._robot.capacity is None:
            return agenda
        opened = self._opened()
        return within_capacity(agenda, opened, self._robot.capacity - len(opened - able))

    def ready(self, agenda: list[Entry], stands_at: Callable[[str], bool]) -> Iterator[Entry]:
        """Yield each free resource's next step, if it can start now once its job is claimed."""
        passed = set(self._workshop.running)
        capacity, next_to_open = self._robot.capacity, ""
        for job_id, key in agenda:
            if len(passed) > len(self._robot.machines):
                return
            held, job = self._held.get(job_id), self.job(job_id)
            step, opens = job.steps[key], not (held and held.started)
            if opens and not next_to_open:
                next_to_open = job_id
            if resource_of(step) in passed:
                continue
            passed.add(resource_of(step))
            if (
                all(held and needed in held.done for needed in job.prerequisites[key])
                and (not held.outcome if held else self.offers[job_id].release <= self._clock())
                and (isinstance(step, Process) or stands_at(step.location))
                and (not opens or capacity is None or (job_id == next_to_open and len(self._opened()) < capacity))
            ):
                yield job_id, key

    def _opened(self) -> set[str]:
        return {job_id for job_id, held in self._held.items() if held.started and not held.outcome}
