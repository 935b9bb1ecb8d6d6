"""A robot's end of its exchange with the queue, over a link that loses, delays and repeats messages."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from mws_core.protocol import AcceptedClaim, Claim, Event, Report, RobotStatus, Verdict
from mws_core.runtime.clock import Clock, Pace

_PATIENCE = 3.0
"""The real seconds with no answer after which the queue counts as out of reach."""
_ANSWER_TIME = 0.5
"""The real seconds that the queue is given to answer a report."""
_CLAIM_PERIOD = 0.5
"""The real seconds after which an unanswered claim is sent again."""

# The heartbeats after which a message with no news is sent again.
_PERIOD = 0.9
_STATUS_PERIOD_WHILE_MOVING = 0.45
_REPORT_PERIOD_WHILE_OFFLINE = 0.2


class Link(Protocol):
    """Carries a robot's messages to the fleet. No method blocks.

    An `answer` may be called late, twice or never, but not before the method has returned.
    """

    def claim(self, claim: Claim, answer: Callable[[AcceptedClaim | None], None]) -> None:
        """Ask the queue for a job. An `answer` of None is a final refusal."""

    def report(self, report: Report, answer: Callable[[Sequence[Verdict]], None]) -> None:
        """Tell the queue how the claimed jobs stand. The `answer` has what it wants done about them."""

    def status(self, status: RobotStatus) -> None:
        """Publish the robot's status, for the planner and for people."""

    def event(self, event: Event) -> None:
        """Publish something that has happened."""


@dataclass(eq=False)
class _Asking:
    """A claim with no answer yet, with the moments at which it was first made and last sent."""

    claim: Claim
    since: float
    sent: float = -math.inf
    wants_document: bool = True
    """Only one request at a time asks for the job's PDF, which may be megabytes."""
    asked_for_document: float = -math.inf


@dataclass(eq=False)
class _Revalidation:
    """A check that the claims still hold. Only the answer to a report that was sent during it ends it."""

    since: float


