"""The moments in an order's life that its customer should hear of. The page and the webhook both tell these."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mws_core import Scenario
from mws_core.model.jobs import StepKey
from mws_core.protocol import OPEN_STATES, JobForecast, JobStatus, StepStatus
from mws_web.mirror import CustomerStatus, Mirror, Notice, NoticeEvent
from mws_web.wording import explanation, label, sentence_about

FIRST_DELAY = 120
"""Fleet seconds by which an arrival must slip to be a delay. It doubles with each delay, so nobody is pestered."""

SHORTEST_HOLD = 15
"""Fleet seconds for which a released order must be held up, with no arrival time, to count as delayed."""

Tell = Callable[[Notice, JobStatus, CustomerStatus], object]
"""Gets each new notice, with the job that it is about and that job's customer status."""


@dataclass
class _NoticeHistory:
    """What the customer of one open order has been told. Times are seconds on the fleet clock.

    Attributes:
        notice: The latest notice.
        promised: The soonest arrival that has been forecast since the last notice of running late.
        delays: How many notices of running late there have been.
        held_since: Since when the order has had no arrival time.
        hold_is_told: Whether that has had its notice.
        stale_attempt: The attempt of which it has been told that an item is stale.
        stop: The attempt and the step at which the robot last waited for a person.
        waits_until: When that wait ends; None if it has no limit.
        put_off: How often an alarm has sent the robot away from such a wait.
    """

    notice: Notice | None = None
    promised: float | None = None
    delays: int = 0
    held_since: float | None = None
    hold_is_told: bool = False
    stale_attempt: int | None = None
    stop: tuple[int, StepKey] | None = None
    waits_until: float | None = None
    put_off: int = 0

    def notice_put_off(self, steps: Sequence[StepStatus]) -> None:
        """In an alarm: if the robot's started `steps` have lost the `stop`, its return will be news again."""
        if self.stop and all(step.key != self.stop[1] for step in steps):
            self.stop = None
            self.notice = None
            self.put_off += 1


class Notices:
    """Decides when an open order has news: its robot waits for a person, it is delayed, or it has gone stale.

    Telling how orders end is left to `Endings`, as the mirror may never show it.

    Args:
        mirror: Where the fleet's state is read, and each open order's `CustomerStatus` is left.
        scenario: For how long each robot waits for a person.
        tell: Gets each new notice.
    """

    def __init__(self, mirror: Mirror, scenario: Scenario, tell: Tell) -> None:
        self._mirror = mirror
        self._tell = tell
        self._histories: dict[str, _NoticeHistory] = {}
        self._now = 0.0
        self.take(scenario)

    def take(self, scenario: Scenario) -> None:
        """Go on with a reloaded `scenario`."""
        self._timeouts = {robot.name: robot.handover.timeout for robot in scenario.robots}

    def update(self) -> None:
        """Look at each open order again. Call it after the mirror has changed, on the thread that feeds it."""
        mirror = self._mirror
        if not (mirror.queue.session and mirror.controls.session):
            return
        passed = mirror.now() - self._now
        self._now += passed
        forecasts = {forecast.job: forecast for forecast in mirror.plan.forecasts}
        steps = {(robot.name, job.id, job.attempt): job.steps for robot in mirror.fleet.robots for job in robot.jobs}
        open_jobs = {status.job.id: status for status in mirror.queue.jobs if status.state in OPEN_STATES}
        self._histories = {job_id: self._histories.get(job_id) or _NoticeHistory() for job_id in open_jobs}
        customer_statuses = {}
        for job_id, status in open_jobs.items():
            started = steps.get((status.robot, job_id, status.attempt), ())
            if mirror.controls.alarm:
                self._histories[job_id].notice_put_off(started)
            stop = _stop_among(started)
            customer_statuses[job_id] = self._follow(status, stop, forecasts.get(job_id), passed)
        mirror.hear_customer_statuses(customer_statuses)

    def _follow(
        self, status: JobStatus, stop: StepStatus | None, forecast: JobForecast | None, passed: float
    ) -> CustomerStatus:
        """Bring one order's history up to date after `passed` fleet seconds, and tell of any new notice."""
        history = self._histories[status.job.id]
        before = history.notice
        if stop:
            self._wait(history, status, stop)
        elif status.stale and history.stale_attempt != status.attempt and not status.cancelling:
            history.stale_attempt = status.attempt
            text = "is no longer fresh, and cannot be made again on the way. It still comes, unless you cancel it."
            history.notice = self._notice(status, "stale", text)
        elif forecast and not status.cancelling and not _is_handed_over(history, status):
            self._watch_for_delay(history, status, forecast)
        is_fleet_stopped = bool(self._mirror.controls.standstill)
        if is_fleet_stopped and history.waits_until is not None:
            history.waits_until += passed  # the robot's time-out does not run while the fleet is stopped
        waits_until = history.waits_until if stop and not is_fleet_stopped else None
        customer_status = CustomerStatus(history.notice, waits_until)
        if history.notice and history.notice is not before:
            self._tell(history.notice, status, customer_status)
        return customer_status

    def _wait(self, history: _NoticeHistory, status: JobStatus, step: StepStatus) -> None:
        if history.stop == (status.attempt, step.key) or status.cancelling or self._mirror.controls.standstill:
            return
        history.stop = status.attempt, step.key
        occasion = (step.key, history.put_off) if history.put_off else step.key
        timeout = self._timeouts.get(status.robot)
        if not step.confirmable:
            history.waits_until = self._now + step.remaining
        elif timeout is None:
            history.waits_until = None
        else:
            # A person is given real seconds, however fast the fleet clock runs.
            history.waits_until = self._now + timeout * self._mirror.controls.time_scale - step.elapsed
        if step.type == "deliver":
            remark = ""
            if status.stale:
                history.stale_attempt = status.attempt
                remark = ", but is no longer fresh"
            text = f"has arrived at {label(step.location)}{remark}."
            history.notice = self._notice(status, "arrived", text, occasion)
        else:
            history.notice = self._notice(status, "loading", f"waits to be loaded at {label(step.location)}.", occasion)

    def _watch_for_delay(self, history: _NoticeHistory, status: JobStatus, forecast: JobForecast) -> None:
        if forecast.waiting:
            self._watch_hold(history, status, forecast.waiting)
            return
        history.held_since = None
        history.hold_is_told = False
        # A job that is in line has no robot, and its rough time promises nothing.
        if forecast.robot and (history.promised is None or forecast.arrival < history.promised):
            history.promised = forecast.arrival
        if history.promised is not None and forecast.arrival - history.promised >= FIRST_DELAY * 2**history.delays:
            history.promised = forecast.arrival
            history.delays += 1
            minutes = max(round((forecast.arrival - self._now) / 60), 1)
            text = f"is running late. It should arrive in about {minutes} min."
            history.notice = self._notice(status, "delayed", text, round(forecast.arrival))

    def _watch_hold(self, history: _NoticeHistory, status: JobStatus, waiting: str) -> None:
        if history.hold_is_told or self._now < status.submitted_at + status.job.release:
            return
        if history.held_since is None:
            history.held_since = self._now
        if self._now - history.held_since >= SHORTEST_HOLD:
            history.hold_is_told = True
            history.notice = self._notice(status, "delayed", f"is delayed. {explanation(status, waiting)}", self._now)

    def _notice(self, status: JobStatus, event: NoticeEvent, predicate: str, occasion: object = None) -> Notice:
        return _notice(self._mirror.controls.fleet_id, status, event, predicate, occasion)


