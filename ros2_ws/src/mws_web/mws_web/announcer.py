"""Gives the webhook every notice, also of the jobs whose end the queue's topic did not show."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Sequence

from mws_core.protocol import JobFilter, JobStatus, UnavailableError
from mws_web.limits import MAX_PAGE
from mws_web.mirror import Mirror, Notice, Word
from mws_web.notices import ending_of
from mws_web.proxy import PublicUrl
from mws_web.webhook import Webhook
from mws_web.webhook_message import webhook_message

_PAUSES = (0, 1, 5, 30)
"""Seconds before each try to ask the queue."""


class Announcer:
    def __init__(
        self,
        webhook: Webhook,
        mirror: Mirror,
        public_url: PublicUrl | None,
        find_jobs: Callable[[JobFilter], Iterable[JobStatus]],
    ) -> None:
        self._webhook = webhook
        self._mirror = mirror
        self._public_url = public_url
        self._find_jobs = find_jobs

    def post(self, notice: Notice, status: JobStatus, word: Word) -> None:
        self._webhook.post(notice.id, webhook_message(notice, status, word, self._mirror, self._public_url))

    def post_endings(self, job_ids: Sequence[str]) -> None:
        """Returns at once, and asks the queue on another thread."""
        threading.Thread(target=self._post_endings, args=(job_ids,), name="endings", daemon=True).start()

    def _post_endings(self, job_ids: Sequence[str]) -> None:
        for first in range(0, len(job_ids), MAX_PAGE):
            for status in self._ask(JobFilter(ids=tuple(job_ids[first : first + MAX_PAGE]))):
                if notice := ending_of(status, self._mirror.controls.fleet_id):
                    self.post(notice, status, Word(notice))

    def _ask(self, wanted: JobFilter) -> list[JobStatus]:
        for pause in _PAUSES:
            time.sleep(pause)
            with contextlib.suppress(UnavailableError):
                return list(self._find_jobs(wanted))
        return []
