"""Claims a robot's jobs from the queue, and acts on what the queue says about them."""

from collections.abc import Sequence

from mws_core.protocol import AcceptedClaim, Claim, Stay, StepId, Verdict
from mws_core.runtime.clock import Clock, Pace
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Offer, Workload
from mws_executor.journal import Held, Journal
from mws_executor.link.uplink import Link, Uplink


class Claiming:
    """Makes held jobs of offered ones, and ends or forgets a held job when the queue says so.

    Args:
        journal: Stores each accepted claim.
        workload: Has the offers, and is reordered as jobs come and go.
        steps: Ends and forgets jobs.
        link: The connection to the queue.
        clock: The robot's clock.
        pace: How often messages are repeated.
        is_station: Whether it claims for a station.

    Attributes:
        uplink: Repeats the messages over `link`, and brings the answers here.
    """

    def __init__(
        self,
        *,
        journal: Journal,
        workload: Workload,
        steps: StepExecutor,
        link: Link,
        clock: Clock,
        pace: Pace,
        is_station: bool = False,
    ) -> None:
        self._is_station = is_station
        self._journal = journal
        self._workload = workload
        self._steps = steps
        self.uplink = Uplink(link, clock, pace, on_claim=self._on_claim, on_verdicts=self._on_verdicts)

    def claim(self, job_id: str) -> None:
        """Ask for an offered job, unless the journal could not store the claim."""
        if not self._journal.error:
            self.ask_for(job_id, self._workload.offers[job_id].attempt)

    def ask_for(self, job_id: str, attempt: int) -> None:
        """Ask for this `attempt` of a job, whether or not it is offered."""
        if not self._steps.stays.has_passed(job_id, attempt):
            name = self._journal.memory.robot
            self.uplink.ask_for(Claim(name, self._journal.identity, job_id, attempt, is_station=self._is_station))

    def _on_claim(self, claim: Claim, accepted: AcceptedClaim | None) -> None:
        offer = self._workload.offers.get(claim.job_id)
        if offer and offer.attempt <= claim.attempt:
            del self._workload.offers[claim.job_id]
        if accepted and claim.job_id not in self._steps.jobs:
            held = self._held(accepted, claim.attempt, offer)
            self._journal.hold(held, accepted.document)
            is_cleared = accepted.leftover and not self._steps.leftovers.has(accepted.leftover)
            if accepted.cancelling or is_cleared:
                self._steps.end(held, "cancelled")
            self._steps.stays.let_go()
        self._workload.reorder()

    def _held(self, accepted: AcceptedClaim, attempt: int, offer: Offer | None) -> Held:
        """The job with the stay that was offered. If the plan has moved on, one that needs a plan is given back.

        A step that a person has already done is in the stay, whatever the plan says.
        """
        earlier = [(step.key, step.time) for step in accepted.earlier]
        held = Held(
            job=accepted.job,
            claim=accepted.claim,
            attempt=attempt,
            station=accepted.station,
            earlier=earlier,
            party=accepted.party,
            basket=accepted.basket,
            leftover=accepted.leftover,
            customer_steps=[step.key for step in accepted.customer_steps],
        )
        planned = None
        if offer and offer.attempt == attempt and not offer.awaited:
            planned = offer.stay or Stay()
        if made := self._made_early(held):
            planned = Stay(steps=(*made, *(planned.steps if planned else ())))
        if planned is not None:
            self._steps.stays.fit(held, planned)
        elif held.station or not self._workload.can_do_alone(held.job):
            held.outcome = "passed"
        return held

    def _made_early(self, held: Held) -> list[StepId]:
        tickets = self._journal.memory.early_tickets
        return [
            StepId(*ticket.key) for ticket in tickets if (ticket.job, ticket.attempt) == (held.job.id, held.attempt)
        ]

    def _on_verdicts(self, verdicts: Sequence[Verdict]) -> None:
        for verdict in verdicts:
            if verdict.verdict == "forget":
                self._steps.stays.forget(verdict.job, verdict.claim)
            held = self._steps.jobs.get(verdict.job)
            if held is None:
                if verdict.verdict == "claim":
                    self.ask_for(verdict.job, verdict.attempt)
            elif held.claim != verdict.claim:
                continue  # it is about another claim to the same job
            elif verdict.verdict == "cancel":
                self._steps.end(held, "cancelled")
            else:
                self._steps.forget(held)
                self._workload.reorder()
