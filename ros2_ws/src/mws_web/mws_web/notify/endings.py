"""Tells of every order that ends, though the queue's topic shows only the last few and may skip a message.

The topic also carries the total number of finished jobs. Where that has grown by more than the endings shown, there is
a **gap**, and a thread asks the queue for all that finished since the **bookmark**. This is at-least-once delivery with
a high-water mark: an ending may be told again, under the same id.

Invariant: every ending before the bookmark has been told, unless it was more than `NEWS_FOR` old when it was found, or
came before the bookmark was first set. So the bookmark moves on only while no gap is open.
"""

import threading
import time
from collections.abc import Callable, Iterable

from mws_core import InputError
from mws_core.protocol import FINISHED_STATES, JobFilter, JobQueue, JobStatus, UnavailableError
from mws_core.runtime.clock import Clock
from mws_web.mirror import CustomerStatus, Mirror
from mws_web.notify.notices import Tell, ending_of
from mws_web.notify.outbox import NEWS_FOR, Bookmark

_UNHEARD = JobQueue("", 0, 0, ())


class Endings:
    """Tells of each order that is delivered, fails or is cancelled. It has a thread, so `close` it.

    Args:
        mirror: Where the queue's topic is read.
        tell: Gets each ending, on either thread.
        find_jobs: Asks the queue for jobs. It may block, and may raise InputError or UnavailableError.
        bookmark: Where an earlier process got to. If it is not this fleet's, only what ends from now on is told.
        keep: Stores the bookmark each time that it moves.
        clock: Gives real seconds.
        retry_after: Real seconds to wait before asking the queue again, after a failure.
    """

    def __init__(
        self,
        mirror: Mirror,
        tell: Tell,
        find_jobs: Callable[[JobFilter], Iterable[JobStatus]],
        bookmark: Bookmark,
        keep: Callable[[Bookmark], object],
        clock: Clock = time.monotonic,
        retry_after: float = 2,
    ) -> None:
        self._mirror = mirror
        self._tell = tell
        self._find_jobs = find_jobs
        self._bookmark = bookmark
        self._keep = keep
        self._clock = clock
        self._started = clock()
        self._retry_after = retry_after
        self._followed = _UNHEARD
        # Each count has one thread that writes it.
        self._gaps_found = 0
        self._gaps_filled = 0
        self._is_needed = threading.Event()
        self._is_closed = threading.Event()
        self._thread = threading.Thread(target=self._fill_gaps, name="endings", daemon=True)
        self._thread.start()

    def update(self) -> None:
        """Tell of the endings that the mirror newly shows. Call it on the thread that feeds the mirror.

        It never waits for the queue.
        """
        queue = self._mirror.queue
        if not queue.session or queue.session != self._mirror.controls.session:
            return
        if queue.session != self._followed.session:
            self._begin_session()
        if queue is not self._followed:
            self._follow(queue)
        if self._gaps_filled == self._gaps_found:
            newest = max((status.finished_at for status in _shown(queue).values()), default=0)
            self._move_bookmark(max(newest, self._bookmark.told_until))

    def close(self) -> None:
        """End the thread. Returns once the queue is no longer being asked."""
        self._is_closed.set()
        self._is_needed.set()
        self._thread.join()

    def _begin_session(self) -> None:
        self._followed = _UNHEARD
        is_of_this_fleet = self._bookmark.fleet_id == self._mirror.controls.fleet_id
        # An older copy of the job database can set the fleet clock back.
        if not is_of_this_fleet or self._bookmark.told_until > max(self._mirror.now(), self._mirror.queue.now):
            self._move_bookmark(self._fleet_time(ago=self._clock() - self._started))

    def _follow(self, queue: JobQueue) -> None:
        shown_before = _shown(self._followed)
        new = [status for key, status in _shown(queue).items() if key not in shown_before]
        since = self._news_since()
        self._tell_of(status for status in new if status.finished_at >= since)
        if len(new) < _total(queue) - _total(self._followed):
            self._gaps_found += 1
            self._is_needed.set()
        self._followed = queue

    def _fill_gaps(self) -> None:
        while self._is_needed.wait():
            self._is_needed.clear()
            if self._is_closed.is_set():
                return
            found = self._gaps_found
            try:
                self._tell_of(self._find_jobs(JobFilter(states=FINISHED_STATES, finished_since=self._news_since())))
                self._gaps_filled = found
            except (InputError, UnavailableError):
                self._is_closed.wait(self._retry_after)
                self._is_needed.set()

    def _move_bookmark(self, told_until: float) -> None:
        bookmark = Bookmark(self._mirror.controls.fleet_id, told_until)
        if bookmark != self._bookmark:
            self._bookmark = bookmark
            self._keep(bookmark)

    def _news_since(self) -> float:
        return max(self._bookmark.told_until, self._fleet_time(ago=NEWS_FOR))

    def _fleet_time(self, ago: float) -> float:
        """What the fleet clock showed so many real seconds ago."""
        return max(0, self._mirror.now() - ago * self._mirror.controls.time_scale)

    def _tell_of(self, statuses: Iterable[JobStatus]) -> None:
        for status in statuses:
            if notice := ending_of(status, self._mirror.controls.fleet_id):
                self._tell(notice, status, CustomerStatus(notice))


def _shown(queue: JobQueue) -> dict[tuple[str, float], JobStatus]:
    """The finished orders of a message, by id and time of finishing, as a deleted job's id may be used again."""
    finished = (status for status in queue.jobs if status.state in FINISHED_STATES and not status.return_of)
    return {(status.job.id, status.finished_at): status for status in finished}


def _total(queue: JobQueue) -> int:
    return queue.delivered + queue.cancelled + queue.failed
