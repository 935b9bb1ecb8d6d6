"""Every ending is told, whichever messages of a real queue are heard, and in whichever order."""

import contextlib
import dataclasses
import itertools
import queue
import time
from pathlib import Path

import pytest
from web_receiver import SECRET, Receiver

from mws_core import Order, load_scenario
from mws_core.protocol import FINISHED_STATES, FleetStatus, Submission, UnavailableError
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.orders.intake import MAX_OPEN_JOBS
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE, RECENT_JOBS
from mws_web.mirror import Mirror
from mws_web.notify.endings import Endings
from mws_web.notify.outbox import NEWS_FOR, Bookmark
from mws_web.notify.webhook import MAX_UNSENT, Webhook
from mws_web.services import Services
from mws_web.settings import WebSettings

SCENARIO = load_scenario(Path(__file__).parents[1] / "web_fleet.yaml")
MANY = RECENT_JOBS + 10


class Fleet:
    """A queue, whose searches the test's own thread answers, as only that may use its database."""

    def __init__(self, clock, clock_running=True):
        self._clock = clock
        self._database = Database(None, JOB_DATABASE)
        self._start(time_scale=1)
        if clock_running:
            self.service.store.start_clock()
        self.questions = queue.Queue()
        self._answers = queue.Queue()

    def restart(self, time_scale):
        self.service.store.save_clock()
        self._start(time_scale)

    def _start(self, time_scale):
        def fleet_clock():
            return self._clock() * time_scale

        self.service = QueueService(self._database, SCENARIO, fleet_clock, Pace(time_scale), print, self._clock)

    def end(self, count, state="cancelled", **fields):
        job_ids = self.service.submit([Submission(Order(product="coffee", deliver_to="lab", **fields))] * count)
        store = self.service.store
        store.update([dataclasses.replace(store.open[job_id], state=state) for job_id in job_ids])
        return set(job_ids)

    def all_jobs(self, wanted):
        self.questions.put(wanted)
        if (jobs := self._answers.get(timeout=60)) is None:
            raise UnavailableError("the queue is down")
        return jobs

    def answer(self, is_up=True):
        wanted = self.questions.get(timeout=60)
        self._answers.put(self.service.store.page(wanted).jobs if is_up else None)


class Day:
    """A simulated clock, a fleet, and a listener that hears only when it is told to."""

    def __init__(self, clock_running=True):
        self.now = 0.0
        self.fleet = Fleet(self.clock, clock_running)
        self.bookmark = Bookmark()

    def clock(self):
        return self.now

    def listen(self):
        """As a new process does, with the last one's bookmark."""
        self.now += 1
        self.mirror = Mirror(self.clock)
        self.told = queue.Queue()
        self.endings = Endings(self.mirror, self._tell, self._find, self.bookmark, self._keep, self.clock, 0)
        self.hear()

    def hear(self):
        self.mirror.hear_queue(self.fleet.service.job_queue())
        self.endings.update()
        self.mirror.hear_controls(self.fleet.service.fleet_controls())
        self.endings.update()

    def end(self, count, state="cancelled", **fields):
        self.now += 1
        return self.fleet.end(count, state, **fields)

    def stop(self):
        """Lets the last answer be read, and returns the jobs that were told of."""
        self.endings.close()
        self.endings.update()
        assert self.fleet.questions.empty()
        return {self.told.get() for _ in range(self.told.qsize())}

    def _tell(self, notice, status, customer_status):
        self.told.put(status.job.id)

    def _find(self, wanted):
        return self.fleet.all_jobs(wanted)

    def _keep(self, bookmark):
        self.bookmark = bookmark


@pytest.fixture
def day():
    day = Day()
    day.listen()
    return day


@pytest.mark.parametrize("first_messages", [*itertools.permutations(["controls", "fleet", "queue"])], ids="-".join)
def test_endings_during_the_start_are_posted_once_each(first_messages):
    fleet = Fleet(time.monotonic)
    with contextlib.closing(Receiver()) as receiver, contextlib.closing(Webhook(receiver.url, SECRET, print)) as hook:
        services = Services(SCENARIO, WebSettings().access(), fleet, hook)
        hear = {
            "controls": lambda: services.hear_controls(fleet.service.fleet_controls()),
            "fleet": lambda: services.hear_fleet(FleetStatus(0, 1, ())),
            "queue": lambda: services.hear_queue(fleet.service.job_queue()),
        }
        ended = fleet.end(MANY)
        for message in first_messages:
            hear[message]()
        fleet.answer()
        services.close()
        hook.post("last", {"data": {"job": "no more"}})
        assert {receiver.next().content["data"]["job"] for _ in ended} == ended
        assert receiver.next().content["data"]["job"] == "no more"


