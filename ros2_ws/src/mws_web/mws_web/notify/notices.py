"""The moments in an order's life that its customer should hear of. The page and the webhook both tell these."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass

from mws_core import Scenario
from mws_core.model.jobs import StepKey
from mws_core.protocol import OPEN_STATES, JobForecast, JobStatus, StepStatus
from mws_web.mirror import CustomerStatus, Mirror, Notice, NoticeEvent
from mws_web.wording import explanation, label, title_of

FIRST_DELAY = 120
"""Seconds by which an arrival must slip to be a delay. It doubles with each delay, so that nobody is pestered."""

SHORTEST_HOLD = 15
"""Seconds for which an order must have no arrival time to be delayed."""

Tell = Callable[[Notice, JobStatus, CustomerStatus], object]


@dataclass
class _Story:
    """What has been said of one order."""

    notice: Notice | None = None
    promised: float | None = None
    """The soonest arrival since the last word of a delay."""
    delays: int = 0
    held_since: float | None = None
    hold_is_told: bool = False
    stop: tuple[int, StepKey] | None = None
    """The attempt and the step at which the robot last waited."""
    waits_until: float | None = None


class Notices:
    """Follows the mirror on the thread that feeds it, and leaves each open order's latest Word there.

    Telling how orders end is left to `Endings`, as the mirror may never show it.
    """

    def __init__(self, mirror: Mirror, scenario: Scenario, tell: Tell) -> None:
        self._mirror = mirror
        self._timeouts = {robot.name: robot.handover.timeout for robot in scenario.robots}
        self._tell = tell
        self._stories: dict[str, _Story] = {}
        self._now = 0.0

    def update(self) -> None:
        mirror = self._mirror
        if not (mirror.queue.session and mirror.controls.session):
            return
        passed = mirror.now() - self._now
        self._now += passed
        forecasts = {forecast.job: forecast for forecast in mirror.plan.forecasts}
        held = {(robot.name, job.id, job.attempt): job.steps for robot in mirror.fleet.robots for job in robot.jobs}
        open_jobs = [status for status in mirror.queue.jobs if status.state in OPEN_STATES]
        self._stories = {status.job.id: self._stories.get(status.job.id) or _Story() for status in open_jobs}
        words = {}
        for status in open_jobs:
            story = self._stories[status.job.id]
            before = story.notice
            forecast = forecasts.get(status.job.id)
            stop = _stop_among(held.get((status.robot, status.job.id, status.attempt), ()))
            if stop:
                self._wait(story, status, stop)
            elif forecast and not status.cancelling and not _is_handed_over(story, status):
                self._watch_for_delay(story, status, forecast)
            if mirror.controls.stopped and story.waits_until is not None:
                story.waits_until += passed  # a stop holds the robot's time-out
            word = CustomerStatus(story.notice, story.waits_until if stop and not mirror.controls.stopped else None)
            words[status.job.id] = word
            if story.notice and story.notice is not before:
                self._tell(story.notice, status, word)
        mirror.hear_words(words)

    def _wait(self, story: _Story, status: JobStatus, step: StepStatus) -> None:
        if story.stop == (status.attempt, step.key) or status.cancelling or self._mirror.controls.stopped:
            return
        story.stop = status.attempt, step.key
        timeout = self._timeouts.get(status.robot)
        if not step.confirmable:
            story.waits_until = self._now + step.remaining
        elif timeout is None:
            story.waits_until = None
        else:
            # A person is given real seconds, however fast the fleet clock runs.
            story.waits_until = self._now + timeout * self._mirror.controls.time_scale - step.elapsed
        if step.type == "deliver":
            story.notice = self._notice(status, "arrived", f"has arrived at {label(step.location)}.", step.key)
        else:
            story.notice = self._notice(status, "loading", f"waits to be loaded at {label(step.location)}.", step.key)

    def _watch_for_delay(self, story: _Story, status: JobStatus, forecast: JobForecast) -> None:
        if forecast.waiting:
            self._watch_hold(story, status, forecast.waiting)
            return
        story.held_since = None
        story.hold_is_told = False
        story.promised = forecast.arrival if story.promised is None else min(story.promised, forecast.arrival)
        if forecast.arrival - story.promised >= FIRST_DELAY * 2**story.delays:
            story.promised = forecast.arrival
            story.delays += 1
            minutes = max(round((forecast.arrival - self._now) / 60), 1)
            text = f"is running late. It should arrive in about {minutes} min."
            story.notice = self._notice(status, "delayed", text, round(forecast.arrival))

    def _watch_hold(self, story: _Story, status: JobStatus, waiting: str) -> None:
        if story.hold_is_told or self._now < status.submitted_at + status.job.release:
            return
        if story.held_since is None:
            story.held_since = self._now
        if self._now - story.held_since >= SHORTEST_HOLD:
            story.hold_is_told = True
            story.notice = self._notice(status, "delayed", f"is delayed. {explanation(status, waiting)}", self._now)

    def _notice(self, status: JobStatus, event: NoticeEvent, predicate: str, occasion: object = None) -> Notice:
        return _notice(self._mirror.controls.fleet_id, status, event, predicate, occasion)


def ending_of(status: JobStatus, fleet_id: str) -> Notice | None:
    """The last notice of a job, or None while it is open."""
    if status.state == "delivered":
        return _notice(fleet_id, status, "delivered", f"was delivered to {_destination(status)}.")
    if status.state == "cancelled":
        return _notice(fleet_id, status, "cancelled", f"for {_destination(status)} was cancelled.")
    if status.state == "failed":
        return _notice(fleet_id, status, "failed", f"could not be delivered. {explanation(status, '')}")
    return None


def _notice(fleet_id: str, status: JobStatus, event: NoticeEvent, predicate: str, occasion: object = None) -> Notice:
    # The same after a restart, so that a receiver can drop what is told twice. A deleted job's id may be used again.
    facts = [fleet_id, status.job.id, status.submitted_utc, status.attempt, event, occasion]
    digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
    return Notice(digest[:24], event, f"{title_of(status)} {predicate}")


def _stop_among(steps: tuple[StepStatus, ...]) -> StepStatus | None:
    """The step at which the robot waits for a person: any delivery, or a fetch that must be confirmed."""
    under_way = (step for step in steps if step.under_way)
    return next((step for step in under_way if step.type == "deliver" or step.confirmable), None)


def _is_handed_over(story: _Story, status: JobStatus) -> bool:
    """True between a robot's leaving its last stop and the queue's hearing of it."""
    return story.stop == (status.attempt, ("deliver", len(status.job.deliver) - 1))


def _destination(status: JobStatus) -> str:
    return label(status.job.deliver[-1].location)
