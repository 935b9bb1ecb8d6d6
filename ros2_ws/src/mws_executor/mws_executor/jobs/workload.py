"""What a robot has to do: the jobs it holds, the jobs its plan offers, and which step comes next."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mws_core import InputError, Job, Process, Robot
from mws_core.model.jobs import Step
from mws_core.protocol import Assignment, ConflictError, RobotPlan, Stay
from mws_core.rules.load import Load, limits
from mws_core.rules.stays import part_of
from mws_core.runtime.clock import Clock
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.agenda import Entry, completed_order, perishes, with_bookings_made_last, within_load_limits
from mws_executor.jobs.schedule import Schedule, schedule_of
from mws_executor.jobs.steps import StepExecutor, resource_of

_PLAN_ID_LIMIT = 1 << 63
PATIENCE = 60.0
"""Seconds past its expected time for which an awaited job holds up the steps behind it. A planner renews that time."""
_LINGER = 5.0
"""The most seconds for which a robot stays where it has dropped a job, to hear when it is to collect that again."""


@dataclass(frozen=True)
class Offer:
    """A job of the plan that the robot has not claimed.

    Attributes:
        job: The job or, with a `stay`, that part of it.
        attempt: The attempt that the plan is for, which the claim must name.
        release: The moment on the robot's clock before which it must not start.
        stay: What is to be done of it here; None for all.
        awaited: Another workstation has yet to pass it on, which is expected at `release`.
    """

    job: Job
    attempt: int
    release: float
    stay: Stay | None = None
    awaited: bool = False


class Stop(NamedTuple):
    """A fetch or a delivery: its `entry` in an agenda, and the `place` at which it is done."""

    entry: Entry
    place: str


class Workload:
    """Keeps the steps in the plan's order. Claimed jobs that the plan lacks, as after a restart, come first.

    Args:
        robot: For its machines and the limits of its load.
        acceptance: Says which jobs it refuses.
        steps: Has the claimed jobs, and what is running.
        clock: The robot's clock.

    Attributes:
        plan_id: Of the last plan taken; 0 before the first.
        plan_source: Who made that plan; empty while the robot has none.
        schedule: That plan's times, and its legs for the base.
        offers: By id, that plan's jobs that are still to be claimed.
    """

    def __init__(self, *, robot: Robot, acceptance: JobAcceptance, steps: StepExecutor, clock: Clock) -> None:
        self._robot = robot
        self._acceptance = acceptance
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
        """How many steps of its unfinished and its offered jobs are not yet done."""
        held = sum(len(held.job.steps) - len(held.done) for held in self._held.values() if not held.outcome)
        return held + sum(len(offer.job.steps) for offer in self.offers.values())

    @property
    def has_work(self) -> bool:
        """Whether a job is on board or due. One that is booked for later is not."""
        if any(not held.outcome for held in self._held.values()):
            return True
        now = self._clock()
        return any(
            offer.release <= now and offer.job.id not in self._acceptance.objections for offer in self.offers.values()
        )

    @property
    def lingers_until(self) -> float:
        """Until when the base should stand where it has just dropped a job: it may be about to collect that again."""
        drop = self._steps.stays.last_drop
        if drop is None or drop.job_id not in self.schedule.returns_for or drop.job_id in self._jobs():
            return -math.inf
        return drop.time + _LINGER

    def awaited_at(self, place: str) -> Offer | None:
        """The job that the base stands at `place` for, if its station has yet to finish it."""
        awaited = {job_id for job_id, offer in self.offers.items() if offer.awaited}
        stop = self.first_stop(self.agenda(can_claim=True)) if awaited else None
        if stop is None or stop.place != place or stop.entry[0] not in awaited:
            return None
        return self.offers[stop.entry[0]]

    def can_do_alone(self, job: Job) -> bool:
        """Whether this robot could do all of `job`, with no station."""
        return bool(job.deliver) and self._acceptance.could_do(job)

    def job(self, job_id: str) -> Job:
        """The held job with this id, else the offered one. Raises KeyError for any other."""
        return (self._held.get(job_id) or self.offers[job_id]).job

    def step(self, entry: Entry) -> Step:
        """The step of a held or offered job that `entry` names."""
        job_id, key = entry
        return self.job(job_id).steps[key]

    def first_stop(self, agenda: Iterable[Entry]) -> Stop | None:
        """The first fetch or delivery of `agenda`, if it has one."""
        for entry in agenda:
            step = self.step(entry)
            if not isinstance(step, Process):
                return Stop(entry, step.location)
        return None

    def due(self, entry: Entry) -> float:
        """The moment on the robot's clock before which the step `entry` must not start."""
        return max(self.schedule.not_before.get(entry, -math.inf), self.earliest(entry))

    def earliest(self, entry: Entry) -> float:
        """As `due`, but by the job's own times alone, and not by the plan's."""
        job_id, _ = entry
        earliest = -math.inf if job_id in self._held else self.offers[job_id].release
        if not_before := self.step(entry).not_before:
            # After a restart with no plan, all that is known is that a claimed job is older than this start.
            earliest = max(earliest, self._submitted.get(job_id, self._started) + not_before)
        return earliest

    def follow(self, plan: RobotPlan) -> set[str]:
        """Take a new plan, and return the claimed jobs that it omits. Raises InputError, and then keeps the old one."""
        self._check(plan)
        now = self._clock()
        self.plan_id = plan.id
        self.plan_source = plan.source
        self.schedule = schedule_of(plan, now)
        self._follow_stays(plan)
        self.offers = {given.job.id: _offer(given, now) for given in plan.jobs if self._is_new(given)}
        self._submitted = {job_id: time for job_id, time in self._submitted.items() if job_id in self._held}
        self._submitted.update((given.job.id, now - given.age) for given in plan.jobs)
        self._acceptance.forget_all_but(set(plan.refused))
        omitted = self._held.keys() - {job_id for job_id, _ in self.schedule.order}
        omitted_steps = [(job_id, key) for job_id, key in self._order if job_id in omitted]
        self._order = omitted_steps + self.schedule.order
        self.reorder()
        return omitted

    def _follow_stays(self, plan: RobotPlan) -> None:
        stays = {}
        for given in plan.jobs:
            held = self._held.get(given.job.id)
            if held and given.awaited:
                self.schedule.returns_for.add(given.job.id)
            elif held and given.attempt == held.attempt:
                stays[given.job.id] = given.stay or Stay()
        self._steps.stays.follow(stays)

    def _is_new(self, given: Assignment) -> bool:
        """Whether it is for a stay that this workstation has not claimed, now or before."""
        if held := self._held.get(given.job.id):
            return held.attempt < given.attempt
        return given.awaited or not self._steps.stays.has_passed(given.job.id, given.attempt)

    def drop_plan(self) -> None:
        """Forget the plan, and keep only the claimed jobs."""
        self.offers = {}
        self.plan_source = ""
        self.schedule = Schedule()
        self.reorder()

    def reorder(self) -> None:
        """Bring the order of steps up to date. Call this when the held or offered jobs change."""
        jobs = self._jobs()
        self._order = with_bookings_made_last(completed_order(self._order, jobs), jobs)

    def agenda(self, can_claim: bool) -> list[Entry]:
        """The steps still to start, in order, without those of jobs that cannot go on just now.

        Offered jobs are in it only if the robot `can_claim` them, which it cannot while the queue is out of reach.
        """
        going = {job_id for job_id, held in self._held.items() if not (held.outcome or self._steps.unknown(held))}
        if can_claim:
            given_up = self._clock() - PATIENCE
            offers = (offer for offer in self.offers.values() if not offer.awaited or offer.release > given_up)
            going |= {offer.job.id for offer in offers} - self._held.keys()
        going -= self._acceptance.objections.keys()
        started = {(job_id, key) for job_id, held in self._held.items() for key in held.started}
        agenda = [entry for entry in self._order if entry[0] in going and entry not in started]
        if not self._limited:
            return agenda
        return within_load_limits(agenda, self._robot, self._jobs(), self._opened(), self._steps.leftovers.occupied)

    def heads(self, agenda: list[Entry]) -> Iterator[Entry]:
        """The next step in `agenda` of each free resource, unless its job must first wait for space on board."""
        taken = set(self._steps.running)
        opened = self._opened()
        for job_id, key in agenda:
            if len(taken) > len(self._robot.machines):
                return
            resource = resource_of(self.job(job_id).steps[key])
            if resource in taken:
                continue
            taken.add(resource)
            needs_space = self._limited and job_id not in opened
            if not needs_space or self._may_open(job_id, agenda):
                yield job_id, key

    def _may_open(self, job_id: str, agenda: Sequence[Entry]) -> bool:
        """Where the load is limited, jobs open in the agenda's order, which keeps the robot from deadlock.

        A job may pass only one that starts late to stay fresh, and only if that one's space is kept.
        """
        for entry in self.with_space(agenda):
            if entry[0] == job_id:
                return True
            if not perishes(self.step(entry)):
                break
        return False

    def with_space(self, agenda: Sequence[Entry]) -> Iterator[Entry]:
        """The first steps of the next jobs in `agenda` to come on board, for as long as they all fit together."""
        load = self.load()
        for job_id, key in agenda:
            job = self.job(job_id)
            if not load.fits(job):
                return
            if job_id not in load:
                load.board(job)
                yield job_id, key

    def in_line(self) -> set[str]:
        """The jobs that need a space to come on board: where the load is limited, all that are not on board yet."""
        return self._jobs().keys() - self._opened() if self._limited else set()

    def ready(self, agenda: list[Entry], stands_at: Callable[[str], bool]) -> Iterator[Entry]:
        """The steps of `agenda` that can start now, once their jobs are claimed.

        `stands_at` says whether the base is at rest at a place.
        """
        for entry in self.heads(agenda):
            job_id, key = entry
            job = self.job(job_id)
            step = job.steps[key]
            held = self._held.get(job_id)
            if held and held.outcome:
                continue  # a step that failed to start has just ended it
            if held is None and self.offers[job_id].awaited:
                continue
            done = held.done if held else ()
            if self.due(entry) > self._clock() or not all(needed in done for needed in job.prerequisites[key]):
                continue
            if isinstance(step, Process) or (stands_at(step.location) and not self.schedule.replenishes_before(entry)):
                yield entry

    def load(self) -> Load:
        """What is on board now."""
        return Load(self._robot, map(self.job, self._opened()), self._steps.leftovers.occupied)

    def _jobs(self) -> dict[str, Job]:
        return {job_id: self.job(job_id) for job_id in [*self._held, *self.offers]}

    def _opened(self) -> set[str]:
        return {job_id for job_id, held in self._held.items() if held.is_on_board}

    def _check(self, plan: RobotPlan) -> None:
        if plan.id <= self.plan_id:
            raise ConflictError(f"plan {plan.id} is not newer than plan {self.plan_id}")
        if plan.id >= _PLAN_ID_LIMIT:
            raise InputError(f"the id {plan.id} would leave no room for a newer plan")
        for assignment in plan.jobs:
            if not math.isfinite(assignment.release_in + assignment.age):
                raise InputError(f"job {assignment.job.id}: its release is not a finite time")
        if not all(math.isfinite(activity.not_before) for activity in plan.activities):
            raise InputError("an activity's `not_before` is not a finite time")
        if not all(0 <= activity.duration < math.inf for activity in plan.activities):
            raise InputError("an activity's `duration` is not a finite time from 0 up")
        new = [part_of(given.job, given.stay) for given in plan.jobs if given.job.id not in self._held]
        refusals = []
        for job in new:  # all of them, so that the status lists each one that is refused
            if objection := self._acceptance.lasting_objection(job):
                refusals.append(f"job {job.id} {objection.cause}")
        if refusals:
            raise RefusedPlanError(refusals[0])


def _offer(given: Assignment, now: float) -> Offer:
    return Offer(part_of(given.job, given.stay), given.attempt, now + given.release_in, given.stay, given.awaited)


class RefusedPlanError(InputError):
    """A plan has a job that this robot can never do."""
