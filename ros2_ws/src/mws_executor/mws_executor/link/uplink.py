"""A robot's side of its conversation with the queue, over a link that loses, delays and repeats messages."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from mws_core.protocol import AcceptedClaim, Claim, Event, Report, RobotStatus, Verdict
from mws_core.runtime.clock import Clock, Pace


class Link(Protocol):
    """No method blocks. An `answer` may be called late, twice or never, but not before the method has returned."""

    def claim(self, claim: Claim, answer: Callable[[AcceptedClaim | None], None]) -> None:
        """Ask for a job; None is a final refusal."""

    def report(self, report: Report, answer: Callable[[Sequence[Verdict]], None]) -> None: ...

    def status(self, status: RobotStatus) -> None: ...

    def event(self, event: Event) -> None: ...


@dataclass(eq=False)
class _Asking:
    claim: Claim
    since: float
    sent: float = -math.inf
    wants_document: bool = True
    """Only one request at a time asks for the job's PDF, which may be megabytes."""
    asked_for_document: float = -math.inf


@dataclass(eq=False)
class _Revalidation:
    """Only the answer to a report that was sent during it ends it."""

    since: float


class Uplink:
    """Repeats claims and reports until they are answered, and knows whether the queue is in reach."""

    def __init__(
        self,
        link: Link,
        clock: Clock,
        pace: Pace,
        on_claim: Callable[[Claim, AcceptedClaim | None], None],
        on_verdicts: Callable[[Sequence[Verdict]], None],
    ) -> None:
        self._link = link
        self._clock = clock
        self._pace = pace
        self._on_claim = on_claim
        self._on_verdicts = on_verdicts
        self._patience = pace.real(3)
        self._asking: dict[str, _Asking] = {}
        self._answered = self._reported = self._published = -math.inf
        self._gist: object = None
        self._last: object = None
        self._revalidation: _Revalidation | None = _Revalidation(clock())

    @property
    def online(self) -> bool:
        return self._clock() - self._answered < self._patience

    @property
    def revalidating(self) -> bool:
        """Whether it is still worth waiting to hear that the robot's claims hold."""
        return self._revalidation is not None and self._clock() - self._revalidation.since < self._patience

    @property
    def unanswered_for(self) -> float:
        """The seconds since the oldest open claim was first made."""
        return max((self._clock() - asking.since for asking in self._asking.values()), default=0)

    @property
    def unsettled(self) -> bool:
        """Whether something may soon have to be sent again."""
        return bool(self._asking) or self._revalidation is not None or not self.online

    def revalidate(self) -> None:
        """An operator may have taken the jobs back while the robot stood still, so ask before going on."""
        self._revalidation = _Revalidation(self._clock())
        self.report_soon()

    def report_soon(self) -> None:
        self._last = None

    def ask_for(self, claim: Claim) -> None:
        self._asking.setdefault(claim.job_id, _Asking(claim, self._clock()))

    def publish(self, status: RobotStatus) -> bool:
        """Pass the status on if it has news, or the last one is getting old. Return whether it was."""
        steps = [(job.id, job.finished, [(s.key, s.state, s.confirmable) for s in job.steps]) for job in status.jobs]
        gist: tuple[object, ...] = status.state, status.detail, status.goal, status.plan_id, status.plan_source, steps
        gist += status.waits_for, status.refusals, status.leftovers
        if battery := status.battery:
            gist += battery.charger, battery.at_charger, battery.measured, battery.trouble, battery.faults
        period = self._pace.heartbeat * (0.45 if status.moving else 0.9)
        if gist == self._gist and self._clock() - self._published < period:
            return False
        self._gist, self._published = gist, self._clock()
        self._link.status(status)
        return True

    def report(self, report: Report) -> None:
        """Send the claims that are due, and the report if it has news or the last one is getting old."""
        now = self._clock()
        for asking in list(self._asking.values()):
            if now - asking.sent >= self._pace.real(0.5):
                asking.sent = now
                self._send_claim(asking)
        news = report.state, report.jobs
        if news != self._last or now - self._reported >= self._pace.heartbeat * (0.9 if self.online else 0.2):
            self._last, self._reported = news, now
            self._send_report(report)

    def _send_claim(self, asking: _Asking) -> None:
        claim = replace(asking.claim, without_document=not asking.wants_document)
        if asking.wants_document:
            asking.wants_document = False
            asking.asked_for_document = asking.sent
        sent = asking.sent

        def answer(grant: AcceptedClaim | None) -> None:
            # A grant that arrives again after the job is done and forgotten must not start it again.
            if self._asking.get(claim.job_id) is not asking:
                return
            self._answered = self._clock()
            if grant and grant.job.document and claim.without_document and not grant.cancelling:
                # The answer to a later request has come first, so the one with the PDF is probably lost.
                asking.wants_document |= sent - asking.asked_for_document >= self._pace.heartbeat
                return
            del self._asking[claim.job_id]
            self._on_claim(asking.claim, grant)

        self._link.claim(claim, answer)

    def _send_report(self, report: Report) -> None:
        revalidation = self._revalidation

        def answer(verdicts: Sequence[Verdict]) -> None:
            self._answered = self._clock()
            if self._revalidation is revalidation:
                self._revalidation = None
            self._on_verdicts(verdicts)

        self._link.report(report, answer)
