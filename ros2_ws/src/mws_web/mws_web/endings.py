"""Tells of every order that ends, though the queue's topic shows only the last few and may skip a message."""

import threading
import time
from collections.abc import Callable, Iterable

from mws_core import InputError
from mws_core.clock import Clock
from mws_core.protocol import FINISHED_STATES, JobFilter, JobQueue, JobStatus, UnavailableError
from mws_web.mirror import Mirror, Word
from mws_web.notices import Tell, ending_of
from mws_web.outbox import NEWS_FOR

_UNHEARD = JobQueue("", 0, 0, ())


class Endings:
    """Where the topic's totals count more endings than it has shown, a thread asks the queue for them.

    An ending is news for a while, unless it came before the webhook first ran, `age` real seconds ago. The same one
    may be told again, under the same id.
    """

    def __init__(
        self,
        mirror: Mirror,
        tell: Tell,
        find_jobs: Callable[[JobFilter], Iterable[JobStatus]],
        age: float = 0,
        clock: Clock = time.monotonic,
        retry_after: float = 2,
    ) -> None:
        self._mirror = mirror
        self._tell = tell
        self._find_jobs = find_jobs
        self._clock = clock
        self._began = clock() - age
        self._retry_after = retry_after
        self._followed = _UNHEARD
        self._has_gap = threading.Event()
        threading.Thread(target=self._fill_gaps, name="endings", daemon=True).start()

    def update(self) -> None:
        """Call it on the thread that feeds the mirror. It never waits."""
        queue = self._mirror.queue
        if queue is self._followed or queue.session != self._mirror.controls.session:
            return
        before = self._followed if self._followed.session == queue.session else _UNHEARD
        self._followed = queue
        shown_before = _shown(before)
        new = [status for key, status in _shown(queue).items() if key not in shown_before]
        self._tell_of(new, self._news_since())
        if len(new) < _total(queue) - _total(before):
            self._has_gap.set()

    def _fill_gaps(self) -> None:
        while self._has_gap.wait():
            self._has_gap.clear()
            since = self._news_since()
            wanted = JobFilter(states=FINISHED_STATES, finished_since=since)
            try:
                self._tell_of(self._find_jobs(wanted), since)
            except (InputError, UnavailableError):
                time.sleep(self._retry_after)
                self._has_gap.set()

    def _news_since(self) -> float:
        """On the fleet clock."""
        look_back = min(self._clock() - self._began, NEWS_FOR)
        return self._mirror.now() - look_back * self._mirror.controls.time_scale

    def _tell_of(self, statuses: Iterable[JobStatus], since: float) -> None:
        for status in statuses:
            if status.finished_at >= since and (notice := ending_of(status, self._mirror.controls.fleet_id)):
                self._tell(notice, status, Word(notice))


def _shown(queue: JobQueue) -> dict[tuple[str, float], JobStatus]:
    """The finished jobs of a message. A deleted job's id may be used again."""
    return {(s.job.id, s.finished_at): s for s in queue.jobs if s.state in FINISHED_STATES}


def _total(queue: JobQueue) -> int:
    return queue.delivered + queue.cancelled + queue.failed
