"""Tickets that a person has made before their turn, as a cook does who grills two burgers at once."""

from collections.abc import Collection

from mws_core.protocol import ConflictError
from mws_core.runtime.clock import Clock
from mws_executor.control.claiming import Claiming
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import StepExecutor, resource_of
from mws_executor.jobs.workload import Workload
from mws_executor.link.announcer import Announcer


class EarlyTickets:
    """Counts a planned step as done, once its job is claimed: the plan may have moved on, and nothing is made twice.

    Until then it is not in the journal. After a crash the ticket is still listed, and the person says so again.

    Args:
        by_hand: The names of the machines at which a person works.
        workload: Has the station's plan.
        steps: Has its claimed jobs.
        claiming: Claims the others.
        announcer: Warns of a ticket that is no longer wanted.
        clock: The station's clock.
    """

    def __init__(
        self,
        *,
        by_hand: Collection[str],
        workload: Workload,
        steps: StepExecutor,
        claiming: Claiming,
        announcer: Announcer,
        clock: Clock,
    ) -> None:
        self._by_hand = by_hand
        self._workload = workload
        self._steps = steps
        self._claiming = claiming
        self._announcer = announcer
        self._clock = clock
        self._made: set[Entry] = set()

    @property
    def are_unsettled(self) -> bool:
        """Whether a noted step is not in the journal yet."""
        return bool(self._made)

    def note(self, entry: Entry) -> str:
        """A person has done the step `entry`. Raises ConflictError unless only its turn kept it from starting."""
        job_id, key = entry
        workload = self._workload
        if entry not in workload.agenda(can_claim=True) or resource_of(workload.step(entry)) not in self._by_hand:
            raise ConflictError(f"that ticket of {job_id} is neither in hand nor planned here", "job_id")
        held = self._steps.jobs.get(job_id)
        if held is None and workload.offers[job_id].awaited:
            raise ConflictError(f"what {job_id} is made from has not come yet", "job_id")
        if not set(held.done if held else ()).issuperset(workload.job(job_id).prerequisites[key]):
            raise ConflictError(f"an earlier ticket of {job_id} is not ready yet", "job_id")
        if workload.earliest(entry) > self._clock():
            raise ConflictError(f"{job_id} is booked for later, and must not be made yet", "job_id")
        if held is None and not self._claiming.uplink.online:
            raise ConflictError("the queue does not answer; try again when it does", "job_id")
        self._made.add(entry)
        return f"{workload.step(entry).item or 'the item'} for {job_id} is ready"

    def settle(self) -> None:
        """Count each noted step as done, or claim its job first. Call it before any step starts."""
        for entry in sorted(self._made):
            job_id, key = entry
            held = self._steps.jobs.get(job_id)
            if held is None and job_id in self._workload.offers:
                self._claiming.claim(job_id)
                continue
            self._made.remove(entry)
            if held and not held.outcome and key in held.job.steps:
                self._steps.count_as_done(held, key)
            else:
                self._announcer.warn(f"{job_id} was made early, but is no longer wanted here; clear it away")
