"""Returns: the jobs by which a robot takes back what nobody took from it.

A return is one delivery of no duration, for the robot that has the leftover. So it needs no space on board, and is
planned with the robot's other work. Each report lists the robot's leftovers by number, and a return's request id is
made of that number. So a leftover gets one return, whichever reports are lost, repeated or late.
"""

import contextlib
import itertools
from collections.abc import Callable

from mws_core import Deliver, Job
from mws_core.protocol import Event, JobStatus, Leftover, Report, UnavailableError
from mws_queue.storage.store import JobStore, NewJob

_LONGEST_ITEM = 200


class Returns:
    """Keeps the returns in the `store` in step with the robots' leftovers, and tells `emit` of each."""

    def __init__(self, store: JobStore, cancel: Callable[[str], object], emit: Callable[[Event], None]) -> None:
        self._store = store
        self._cancel = cancel
        self._emit = emit

    def hear(self, report: Report) -> None:
        """Order a return for each new leftover of a `report`, and `cancel` one whose leftover has been cleared.

        What a full disk refuses is tried again with the next report.
        """
        if not report.last_leftover:
            return
        with contextlib.suppress(UnavailableError):
            for leftover in report.leftovers:
                self._order(report, leftover)
            for job_id in self._needless(report):
                self._cancel(job_id)

    def _order(self, report: Report, leftover: Leftover) -> None:
        store = self._store
        request_id = f"return/{report.journal}/{leftover.number}"
        if store.earlier("", request_id):
            return
        ids = (f"return-{number}" for number in itertools.count(store.next_number()))
        job_id = next(name for name in ids if not store.earlier(name))
        item = ", ".join(leftover.items)[:_LONGEST_ITEM]
        job = Job(id=job_id, robot=report.robot, deliver=(Deliver(item=item, location=leftover.return_to, duration=0),))
        status = JobStatus(
            job, submitted_at=store.now(), submitted_utc=store.utc(), return_of=leftover.job, leftover=leftover.number
        )
        store.add([NewJob(status, fingerprint="", request_id=request_id)])
        text = f"{report.robot} takes what {leftover.job} left back to {leftover.return_to}, as {job_id}"
        self._emit(Event("queue", text, job=job_id, time=store.now()))

    def _needless(self, report: Report) -> list[str]:
        """The ids of the robot's queued returns whose leftovers it has had, and has no more."""
        on_board = {leftover.number for leftover in report.leftovers}
        queued = (status for status in self._store.open.values() if status.return_of and status.state == "queued")
        own = (status for status in queued if status.job.robot == report.robot)
        return [s.job.id for s in own if s.leftover <= report.last_leftover and s.leftover not in on_board]
