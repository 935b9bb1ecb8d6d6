"""Tickets that a person has made before their turn, as a cook does who grills two burgers at once."""

from collections.abc import Collection

from mws_core.protocol import ConflictError, UnavailableError
from mws_core.runtime.clock import Clock
from mws_executor.control.claiming import Claiming
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import StepExecutor, resource_of
from mws_executor.jobs.workload import Workload
from mws_executor.journal import EarlyTicket, Held, Journal
from mws_executor.link.announcer import Announcer


class EarlyTickets:
    """Counts a planned step as done, once its job is claimed: the plan may have moved on, and nothing is made twice.

    The ticket is in the journal before the person is answered, and leaves it in the write that counts its step. Its job
    is claimed with or without a plan, as a station that has just restarted has none. So only the queue voids a ticket.

    Args:
        by_hand: The names of the machines at which a person works.
        journal: Stores the tickets.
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
        journal: Journal,
        workload: Workload,
        steps: StepExecutor,
        claiming: Claiming,
        announcer: Announcer,
        clock: Clock,
    ) -> None:
        self._by_hand = by_hand
        self._journal = journal
        self._tickets = journal.memory.early_tickets
        self._workload = workload
        self._steps = steps
        self._claiming = claiming
        self._announcer = announcer
        self._clock = clock
        self._asked_for: set[EarlyTicket] = set()

    def note(self, entry: Entry) -> str:
        """A person has done the step `entry`.

        Raises ConflictError unless only its turn kept it from starting, and UnavailableError if it cannot be stored.
        """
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
        if all((ticket.job, ticket.key) != entry for ticket in self._tickets):
            attempt = (held or workload.offers[job_id]).attempt
            self._store(EarlyTicket(job_id, attempt, key, self._steps.item_ages.fleet_time()))
        return f"{workload.step(entry).item or 'the item'} for {job_id} is ready"

    def settle(self) -> None:
        """Count each noted step as done, or claim its job first. Call it before any step starts, and any new plan."""
        for ticket in list(self._tickets):
            held = self._steps.jobs.get(ticket.job)
            if held is None and self._claim(ticket):
                continue
            self._tickets.remove(ticket)
            self._asked_for.discard(ticket)
            if held and _is_wanted(ticket, held):
                self._steps.count_as_done(held, ticket.key, ticket.made)
            else:
                self._announcer.warn(f"{ticket.job} was made early, but is no longer wanted here; clear it away")
                self._journal.save()

    def _store(self, ticket: EarlyTicket) -> None:
        self._tickets.append(ticket)
        if not self._journal.save():
            self._tickets.remove(ticket)
            raise UnavailableError(self._journal.error)

    def _claim(self, ticket: EarlyTicket) -> bool:
        """Ask for the job of `ticket`, once in each run. Return whether the answer has yet to come."""
        if ticket not in self._asked_for:
            self._asked_for.add(ticket)
            self._claiming.ask_for(ticket.job, ticket.attempt)
        return self._claiming.uplink.is_asking_for(ticket.job)


def _is_wanted(ticket: EarlyTicket, held: Held) -> bool:
    return held.attempt == ticket.attempt and not held.outcome and ticket.key in held.job.steps