class Uplink:
    """Repeats claims and reports until they are answered, and knows whether the queue is in reach.

    Args:
        link: Carries the messages.
        clock: The robot's clock.
        pace: Its time scale, as the periods are in real seconds.
        on_claim: Hears each claim's answer once: the accepted claim, or None for a refusal.
        on_verdicts: Hears each answer to a report.
    """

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
        self._patience = pace.real(_PATIENCE)
        self._asking: dict[str, _Asking] = {}
        self._answered = -math.inf
        self._unanswered = [-math.inf, -math.inf]
        """When the first two reports since the last answer were sent."""
        self._reported = -math.inf
        self._published = -math.inf
        self._status_gist: object = None
        self._report_gist: object = None
        self._revalidation: _Revalidation | None = _Revalidation(clock())
        self._doubts: dict[str, _Revalidation] = {}

    @property
    def online(self) -> bool:
        """Whether the queue has answered lately, or has not been asked twice since, as when this process stalled."""
        now = self._clock()
        if now - self._answered < self._patience or len(self._unanswered) < 2:
            return True
        return now - self._unanswered[1] < self._pace.real(_ANSWER_TIME)

    @property
    def revalidating(self) -> bool:
        """Whether it is still worth waiting to hear that the robot's claims hold."""
        return self._revalidation is not None and self._clock() - self._revalidation.since < self._patience

    @property
    def unanswered_for(self) -> float:
        """The seconds since the oldest open claim was first made."""
        return max((self._clock() - asking.since for asking in self._asking.values()), default=0)

    @property
    def claim_is_overdue(self) -> bool:
        """Whether a claim has had no answer for more than a heartbeat."""
        return self.unanswered_for > self._pace.heartbeat

    @property
    def unsettled(self) -> bool:
        """Whether something may soon have to be sent again."""
        return bool(self._asking) or self._revalidation is not None or not self.online

    def revalidate(self) -> None:
        """Begin to check that the robot's claims hold. An operator may have taken the jobs back during a halt."""
        self._revalidation = _Revalidation(self._clock())
        self.report_soon()

    def ask_after(self, job_ids: Iterable[str]) -> None:
        """Begin to check that these claimed jobs are still wanted, as a plan has left them out."""
        for job_id in job_ids:
            self._doubts.setdefault(job_id, _Revalidation(self._clock()))
            self.report_soon()

    def is_in_doubt(self, job_id: str) -> bool:
        """Whether it is still worth waiting to hear that the job of this id has not been cancelled."""
        doubt = self._doubts.get(job_id)
        return doubt is not None and self._clock() - doubt.since < self._patience

    def is_asking_for(self, job_id: str) -> bool:
        """Whether a claim on the job of this id has had no answer yet, however long ago it was made."""
        return job_id in self._asking

    def awaits_claim(self, job_id: str) -> bool:
        """Whether the answer to a claim on the job of this id is still worth waiting for."""
        asking = self._asking.get(job_id)
        return asking is not None and self._clock() - asking.since < self._patience

    def report_soon(self) -> None:
        """Have the next `report` sent, even if it has no news."""
        self._report_gist = None

    def ask_for(self, claim: Claim) -> None:
        """Send `claim` with the next `report`, and until it is answered. A job is asked for once at a time."""
        self._asking.setdefault(claim.job_id, _Asking(claim, self._clock()))

    def publish(self, status: RobotStatus) -> bool:
        """Pass the status on if it has news, or the last one is getting old. Return whether it was."""
        gist = _gist_of(status)
        heartbeats = _STATUS_PERIOD_WHILE_MOVING if status.moving else _PERIOD
        is_recent = self._clock() - self._published < self._pace.heartbeat * heartbeats
        if gist == self._status_gist and is_recent:
            return False
        self._status_gist = gist
        self._published = self._clock()
        self._link.status(status)
        return True

    def report(self, report: Report) -> None:
        """Send the claims that are due, and the report if it has news or the last one is getting old."""
        now = self._clock()
        for asking in list(self._asking.values()):
            if now - asking.sent >= self._pace.real(_CLAIM_PERIOD):
                asking.sent = now
                self._send_claim(asking)
        gist = report.state, report.jobs
        heartbeats = _PERIOD if self.online else _REPORT_PERIOD_WHILE_OFFLINE
        if gist != self._report_gist or now - self._reported >= self._pace.heartbeat * heartbeats:
            self._report_gist = gist
            self._reported = now
            self._unanswered = [*self._unanswered, now][:2]
            self._send_report(report)

    def _note_answer(self) -> None:
        self._answered = self._clock()
        self._unanswered = []

    def _send_claim(self, asking: _Asking) -> None:
        claim = replace(asking.claim, without_document=not asking.wants_document)
        if asking.wants_document:
            asking.wants_document = False
            asking.asked_for_document = asking.sent
        sent = asking.sent

        def answer(accepted: AcceptedClaim | None) -> None:
            # An acceptance that arrives again after the job is done and forgotten must not start it again.
            if self._asking.get(claim.job_id) is not asking:
                return
            self._note_answer()
            if accepted and accepted.job.document and claim.without_document and not accepted.cancelling:
                # The answer to a later request has come first, so the one with the PDF is probably lost.
                asking.wants_document |= sent - asking.asked_for_document >= self._pace.heartbeat
                return
            del self._asking[claim.job_id]
            self._on_claim(asking.claim, accepted)

        self._link.claim(claim, answer)

    def _send_report(self, report: Report) -> None:
        revalidation = self._revalidation
        doubts = dict(self._doubts)

        def answer(verdicts: Sequence[Verdict]) -> None:
            self._note_answer()
            if self._revalidation is revalidation:
                self._revalidation = None
            self._doubts = {job_id: doubt for job_id, doubt in self._doubts.items() if doubts.get(job_id) is not doubt}
            self._on_verdicts(verdicts)

        self._link.report(report, answer)


def _gist_of(status: RobotStatus) -> list[object]:
    """The parts of a status in which a change is news. Exact positions, times and the charge change all the time."""
    gist: list[object] = [
        status.state,
        status.detail,
        status.goal,
        status.plan_id,
        status.plan_source,
        status.waits_for,
        status.refusals,
        status.leftovers,
    ]
    if all(job.finished for job in status.jobs):
        gist.append(status.place)  # the next order goes to the nearest, and the planner cannot know a granted route
    for job in status.jobs:
        steps = [(step.key, step.state, step.confirmable, step.opened) for step in job.steps]
        gist.append((job.id, job.finished, steps))
    if battery := status.battery:
        gist += [battery.charger, battery.at_charger, battery.measured, battery.trouble, battery.faults]
    return gist
