import dataclasses

import pytest

from mws_core import InputError, Job, Order, Scenario
from mws_core.protocol import (
    Claim,
    ConflictError,
    JobFilter,
    JobReport,
    NotFoundError,
    Report,
    StepId,
    Submission,
    UnavailableError,
)
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE, RECENT_JOBS

PDF = b"%PDF-1.4 " + b"x" * 50_000
SCENARIO = Scenario(
    site={
        "locations": {name: {"x": i, "y": 0} for i, name in enumerate(["dock", "lounge", "chute", "island"])},
        "lanes": [{"from": "dock", "to": "lounge"}, {"from": "lounge", "to": "chute", "one_way": True}],
    },
    robots=[{"name": "a", "start": "dock", "machines": ["oven"]}, {"name": "b", "start": "dock"}],
    products={"tea": {"process": [{"machine": "oven", "duration": 5}], "deliver": [{"duration": 1}]}},
    jobs=[{"id": "first", "deliver": [{"location": "lounge", "duration": 1}]}],
)


class Queue:
    def __init__(self, path):
        self.path, self.now = path, 0.0
        self._open()

    def _open(self):
        self.database = Database(self.path, JOB_DATABASE)
        self.service = QueueService(self.database, SCENARIO, lambda: self.now, Pace(), lambda _: None, lambda: self.now)
        self.claims, self.store = self.service.claims, self.service.store

    def restart(self):
        self.database.close()
        self._open()

    def submit(self, *orders, **labels):
        return self.service.submit([Submission(order, **labels) for order in orders])

    def claim(self, robot, job_id="first", attempt=1):
        return self.claims.claim(Claim(robot, f"journal of {robot}", job_id, attempt))

    def report(self, robot, *jobs, state="working", machines=("oven",)):
        report = Report(robot, f"journal of {robot}", state, "dock", machines, jobs)
        return [(verdict.job, verdict.verdict) for verdict in self.claims.report(report)]

    def ids(self, **filters):
        return [status.job.id for status in self.store.page(JobFilter(**filters)).jobs]


@pytest.fixture
def queue(tmp_path):
    return Queue(tmp_path / "jobs.sqlite")


def tea(**fields):
    return Order(**{"product": "tea", "deliver_to": "lounge"} | fields)


def whole(**fields):
    return Order(job=Job(**{"id": "x", "deliver": [{"location": "lounge", "duration": 1}]} | fields))


def test_orders_claims_and_controls_outlive_a_restart_and_the_scenario_is_not_submitted_again(queue):
    [job_id] = queue.submit(tea(document=PDF), owner="service 4")
    queue.claims.cancel("first")
    accepted = queue.claim("a", job_id)
    queue.service.controls.set_lane("lounge", "dock", True)
    queue.service.controls.set_paused("b", True)
    queue.now = 40
    jobs, controls = queue.service.job_queue().jobs, queue.service.fleet_controls()
    queue.restart()
    assert queue.service.job_queue().jobs == jobs
    assert dataclasses.replace(queue.service.fleet_controls(), session=controls.session, revision=2) == controls
    assert queue.claim("a", job_id) == accepted
    assert accepted.document == PDF


def test_the_same_id_and_content_gives_the_same_answer_even_once_finished(queue):
    assert queue.submit(tea(id="t"), tea(id="t")) == ["t", "t"]
    queue.claims.cancel("t")
    assert queue.submit(tea(id="t")) == ["t"]
    assert queue.store.get("t").state == "cancelled"


def test_orders_without_an_id_are_new_unless_they_repeat_a_request(queue):
    queue.submit(tea(id="tea-3"))
    assert queue.submit(tea(), tea()) == ["tea-4", "tea-5"]
    assert queue.submit(tea(), request_id="r") == queue.submit(tea(), request_id="r")
    with pytest.raises(ConflictError, match="request id"):
        queue.submit(tea(deliver_to="dock"), request_id="r")


@pytest.mark.parametrize(
    ("order", "cause", "field"),
    [
        (tea(deliver_to="longe"), 'did you mean "lounge"', "deliver_to"),
        (tea(product="tee"), 'did you mean "tea"', "product"),
        (tea(deliver_to="island"), 'no way leads from "dock" to "island"', "deliver_to"),
        (tea(deliver_to="chute"), 'no way leads back from "chute"', "deliver_to"),
        (whole(process=[{"machine": "grill", "duration": 1}]), '"grill", which no robot has', "process.0.machine"),
        (tea(id="first"), 'id "first" already belongs to a different job', "id"),
        (tea(id="good", deliver_to="dock"), 'id "good" already belongs', "id"),
        (tea(document=b"a photo"), "not a PDF", "document"),
    ],
)
def test_one_bad_order_refuses_them_all_with_the_cause(queue, order, cause, field):
    with pytest.raises(InputError, match=cause) as refusal:
        queue.submit(tea(id="good"), order)
    assert refusal.value.field == field
    assert str(refusal.value).startswith("order 2 of 2: ")
    assert queue.ids() == list(queue.store.open) == ["first"]


