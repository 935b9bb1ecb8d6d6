"""Changes to jobs that are still queued."""

from collections.abc import Callable
from dataclasses import replace

from pydantic import ValidationError

from mws_core import Job, Scenario
from mws_core.errors import from_validation
from mws_core.protocol import ConflictError, Event, JobStatus
from mws_core.rules.booking import rebooked, seconds_booked
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore

_TOLERANCE = 30
"""Real seconds by which a booked job may be off its time of day."""
_UNSET_CLOCK = 86_400
"""A wall clock that shows a time so long before a job was ordered has not been set yet."""


class Changes:
    """Changes the queued jobs in `store`: as operators ask, and to keep bookings at their time of day."""

    def __init__(self, store: JobStore, scenario: Scenario, roster: Roster, emit: Callable[[Event], None]) -> None:
        self._store = store
        self._scenario = scenario
        self._roster = roster
        self._emit = emit

    def change(self, job_id: str, priority: float | None = None, robot: str = "", any_robot: bool = False) -> str:
        """Change a queued job, and return a sentence on how it now stands. Raises InputError.

        Args:
            job_id: The job to change.
            priority: Its new priority; None keeps it.
            robot: The one robot that may do it; empty keeps what it has.
            any_robot: Let any robot do it again, unless `robot` is given.
        """
        status = self._store.require(job_id)
        if status.state != "queued":
            raise ConflictError(f"job {job_id} is {status.state}; only a queued job can be changed", "job_id")
        fields = {name: getattr(status.job, name) for name in Job.model_fields}
        if priority is not None:
            fields["priority"] = priority
        if robot:
            self._roster.require(robot)
        if robot or any_robot:
            fields["robot"] = robot or None
        try:
            job = Job(**fields)
        except ValidationError as error:
            raise from_validation(error, f"job {job_id}") from None
        if robot:
            self._roster.admit(job)
        text = f"job {job_id} has priority {job.priority:g}, and is for {job.robot or 'any robot'}"
        if job != status.job:
            # A new attempt voids the claims of plans that were made for the other robot.
            attempt = status.attempt if job.robot == status.job.robot else status.attempt + 1
            self._store.update([replace(status, job=job, attempt=attempt)])
            self._emit(Event("queue", text, job=job_id, time=self._store.now()))
        return text

    def follow_wall_clock(self) -> None:
        """Move the queued bookings that have drifted from their time of day.

        A job's times count on the fleet clock, which does not follow when someone sets the wall clock.
        """
        self._store.update([moved for status in self._store.open.values() if (moved := self._moved(status))])

    def _moved(self, status: JobStatus) -> JobStatus | None:
        """`status` with its job rebooked for its time of day; None if it need not or cannot move."""
        store = self._store
        if not status.deliver_at_utc or status.state != "queued" or status.deadline_from != "booking":
            return None
        if store.utc() < status.submitted_utc - _UNSET_CLOCK:
            return None
        age = store.now() - status.submitted_at
        still_to_go = (status.deliver_at_utc - store.utc()) * store.time_scale
        seconds = age + still_to_go
        if abs(seconds - seconds_booked(status.job)) <= _TOLERANCE * store.time_scale:
            return None
        if not status.job.locations <= self._scenario.site.locations.keys():
            return None
        job = rebooked(status.job, seconds, self._scenario)
        return None if job == status.job else replace(status, job=job)
