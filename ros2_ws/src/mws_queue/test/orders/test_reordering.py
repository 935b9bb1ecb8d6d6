"""Placing a finished job's order again, and finding jobs."""

import itertools

import pytest

from mws_core import InputError, Job, Order, Scenario
from mws_core.protocol import ConflictError, JobFilter, JobStatus, Submission
from mws_core.rules.job_search import is_found, terms_of
from mws_core.rules.lateness import is_late
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE

NOON = 1_937_390_400  # 2031-05-24, in UTC
STEP = {"duration": 10}
PLACES = "kitchen", "room_1", "room_12", "101"
SCENARIO = Scenario(
    site={
        "timezone": "UTC",
        "locations": {name: {"x": 4 * i, "y": 0} for i, name in enumerate(PLACES)},
        "lanes": [{"from": source, "to": target} for source, target in itertools.pairwise(PLACES)],
    },
    robots=[{"name": "porter", "start": "kitchen"}],
    products={"tray": {"fetch": [STEP], "deliver": [STEP | {"location": "kitchen"}]}, "post": {"deliver": [STEP]}},
)


class Queue(QueueService):
    def __init__(self):
        self.utc = NOON
        self.events = []
        super().__init__(Database(None, JOB_DATABASE), SCENARIO, lambda: 0, Pace(), self.events.append, self.read_utc)

    def read_utc(self):
        return self.utc

    def cancelled(self, **order):
        [job_id] = self.submit([Submission(Order(**order), "ann")])
        self.claims.cancel(job_id)
        return job_id

    def ids(self, **wanted):
        return [status.job.id for status in self.store.page(JobFilter(**wanted)).jobs]


def test_what_is_collected_at_a_room_is_listed_and_repeated_there():
    queue = Queue()
    tray = queue.cancelled(product="tray", deliver_to="room_1")
    assert queue.events[0].text == f"{tray} is ordered from room_1 to kitchen"
    again = queue.reorder(tray)
    assert queue.store.require(again).job.fetch[0].location == "room_1"
    assert queue.ids(place="room_1") == queue.ids(text="Room 1") == [tray, again]


def test_a_booking_keeps_its_time_until_that_has_passed():
    queue = Queue()
    parcel = Job(id="parcel", deliver=[STEP | {"location": "room_1"}])
    queue.cancelled(job=parcel, deliver_at="13:00", note="fragile")
    assert queue.store.require(queue.reorder("parcel")).deliver_at_utc == NOON + 3600
    queue.utc += 7200
    again = queue.store.require(queue.reorder("parcel"))
    assert (again.job.model_copy(update={"id": "parcel"}), again.note, again.owner) == (parcel, "fragile", "ann")


def test_an_open_job_or_one_without_its_document_is_refused():
    queue = Queue()
    letter = queue.cancelled(product="post", deliver_to="room_1", document=b"%PDF-", document_name="letter.pdf")
    with pytest.raises(InputError, match=r'attach "letter\.pdf" again'):
        queue.reorder(letter)
    again = queue.reorder(letter, b"%PDF-", "once")
    assert queue.reorder(letter, b"%PDF-", "once") == again
    with pytest.raises(ConflictError, match="still queued"):
        queue.reorder(again)


@pytest.mark.parametrize(
    ("text", "found"),
    [("room 1", "post-9"), ("ROOM12", "post-1"), ("post-1", "post-1"), ("soren", "post-1"), ("12", "post-1")],
)
def test_a_number_is_searched_for_whole(text, found):
    queue = Queue()
    queue.cancelled(id="post-1", product="post", deliver_to="room_12", recipient="Søren")
    queue.cancelled(id="post-9", product="post", deliver_to="room_1", note="120 letters")
    assert queue.ids(text=text) == [found]


@pytest.mark.parametrize(
    ("text", "found"),
    [("post 101", ["a", "post-101"]), ("tray 101", ["b"]), ("101 tray", ["b"]), ("tray 10", []), ("soup 101", [])],
)
def test_a_room_that_is_named_by_its_number_alone_is_found_after_any_word(text, found):
    queue = Queue()
    queue.cancelled(id="a", product="post", deliver_to="101")
    queue.cancelled(id="b", product="tray", deliver_to="101")
    queue.cancelled(id="post-101", product="post", deliver_to="room_1")
    assert queue.ids(text=text) == found
    statuses = queue.store.page(JobFilter()).jobs
    assert [status.job.id for status in statuses if is_found(status, terms_of(text))] == found


@pytest.mark.parametrize(
    ("source", "overdue", "late"),
    [("booking", 59, False), ("booking", 61, True), ("order", 0.2, False), ("order", 2, True)],
)
def test_what_counts_as_late(source, overdue, late):
    job = Job(id="a", deadline=100, deliver=[STEP | {"location": "room_1"}])
    assert is_late(JobStatus(job, submitted_at=50, deadline_from=source), 150 + overdue) == late
