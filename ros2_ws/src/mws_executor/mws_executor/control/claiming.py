"""Claims a robot's jobs from the queue, and acts on what the queue says about them."""

from collections.abc import Sequence

from mws_core.protocol import AcceptedClaim, Claim, Verdict
from mws_core.runtime.clock import Clock, Pace
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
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

    Attributes:
        uplink: Repeats the messages over `link`, and brings the answers here.
    """

    def __init__(
        self, *, journal: Journal, workload: Workload, steps: StepExecutor, link: Link, clock: Clock, pace: Pace
    ) -> None:
        self._journal = journal
        self._workload = workload
        self._steps = steps
        self.uplink = Uplink(link, clock, pace, on_claim=self._on_claim, on_verdicts=self._on_verdicts)

    def claim(self, job_id: str) -> None:
        """Ask for an offered job, unless the journal could not store the claim."""
        if not self._journal.error:
            self._ask_for(job_id, self._workload.offers[job_id].attempt)

    def _ask_for(self, job_id: str, attempt: int) -> None:
        self.uplink.ask_for(Claim(self._journal.memory.robot, self._journal.identity, job_id, attempt))

    def _on_claim(self, claim: Claim, accepted: AcceptedClaim | None) -> None:
        offer = self._workload.offers.get(claim.job_id)
        if offer and offer.attempt <= claim.attempt:
            del self._workload.offers[claim.job_id]
        if accepted and claim.job_id not in self._steps.jobs:
            held = Held(accepted.job, accepted.claim, claim.attempt)
            self._journal.hold(held, accepted.document)
            if accepted.cancelling:
                self._steps.end(held, "cancelled")
        self._workload.reorder()

    def _on_verdicts(self, verdicts: Sequence[Verdict]) -> None:
        for verdict in verdicts:
            held = self._steps.jobs.get(verdict.job)
            if held is None:
                if verdict.verdict == "claim":
                    self._ask_for(verdict.job, verdict.attempt)
            elif held.claim != verdict.claim:
                continue  # it is about another claim to the same job
            elif verdict.verdict == "cancel":
                self._steps.end(held, "cancelled")
            else:
                self._steps.forget(held)
                self._workload.reorder()
