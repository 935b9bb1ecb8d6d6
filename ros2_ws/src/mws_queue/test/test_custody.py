"""A job's way between robots and a station, as the queue sees it. Any message may come late or twice."""

import pytest

from mws_core import Order, Scenario
from mws_core.protocol import Claim, ConflictError, JobReport, Report, StepEnd, Submission
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE

SCENARIO = Scenario(
    site={"locations": {"a": {"x": 0, "y": 0}, "b": {"x": 5, "y": 0}}, "lanes": [{"from": "a", "to": "b"}]},
    robots=[{"name": "r1", "start": "a"}, {"name": "r2", "start": "a"}],
    stations=[{"name": name, "location": "a", "machines": ["grill"]} for name in ("galley", "bar")],
    products={
        "steak": {
            "fetch": [{"item": "meat", "location": "b", "duration": 1}],
            "process": [{"item": "steak", "machine": "grill", "duration": 1}],
            "deliver": [{"duration": 1}],
        },
        "toast": {"process": [{"machine": "grill", "duration": 1, "fresh_for": 20}], "deliver": [{"duration": 1}]},
    },
)


class Kitchen:
    def __init__(self, product="steak"):
        self.now = 0
        self._database = Database(None, JOB_DATABASE)
        self.restart()
        self.queue.submit([Submission(Order(id="j", product=product, deliver_to="b"))])

    def restart(self):
        self.queue = QueueService(self._database, SCENARIO, lambda: self.now, Pace(), lambda _: None)

    @property
    def status(self):
        return self.queue.store.require("j")

    def claim(self, name, attempt):
        return self.queue.claims.claim(Claim(name, name, "j", attempt, is_station=name in ("galley", "bar")))

    def pass_on(self, name, accepted, *kinds, station="galley"):
        ended = tuple(StepEnd(kind, 0) for kind in kinds)
        job = JobReport("j", accepted.claim, outcome="passed", station=station, ended=ended)
        return self.queue.claims.report(Report(name, name, "working", "a", jobs=(job,), is_station=name == station))


@pytest.fixture
def kitchen():
    return Kitchen()


def test_the_next_holder_must_wait_for_the_drop_and_is_told_what_is_done(kitchen):
    first = kitchen.claim("r1", 1)
    for attempt in (1, 2):
        with pytest.raises(ConflictError):
            kitchen.claim("galley", attempt)
    kitchen.pass_on("r1", first, "fetch")
    kitchen.restart()
    second = kitchen.claim("galley", 2)
    assert (second.station, [step.key for step in second.earlier]) == ("galley", [("fetch", 0)])


def test_only_one_can_claim_a_job_that_lies_at_a_station(kitchen):
    kitchen.pass_on("r1", kitchen.claim("r1", 1), "fetch")
    with pytest.raises(ConflictError, match="lies at galley"):
        kitchen.claim("bar", 2)
    kitchen.claim("r2", 2)
    for name in ("r1", "galley"):
        with pytest.raises(ConflictError):
            kitchen.claim(name, 2)


def test_late_messages_of_an_earlier_stay_change_nothing(kitchen):
    first = kitchen.claim("r1", 1)
    kitchen.pass_on("r1", first, "fetch")
    kitchen.pass_on("galley", kitchen.claim("galley", 2), "process")
    before = kitchen.status
    assert [verdict.verdict for verdict in kitchen.pass_on("r1", first, "fetch")] == ["forget"]
    with pytest.raises(ConflictError):
        kitchen.claim("r1", 1)
    assert kitchen.status == before


def test_a_cancel_that_crosses_a_drop_ends_the_job_at_the_station(kitchen):
    first = kitchen.claim("r1", 1)
    kitchen.queue.claims.cancel("j")
    kitchen.pass_on("r1", first, "fetch")
    assert (kitchen.status.state, kitchen.status.reason) == ("cancelled", "remove from galley: meat")


def test_a_job_that_is_given_back_untouched_is_queued_again(kitchen):
    kitchen.pass_on("galley", kitchen.claim("galley", 1))
    assert (kitchen.status.state, kitchen.status.station, kitchen.status.attempt) == ("queued", "", 2)


def test_taking_back_leaves_what_only_lies_at_a_station(kitchen):
    kitchen.pass_on("r1", kitchen.claim("r1", 1), "fetch")
    assert kitchen.queue.claims.take_back("galley") == []
    assert kitchen.status.station == "galley"


def test_a_stale_dish_is_made_again_twice_at_most_and_a_late_collector_gets_no_claim():
    kitchen = Kitchen("toast")
    for attempt, state in ((1, "queued"), (3, "queued"), (5, "active")):
        kitchen.pass_on("galley", kitchen.claim("galley", attempt), "process")
        assert not kitchen.status.reason
        kitchen.now += 21
        kitchen.queue.claims.report(Report("galley", "galley", "idle", "a", is_station=True))
        kitchen.queue.claims.check_freshness()
        assert (kitchen.status.state, kitchen.status.stale) == (state, state == "active")
        if state == "queued":
            with pytest.raises(ConflictError):
                kitchen.claim("r1", attempt + 1)
