"""The limit on how long finished jobs are kept, and the fleet clock across a step of the wall clock."""

import pytest

from mws_core import InputError, Order, Scenario
from mws_core.protocol import JobFilter, Submission
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE
from mws_queue.upkeep import Upkeep, read_keep_finished

DAY = 86_400
SCENARIO = Scenario.model_validate(
    {
        "site": {"locations": {"a": {"x": 0, "y": 0}, "b": {"x": 1, "y": 0}}, "lanes": [{"from": "a", "to": "b"}]},
        "robots": [{"name": "cart", "start": "a"}],
        "products": {"tea": {"deliver": [{"duration": 1}]}},
        "jobs": [{"id": "round", "deliver": [{"location": "b", "duration": 1}]}],
    }
)


class Queue:
    def __init__(self, path, keep):
        self.now = 0
        self.wall_step = 0
        self._path = path
        self._keep = keep
        self._start()

    def _start(self):
        database = Database(self._path, JOB_DATABASE)
        self.service = QueueService(database, SCENARIO, lambda: self.now, Pace(), print, self._utc)
        self.store = self.service.store
        self.store.start_clock()
        self.upkeep = Upkeep(self.store, 1, self._keep, {"round"})

    def _utc(self):
        return 1e9 + self.now + self.wall_step

    def restart(self):
        self.store.database.close()
        self._start()

    def order(self):
        return self.service.submit([Submission(Order(product="tea", deliver_to="b"))])[0]

    def ids(self):
        return [status.job.id for status in self.store.page(JobFilter()).jobs]


def test_only_jobs_that_finished_long_ago_are_deleted(tmp_path):
    queue = Queue(tmp_path / "jobs.sqlite", keep=DAY)
    old, recent, still_open = (queue.order() for _ in range(3))
    queue.service.claims.cancel(old)
    queue.now = 10
    queue.service.claims.cancel(recent)
    queue.now = DAY + 5
    queue.upkeep.run()
    assert queue.ids() == ["round", recent, still_open]
    assert old not in [status.job.id for status in queue.service.job_queue().jobs]


def test_after_a_deletion_and_a_restart_nothing_is_ordered_again_and_no_id_or_count_is_lost(tmp_path):
    queue = Queue(tmp_path / "jobs.sqlite", keep=DAY)
    last = queue.order()
    for job_id in ("round", last):
        queue.service.claims.cancel(job_id)
    queue.now = 2 * DAY
    queue.upkeep.run()
    queue.restart()
    assert queue.ids() == ["round"]
    assert not queue.store.open
    assert queue.service.job_queue().cancelled == 2
    assert (last, queue.order(), queue.order()) == ("tea-2", "tea-3", "tea-4")


def test_with_no_limit_all_is_kept(tmp_path):
    queue = Queue(tmp_path / "jobs.sqlite", keep=None)
    queue.service.claims.cancel(queue.order())
    queue.now = 10_000 * DAY
    queue.upkeep.run()
    assert queue.ids() == ["round", "tea-2"]


@pytest.mark.parametrize("step", [-45, 400 * DAY])
def test_a_step_of_the_wall_clock_is_not_taken_for_time_that_the_queue_was_down(tmp_path, step):
    queue = Queue(tmp_path / "jobs.sqlite", keep=None)
    queue.order()
    queue.upkeep.run()
    queue.wall_step = step
    queue.upkeep.run()
    queue.now = 100
    queue.restart()
    assert queue.store.now() == 100


@pytest.mark.parametrize(("text", "seconds"), [("", None), ("30d", 30 * DAY), ("1 day 12h", 1.5 * DAY), ("5min", 300)])
def test_the_limit_is_read(text, seconds):
    assert read_keep_finished(text) == seconds


@pytest.mark.parametrize("text", ["90", "12:30", "6m", "5s", "-1d", "inf", "nan", "soon", " "])
def test_a_limit_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError, match="keep_finished"):
        read_keep_finished(text)
