"""Makes one visit of the hand-overs at a stop that the same people would confirm.

Three coffees for one customer are one visit, and another customer's tea at that place is the next. All that staff load
at one stop is one visit, whoever has ordered it.

A visit takes only what the agenda has at this stop anyway. It waits only for a claim that is about to be answered, or
for a machine that is running, so the robot cannot deadlock. Nothing joins one that has begun: a person would confirm an
item that they had not seen.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from mws_core import Process
from mws_core.runtime.clock import Clock
from mws_executor.control.claiming import Claiming
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.running import HeldStep
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.whereabouts import whereabouts
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Held

LONGEST_WAIT = 120.0
"""Seconds that a process may still need for a visit to wait for its item, unless that is of the same basket."""
_SAME_TIME = 0.5
"""Seconds by which the times of jobs that were booked together may differ."""


class Visits:
    """Starts the visits of one robot.

    Args:
        workload: Has the jobs, and the times of their steps.
        steps: Runs them.
        claiming: Asks the queue for those that the robot does not hold yet.
        clock: The robot's clock.
    """

    def __init__(self, *, workload: Workload, steps: StepExecutor, claiming: Claiming, clock: Clock) -> None:
        self._workload = workload
        self._steps = steps
        self._claiming = claiming
        self._clock = clock

    def start(self, first: Entry, agenda: Sequence[Entry]) -> bool:
        """Start or prepare the visit of the ready step `first` of the `agenda`. Return whether it has begun."""
        stop = list(self._due_at_stop(first, agenda))
        ready = self._claim_ready(stop)
        jobs = self._steps.jobs
        first_id, first_key = first
        if first_id not in jobs or any(self._claiming.uplink.awaits_claim(job_id) for job_id, _ in stop):
            return False
        leader = HeldStep(jobs[first_id], first_key)
        others = self._of_same_party(leader, [entry for entry in ready if entry != first])
        unready = self._of_same_party(leader, [entry for entry in stop if not self._is_ready(entry)])
        if any(self._is_worth_waiting_for(part.held, [leader, *others]) for part in unready):
            return False
        self._steps.start(leader.held, first_key, others)
        return first_key in leader.held.started

    def claim_the_rest(self, first: Entry, agenda: Sequence[Entry]) -> None:
        """Ask for the jobs that follow `first` at its stop if that is of a basket, so that no plan takes them away.

        That is for hand-overs that need no person, which are done one by one.
        """
        first_id, (kind, _) = first
        if kind == "deliver" and self._steps.jobs[first_id].basket:
            _, *rest = self._due_at_stop(first, agenda)
            self._claim_ready(rest)

    def _claim_ready(self, stop: Sequence[Entry]) -> list[Entry]:
        """Ask for the jobs of those hand-overs of a `stop` that could begin now, and return those hand-overs."""
        ready = list(self._within_limits([entry for entry in stop if self._is_ready(entry)]))
        for job_id, _ in ready:
            if job_id not in self._steps.jobs:
                self._claiming.claim(job_id)
        return ready

    def _due_at_stop(self, first: Entry, agenda: Sequence[Entry]) -> Iterator[Entry]:
        """`first`, and the hand-overs of its kind that the plan has follow it at this place with no pause."""
        workload = self._workload
        _, (kind, _) = first
        place, _ = whereabouts(workload.step(first))
        now = self._clock()
        yield first
        turn = now + _SAME_TIME + workload.step(first).duration
        for entry in agenda:
            step = workload.step(entry)
            if entry == first or isinstance(step, Process):
                continue
            if step.location != place or workload.schedule.replenishes_before(entry):
                return
            job_id, (other_kind, _) = entry
            is_due = workload.earliest(entry) <= now + _SAME_TIME and workload.due(entry) <= turn
            if other_kind == kind and is_due and not self._claiming.uplink.is_in_doubt(job_id):
                yield entry
            turn += step.duration

    def _is_ready(self, entry: Entry) -> bool:
        job_id, key = entry
        held = self._steps.jobs.get(job_id)
        if held is None and self._workload.offers[job_id].awaited:
            return False
        done = held.done if held else ()
        return all(needed in done for needed in self._workload.job(job_id).prerequisites[key])

    def _within_limits(self, entries: Sequence[Entry]) -> Iterator[Entry]:
        """The first of the `entries`, and those of the others for which the space and the stock last."""
        load = self._workload.load()
        used: Counter[str] = Counter()
        for position, entry in enumerate(entries):
            job_id, _ = entry
            job = self._workload.job(job_id)
            with_it = used + Counter(self._workload.step(entry).uses)
            if not position or (load.fits(job) and not self._steps.stock.lacking(with_it)):
                load.board(job)
                used = with_it
                yield entry

    def _of_same_party(self, leader: HeldStep, entries: Sequence[Entry]) -> list[HeldStep]:
        """Those of the `entries` that are claimed, and that whoever confirms the `leader` would confirm too."""
        jobs = self._steps.jobs
        claimed = (HeldStep(jobs[job_id], key) for job_id, key in entries if job_id in jobs)
        return [part for part in claimed if _party(part) == _party(leader)]

    def _is_worth_waiting_for(self, held: Held, visit: Sequence[HeldStep]) -> bool:
        """Whether a machine is making `held`, and ends soon enough for the `visit`, whose items keep until then."""
        machines = (run for resource, run in self._steps.running.items() if resource != HANDOVER)
        running = [run for run in machines if run.held is held and run.report.state == "running"]
        if not running:
            return False
        wait = min(run.time_left(self._clock()) for run in running)
        is_of_basket = bool(held.basket) and any(part.held.basket == held.basket for part in visit)
        return (is_of_basket or wait <= LONGEST_WAIT) and all(self._keeps_for(part, wait) for part in visit)

    def _keeps_for(self, part: HeldStep, seconds: float) -> bool:
        job = part.held.job
        ages = self._steps.item_ages
        return all(ages.age(part.held, key) + seconds <= job.fresh_for(key) for key in job.prerequisites[part.key])


def _party(part: HeldStep) -> str | None:
    """Who meets the robot for a hand-over: its customer's `party`, or None for staff."""
    if part.held.is_for_staff(part.key):
        return None
    return part.held.party or part.held.job.id  # an older journal does not say whose a job is
