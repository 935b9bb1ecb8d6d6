"""What a robot has to do: the jobs it holds, the jobs its plan offers, and which step comes next."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mws_core import InputError, Job, Process, Robot
from mws_core.protocol import ConflictError, RobotPlan
from mws_core.rules.load import Load, limits
from mws_core.runtime.clock import Clock
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.agenda import Entry, completed_order, within_room
from mws_executor.jobs.schedule import Schedule, schedule_of
from mws_executor.jobs.steps import StepExecutor, resource_of


@dataclass(frozen=True)
class Offer:
    """A job of the plan that the robot has not claimed."""

    job: Job
    attempt: int
    release: float


class Workload:
    """Keeps to the plan. Claimed jobs that it lacks, as after a restart out of the planner's reach, come first."""

    def __init__(self, robot: Robot, screening: JobAcceptance, steps: StepExecutor, clock: Clock) -> None:
        self._robot = robot
        self._screening = screening
        self._steps = steps
        self._clock = clock
        self._held = steps.jobs
        self._limited = bool(limits(robot))
        self.plan_id = 0
        self.plan_source = ""
        self.schedule = Schedule()
        self.offers: dict[str, Offer] = {}
        self._started = clock()
        self._submitted: dict[str, float] = {}
        self._order: list[Entry] = []
        self.reorder()

    @property
    def steps_left(self) -> int:
        held = sum(len(held.job.steps) - len(held.done) for held in self._held.values() if not held.outcome)
        return held + sum(len(offer.job.steps) for offer in self.offers.values())

    @property
    def has_work(self) -> bool:
        """Whether a job is on board or due. One that is booked for later is not."""
        if any(not held.outcome for held in self._held.values()):
            return True
        now = self._clock()
        return any(
            offer.release <= now and offer.job.id not in self._screening.objections for offer in self.offers.values()
        )

    def job(self, job_id: str) -> Job:
        return (self._held.get(job_id) or self.offers[job_id]).job

    def due(self, entry: Entry) -> float:
        """The moment before which a step must not start."""
        planned = self.schedule.not_before.get(entry, -math.inf)
        if not_before := self.job(entry[0]).steps[entry[1]].not_before:
            # After a restart with no plan, all that is known is that a claimed job is older than this start.
            planned = max(planned, self._submitted.get(entry[0], self._started) + not_before)
        return planned if entry[0] in self._held else max(planned, self.offers[entry[0]].release)

    def follow(self, plan: RobotPlan) -> bool:
        """Take a new plan, and return whether it omits a claimed job. Raises InputError, and then keeps the old one."""
        self._check(plan)
        now = self._clock()
        self.plan_id = plan.id
        self.plan_source = plan.source
        self.schedule = schedule_of(plan, now)
        self.offers = {
            given.job.id: Offer(given.job, given.attempt, now + given.release_in)
            for given in plan.jobs
            if given.job.id not in self._held or self._held[given.job.id].attempt < given.attempt
        }
        self._submitted = {job_id: time for job_id, time in self._submitted.items() if job_id in self._held}
        self._submitted.update((given.job.id, now - given.age) for given in plan.jobs)
        self._screening.forget_all_but(set(plan.refused))
        omitted = self._held.keys() - {job_id for job_id, _ in self.schedule.order}
        self._order = [entry for entry in self._order if entry[0] in omitted] + self.schedule.order
        self.reorder()
        return bool(omitted)

    def drop_plan(self) -> None:
        """Keep only the claimed jobs."""
        self.offers = {}
        self.plan_source = ""
        self.schedule = Schedule()
        self.reorder()

    def reorder(self) -> None:
        """Call this when the held or offered jobs change."""
        self._order = completed_order(self._order, self._jobs())

    def agenda(self, can_claim: bool) -> list[Entry]:
        """The steps still to start, without those of jobs that cannot go on just now."""
        going = {job_id for job_id, held in self._held.items() if not (held.outcome or self._steps.unknown(held))}
        if can_claim:
            going |= self.offers.keys() - self._held.keys()
        going -= self._screening.objections.keys()
        started = {(job_id, key) for job_id, held in self._held.items() for key in held.started}
        agenda = [entry for entry in self._order if entry[0] in going and entry not in started]
        if not self._limited:
            return agenda
        return within_room(agenda, self._robot, self._jobs(), self._opened(), self._steps.leftovers.occupied)

    def heads(self, agenda: list[Entry]) -> Iterator[Entry]:
        """The next step of each free resource, unless its job must first wait for room on board."""
        taken = set(self._steps.running)
        opened = self._opened()
        next_to_open = next((job_id for job_id, _ in agenda if job_id not in opened), None)
        for job_id, key in agenda:
            if len(taken) > len(self._robot.machines):
                return
            resource = resource_of(self.job(job_id).steps[key])
            if resource not in taken:
                taken.add(resource)
                # Where room is limited, jobs open in the agenda's order, which keeps the robot from deadlock.
                if job_id in opened or not self._limited or (job_id == next_to_open and self._fits(job_id, opened)):
                    yield job_id, key

    def ready(self, agenda: list[Entry], stands_at: Callable[[str], bool]) -> Iterator[Entry]:
        """The steps that can start now, once their jobs are claimed."""
        for entry in self.heads(agenda):
            job_id, key = entry
            job = self.job(job_id)
            done = self._held[job_id].done if job_id in self._held else ()
            step = job.steps[key]
            if job_id in self._held and self._held[job_id].outcome:
                continue  # a step that failed to start has just ended it
            if self.due(entry) > self._clock() or not all(needed in done for needed in job.prerequisites[key]):
                continue
            if isinstance(step, Process) or (stands_at(step.location) and not self.schedule.charges_before(entry)):
                yield entry

    def _fits(self, job_id: str, opened: set[str]) -> bool:
        return Load(self._robot, map(self.job, opened), self._steps.leftovers.occupied).fits(self.job(job_id))

    def _jobs(self) -> dict[str, Job]:
        return {job_id: self.job(job_id) for job_id in [*self._held, *self.offers]}

    def _opened(self) -> set[str]:
        return {job_id for job_id, held in self._held.items() if held.started and not held.outcome}

    def _check(self, plan: RobotPlan) -> None:
        if plan.id <= self.plan_id:
            raise ConflictError(f"plan {plan.id} is not newer than plan {self.plan_id}")
        if plan.id >= 1 << 63:
            raise InputError(f"the id {plan.id} would leave no room for a newer plan")
        for assignment in plan.jobs:
            if not math.isfinite(assignment.release_in + assignment.age):
                raise InputError(f"job {assignment.job.id}: its release is not a finite time")
        if not all(math.isfinite(activity.not_before) for activity in plan.activities):
            raise InputError("an activity's `not_before` is not a finite time")
        if not all(0 <= activity.duration < math.inf for activity in plan.activities):
            raise InputError("an activity's `duration` is not a finite time from 0 up")
        new = [given.job for given in plan.jobs if given.job.id not in self._held]
        refusals = [f"job {job.id} {why.cause}" for job in new if (why := self._screening.lasting_objection(job))]
        if refusals:
            raise RefusedPlanError(refusals[0])


class RefusedPlanError(InputError):
    """A plan has a job that this robot can never do."""