def ending_of(status: JobStatus, fleet_id: str) -> Notice | None:
    """The notice of how a job ended, or None while it is open. The `fleet_id` goes into the notice's id."""
    if status.state == "delivered":
        return _notice(fleet_id, status, "delivered", f"was delivered to {_destination(status)}.")
    if status.state == "cancelled":
        return _notice(fleet_id, status, "cancelled", f"was cancelled, and will not come to {_destination(status)}.")
    if status.state == "failed":
        return _notice(fleet_id, status, "failed", f"could not be delivered. {explanation(status, '')}")
    return None


def placing_of(status: JobStatus, fleet_id: str) -> Notice:
    """The notice that an order was placed, which only the webhook tells. The `fleet_id` goes into its id."""
    place = label(status.ordered_for)
    return _notice(
        fleet_id, replace(status, attempt=1), "placed", f"was ordered for {place}." if place else "was ordered."
    )


def _notice(fleet_id: str, status: JobStatus, event: NoticeEvent, predicate: str, occasion: object = None) -> Notice:
    """A notice whose text is the job's title and the `predicate`. `occasion` tells apart two of the same `event`."""
    # The id is the same after a restart, so that a receiver can drop what is told twice. The time of submission is in
    # it because a deleted job's id may be used again.
    facts = [fleet_id, status.job.id, status.submitted_utc, status.attempt, event, occasion]
    digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
    return Notice(digest[:24], event, sentence_about(status, predicate))


def _stop_among(steps: tuple[StepStatus, ...]) -> StepStatus | None:
    """The step at which the robot waits for a person: any delivery, or a fetch that must be confirmed."""
    under_way = (step for step in steps if step.under_way)
    return next(
        (step for step in under_way if step.type == "deliver" or (step.type == "fetch" and step.confirmable)), None
    )


def _is_handed_over(history: _NoticeHistory, status: JobStatus) -> bool:
    """True between a robot's leaving its last stop and the queue's hearing of it."""
    return history.stop == (status.attempt, ("deliver", len(status.job.deliver) - 1))


def _destination(status: JobStatus) -> str:
    return label(status.destination if status.job.deliver else status.station or "a station")
