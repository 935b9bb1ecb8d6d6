"""Every ending is told, whichever messages of a real queue are heard, and in whichever order."""

import contextlib
import itertools
import queue
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from web_receiver import SECRET, Receiver

from mws_core import Order, load_scenario
from mws_core.clock import Pace
from mws_core.protocol import FleetStatus, Submission, UnavailableError
from mws_core.storage import Database
from mws_planner.queue.service import QueueService
from mws_planner.queue.store import JOB_DATABASE, RECENT_JOBS
from mws_web.endings import Endings
from mws_web.mirror import Mirror
from mws_web.outbox import NEWS_FOR
from mws_web.services import Services
from mws_web.settings import WebSettings
from mws_web.webhook import Webhook

SCENARIO = load_scenario(Path(__file__).with_name("web_fleet.yaml"))
MANY = RECENT_JOBS + 10


class Fleet:
    """A queue, whose searches the test's own thread answers, as only that may use its database."""

    def __init__(self, clock, time_scale=1):
        database = Database(None, JOB_DATABASE)
        self.service = QueueService(database, SCENARIO, lambda: clock() * time_scale, Pace(time_scale), print)
        self.questions = queue.Queue()
        self._answers = queue.Queue()

    def order(self, count):
        return self.service.submit([Submission(Order(product="coffee", deliver_to="lab"))] * count)

    def cancel(self, job_ids):
        self.service.claims.cancel_many(job_ids)
        return set(job_ids)

    def all_jobs(self, wanted):
        self.questions.put(wanted)
        if (jobs := self._answers.get()) is None:
            raise UnavailableError("the queue is down")
        return jobs

    def answer(self, is_up=True):
        wanted = self.questions.get(timeout=60)
        self._answers.put(self.service.store.page(wanted).jobs if is_up else None)


class Day:
    """A simulated clock, a fleet, and a listener that hears only when it is told to."""

    def __init__(self, time_scale=1, clock_running=True):
        self.now = 0.0
        self.fleet = Fleet(lambda: self.now, time_scale)
        if clock_running:
            self.fleet.service.store.start_clock()

    def listen(self, age=0):
        self.mirror = Mirror(lambda: self.now)
        self.told = queue.Queue()
        self.endings = Endings(self.mirror, self._tell, self._find_jobs, age, lambda: self.now, retry_after=0)

    def hear(self):
        self.mirror.hear_queue(self.fleet.service.job_queue())
        self.endings.update()
        self.mirror.hear_controls(self.fleet.service.fleet_controls())
        self.endings.update()

    def end(self, count):
        self.now += 1
        return self.fleet.cancel(self.fleet.order(count))

    def next_told(self, count):
        job_ids = set()
        while len(job_ids) < count:
            job_ids.add(self.told.get(timeout=60))
        return job_ids

    def _tell(self, notice, status, word):
        self.told.put(status.job.id)

    def _find_jobs(self, wanted):
        return self.fleet.all_jobs(wanted)


@pytest.fixture
def day():
    day = Day()
    day.listen()
    day.hear()
    return day


@pytest.mark.parametrize("first_messages", [*itertools.permutations(["controls", "fleet", "queue"])], ids="-".join)
def test_endings_right_after_the_start_are_posted_once_each(first_messages):
    fleet = Fleet(time.monotonic)
    fleet.service.store.start_clock()
    last, *many = fleet.order(MANY + 1)
    with contextlib.closing(Receiver()) as receiver, contextlib.closing(Webhook(receiver.url, SECRET, print)) as hook:
        services = Services(SCENARIO, WebSettings().access(), SimpleNamespace(all_jobs=fleet.all_jobs), hook)
        hear = {
            "controls": lambda: services.hear_controls(fleet.service.fleet_controls()),
            "fleet": lambda: services.hear_fleet(FleetStatus(0, 1, ())),
            "queue": lambda: services.hear_queue(fleet.service.job_queue()),
        }
        for message in first_messages:
            hear[message]()
        fleet.cancel(many)
        hear["queue"]()
        fleet.answer()
        assert sorted(receiver.next().content["data"]["job"] for _ in many) == sorted(many)
        fleet.cancel([last])
        hear["queue"]()
        assert receiver.next().content["data"]["job"] == last


def test_endings_that_the_topic_shows_are_told_at_once(day):
    for count in (1, RECENT_JOBS, 2):
        ended = day.end(count)
        day.hear()
        assert day.told.qsize() == count
        assert day.next_told(count) == ended
    assert day.fleet.questions.empty()


@pytest.mark.parametrize("clock_running", [True, False])
def test_orders_that_were_never_seen_open_are_told(clock_running):
    day = Day(clock_running=clock_running)
    day.listen()
    day.hear()
    ended = day.end(MANY)
    day.hear()
    day.fleet.answer()
    assert day.next_told(MANY) == ended


def test_a_queue_that_is_down_is_asked_until_it_answers(day):
    ended = day.end(MANY)
    day.hear()
    for _ in range(10):
        day.fleet.answer(is_up=False)
    day.fleet.answer()
    assert day.next_told(MANY) == ended


@pytest.mark.parametrize("time_scale", [1, 40])
@pytest.mark.parametrize(("age", "news_for"), [(0, 0), (100, 100), (10 * NEWS_FOR, NEWS_FOR)])
def test_a_start_tells_what_ended_lately_but_nothing_from_before_the_first_start(age, news_for, time_scale):
    day = Day(time_scale)
    day.end(3)
    day.now += 10
    ended = day.end(MANY)
    day.now += max(0, news_for - 5)
    day.listen(age)
    day.hear()
    day.fleet.answer()
    assert day.next_told(MANY) == ended


def test_a_fleet_with_another_database_is_followed_from_its_beginning(day):
    day.now += 2 * NEWS_FOR
    day.end(RECENT_JOBS)
    day.hear()
    day.next_told(RECENT_JOBS)
    day.fleet = Fleet(lambda: day.now)
    day.fleet.service.store.start_clock()
    ended = day.end(MANY)
    day.hear()
    day.fleet.answer()
    assert day.next_told(MANY) == ended