@pytest.mark.parametrize("state", FINISHED_STATES)
def test_the_queue_is_asked_only_for_endings_that_the_topic_has_not_shown(day, state):
    for count in (1, RECENT_JOBS, 2):
        ended = day.end(count, state)
        day.hear()
        assert {day.told.get_nowait() for _ in range(day.told.qsize())} == ended
        assert day.bookmark.told_until == day.now
    ended = day.end(MANY, state)
    day.hear()
    day.fleet.answer()
    assert day.stop() >= ended
    assert day.bookmark.told_until == day.now


def test_endings_before_the_fleet_clock_runs_are_told():
    day = Day(clock_running=False)
    day.listen()
    ended = day.end(MANY)
    day.hear()
    day.fleet.answer()
    assert day.stop() == ended


@pytest.mark.parametrize("earlier", [3, MANY])
def test_a_first_start_tells_no_earlier_ending(earlier):
    day = Day()
    day.end(earlier)
    day.listen()
    if earlier > RECENT_JOBS:
        day.fleet.answer()
    assert day.stop() == set()


def test_a_queue_that_is_down_is_asked_until_it_answers_and_for_nothing_older():
    day = Day()
    day.end(3)
    day.listen()
    ended = day.end(MANY)
    day.hear()
    for _ in range(10):
        day.now += 60
        day.fleet.answer(is_up=False)
    day.fleet.answer()
    assert day.stop() == ended


def test_a_gap_that_is_open_at_a_kill_is_filled_by_the_next_process(day):
    ended = day.end(MANY)
    day.hear()
    day.fleet.answer(is_up=False)
    day.hear()
    bookmark_at_a_kill = day.bookmark
    day.fleet.answer()
    day.stop()
    day.bookmark = bookmark_at_a_kill
    day.listen()
    day.fleet.answer()
    assert day.stop() == ended


@pytest.mark.parametrize(("first_scale", "second_scale"), [(1, 1), (1, 20), (20, 1)])
def test_a_restart_tells_what_ended_meanwhile_at_any_time_scale(first_scale, second_scale):
    day = Day()
    day.fleet.restart(first_scale)
    day.end(3)
    day.listen()
    day.stop()
    ended = day.end(MANY)
    day.now += 60
    day.fleet.restart(second_scale)
    day.listen()
    day.fleet.answer()
    assert day.stop() == ended


@pytest.mark.parametrize("time_scale", [1, 20])
def test_a_restart_tells_nothing_that_is_no_longer_news(day, time_scale):
    day.stop()
    day.fleet.restart(time_scale)
    day.end(3)
    day.now += 10
    ended = day.end(3)
    day.now += NEWS_FOR - 5
    day.listen()
    assert day.stop() == ended


def test_a_fleet_with_another_database_is_followed_from_its_beginning(day):
    day.now += 2 * NEWS_FOR
    day.end(RECENT_JOBS)
    day.hear()
    day.told = queue.Queue()
    day.fleet = Fleet(day.clock)
    ended = day.end(MANY)
    day.hear()
    day.fleet.answer()
    assert day.stop() == ended


def test_a_bookmark_ahead_of_the_fleet_clock_hides_no_ending(day):
    day.stop()
    day.bookmark = day.bookmark._replace(told_until=1e6)
    day.listen()
    ended = day.end(1)
    day.hear()
    assert day.stop() == ended


def test_an_id_that_is_used_again_is_told_of_again(day):
    for _ in range(2):
        day.fleet.service.store.forget_finished(before=day.now + 1, spared=(), most=1)
        day.end(1, id="lunch")
        day.hear()
        assert day.told.get_nowait() == "lunch"


def test_the_webhook_has_room_for_the_endings_of_a_full_queue():
    assert MAX_UNSENT > MAX_OPEN_JOBS