def test_a_full_disk_refuses_the_order_and_loses_nothing(queue):
    queue.database.sql.execute("PRAGMA max_page_count = 1")
    with pytest.raises(UnavailableError, match="full"):
        queue.submit(tea(id="t", document=PDF))
    assert queue.ids() == list(queue.store.open) == ["first"]
    queue.database.sql.execute("PRAGMA max_page_count = 10000")
    assert queue.submit(tea(id="t", document=PDF)) == ["t"]


def test_the_fleet_can_be_stopped_when_nothing_can_be_stored(queue):
    queue.database.sql.execute("PRAGMA query_only = 1")
    assert "only until the queue restarts" in queue.service.controls.set_stopped(True)
    assert queue.service.fleet_controls().stopped


def test_an_unreadable_job_refuses_the_database_by_name(queue):
    with queue.database.transaction() as sql:
        sql.execute("UPDATE jobs SET status = '{'")
    with pytest.raises(InputError, match=r"jobs\.sqlite: the job database is damaged"):
        queue.restart()


def test_only_one_robot_and_journal_gets_a_job(queue):
    assert queue.claim("a") == queue.claim("a")
    for claim in Claim("b", "journal of b", "first", 1), Claim("a", "a wiped journal", "first", 1):
        with pytest.raises(ConflictError, match="active on a"):
            queue.claims.claim(claim)


def test_a_claim_in_nobodys_name_does_not_hold_a_job_for_ever(queue):
    with pytest.raises(InputError, match="robot's name"):
        queue.claims.claim(Claim("", "", "first", 1))
    assert queue.claim("a")


def test_a_robot_that_missed_the_answer_is_told_to_claim_again(queue):
    queue.claim("a")
    assert queue.report("a") == [("first", "claim")]
    assert queue.report("b") == []


def test_a_late_report_undoes_nothing(queue):
    claim = queue.claim("a").claim
    done = JobReport("first", claim, (StepId("deliver", 0),), "delivered")
    assert queue.report("a", done) == queue.report("a", JobReport("first", claim)) == [("first", "forget")]
    assert (queue.store.get("first").state, queue.store.get("first").steps_done) == ("delivered", done.steps_done)
    with pytest.raises(ConflictError, match="already delivered"):
        queue.claims.cancel("first")


def test_jobs_are_taken_back_only_from_a_robot_that_is_not_working_on_them(queue):
    claim = queue.claim("a").claim
    queue.report("a", JobReport("first", claim))
    with pytest.raises(ConflictError, match="pause it"):
        queue.claims.take_back("a")
    queue.now = 11
    assert queue.claims.take_back("a") == ["first"]
    with pytest.raises(ConflictError):
        queue.claim("a", attempt=1)
    assert queue.report("a", JobReport("first", claim)) == [("first", "forget")]


def test_a_job_taken_back_but_delivered_after_all_is_not_made_again(queue):
    old = queue.claim("a").claim
    queue.now = 11
    queue.claims.take_back("a")
    new = queue.claim("b", attempt=2).claim
    queue.report("a", JobReport("first", old, outcome="delivered"))
    assert (queue.store.get("first").state, queue.store.get("first").robot) == ("delivered", "a")
    assert queue.report("b", JobReport("first", new)) == [("first", "forget")]


def test_a_robot_that_joins_brings_its_machines(queue):
    queue.report("newcomer", machines=("grill",))
    assert queue.submit(whole(process=[{"machine": "grill", "duration": 1}])) == ["x"]


def test_finished_jobs_leave_the_topic_but_stay_in_the_pages(queue):
    ids = queue.submit(*[tea()] * 60, owner="service 4")
    for job_id in ids:
        queue.claims.cancel(job_id)
    assert (len(queue.service.job_queue().jobs), queue.service.job_queue().cancelled) == (RECENT_JOBS + 1, 60)
    assert queue.ids(owner="service 4", offset=10, limit=5) == ids[10:15]
    assert queue.ids(states=("cancelled",), newest_first=True, limit=1) == ids[-1:]
    assert queue.ids(states=("queued",)) == ["first"]


def test_requests_about_things_that_do_not_exist_say_so(queue):
    with pytest.raises(NotFoundError, match='no job "nothing"'):
        queue.claims.cancel("nothing")
    with pytest.raises(NotFoundError, match='no robot "c"'):
        queue.service.controls.set_paused("c", True)
    with pytest.raises(InputError, match="its lanes lead to lounge"):
        queue.service.controls.set_lane("dock", "chute", True)
    with pytest.raises(InputError, match="not a job state"):
        queue.ids(states=("done",))
