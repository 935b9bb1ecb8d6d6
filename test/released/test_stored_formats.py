"""What each released format stored still opens, whole. The dumps in stored/ never change; a new format adds its own."""

import contextlib
import sqlite3
from datetime import datetime
from pathlib import Path

import pytest

from mws_bringup.nodes import OFFICE
from mws_core import Order, Scenario, load_scenario
from mws_core.protocol import Claim, ConflictError, JobFilter, Leftover, Report, Submission
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_executor.journal import JOURNAL, EarlyTicket, Journal
from mws_planner.online.standby.demand import LEARNT_DEMAND, Demand
from mws_planner.online.state.learning import LEARNT_TIMES, Learning
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE
from mws_traffic.controller import roadmap_of
from mws_traffic.grants.store import TRAFFIC_DATABASE, GrantStore
from mws_traffic.passages.holds import HOLDS_DATABASE, Holds
from mws_web.notify.outbox import FILE_NAME, OUTBOX, Bookmark, Outbox

PDF = b"%PDF-1.4 stored"


def restore(folder, dump, kind):
    with contextlib.closing(sqlite3.connect(folder / dump)) as sql:
        sql.executescript((Path(__file__).parents[1] / "stored" / f"{dump}.sql").read_text())
    return Database(folder / dump, kind)


def test_format_1_of_the_job_database_and_the_journal(tmp_path):
    database = restore(tmp_path, "jobs.1", JOB_DATABASE)
    desk = QueueService(database, load_scenario(OFFICE), lambda: 0, Pace(), lambda _: None)
    journal = Journal(restore(tmp_path, "clerk.journal.1", JOURNAL), "clerk", "dock_2")

    assert [(s.job.id, s.state, s.robot, len(s.steps_done)) for s in desk.store.page(JobFilter()).jobs] == [
        ("first-lunch", "active", "waiter", 1),
        ("first-coffee", "delivered", "clerk", 2),
        ("first-newsletter", "delivered", "clerk", 2),
        ("report", "active", "clerk", 0),
        ("later", "queued", "", 0),
        ("dropped", "cancelled", "", 0),
    ]
    assert [s.job.id for s in desk.store.page(JobFilter(text="LAB parcel", states=("queued",))).jobs] == ["later"]
    delivered = desk.store.page(JobFilter(states=("delivered",), robot="clerk")).jobs
    day = datetime.fromtimestamp(delivered[0].finished_utc, load_scenario(OFFICE).site.zone).date()
    assert (desk.figures(str(day)).ordered, desk.figures(str(day)).delivered) == (6, 2)
    assert desk.fleet_controls().closed_pairs == journal.memory.closed_lanes == [("north_2", "north_3")]
    assert desk.submit([Submission(Order(id="later", product="parcel", deliver_to="lab", release=300))]) == ["later"]

    held = journal.memory.jobs["report"]
    assert (journal.memory.place, held.started, held.done) == ("studio", [("process", 0)], [])
    grant = desk.claims.claim(Claim("clerk", journal.identity, "report", 1))
    assert (grant.claim, grant.job, grant.document) == (held.claim, held.job, journal.document("report"))
    assert (held.job.deadline, held.job.priority, grant.document) == (600, 2, PDF)
    assert desk.claims.report(Report("clerk", journal.identity, "working", "studio", jobs=(held.report(),))) == []


def test_format_2_of_the_job_database(tmp_path):
    office = load_scenario(OFFICE)
    scenario = office.model_copy(update={"jobs": (), "site": office.site.model_copy(update={"timezone": "UTC"})})
    ten_to_twelve = 1806061800
    database = restore(tmp_path, "jobs.2", JOB_DATABASE)
    service = QueueService(database, scenario, lambda: 0, Pace(), lambda _: None, lambda: ten_to_twelve)
    service.tick()

    assert [(s.job.id, s.basket, s.note, s.recipient, s.recurring) for s in service.store.page(JobFilter()).jobs] == [
        ("pair-1", "pair-1", "black", "Zoé", ""),
        ("pair-2", "pair-1", "black", "Zoé", ""),
        ("hot_lunch-3", "", "", "", "lunch"),
    ]
    [lunch] = service.recurring.of("bo")
    assert (lunch.repeat, lunch.next_utc) == ("weekdays at 12:00", ten_to_twelve + 600 + 3 * 86_400)
    assert [alert.text for alert in service.alerts.page().alerts] == ["clerk is stuck"]
    assert service.fleet_controls().home == ("clerk",)
    assert service.store.page(JobFilter(text="hot lunch", recurring="lunch")).total == 1


def test_format_3_of_the_job_database(tmp_path):
    scenario = load_scenario(OFFICE).model_copy(update={"jobs": ()})
    service = QueueService(restore(tmp_path, "jobs.3", JOB_DATABASE), scenario, lambda: 0, Pace(), lambda _: None)

    failed, retry = service.store.page(JobFilter(text="nut allergy", place="lab")).jobs
    assert (failed.state, retry.retry_of, retry.place) == ("failed", "lunch", "lab")
    assert service.reorder("lunch") == retry.job.id


def test_format_4_of_the_job_database(tmp_path):
    scenario = load_scenario(OFFICE).model_copy(update={"jobs": ()})
    service = QueueService(restore(tmp_path, "jobs.4", JOB_DATABASE), scenario, lambda: 0, Pace(), lambda _: None)

    box, back = service.store.page(JobFilter()).jobs
    assert (box.client, [(done.type, done.by) for done in box.handovers]) == ("browser-1", [("fetch", "cook")])
    assert (back.return_of, back.leftover) == ("box", 1)
    with pytest.raises(ConflictError, match="you already have 30"):
        service.recurring.add([Order(product="parcel", deliver_to="lab")], "daily at 4:00", client="browser-1")


def test_format_2_of_the_journal_and_format_1_of_the_learnt_times(tmp_path):
    memory = Journal(restore(tmp_path, "waiter.journal.2", JOURNAL), "waiter", "dock_1").memory
    cup = memory.jobs["cup"]
    assert (cup.job.process[0].fresh_for, cup.made, cup.stale) == (180, [(("process", 0), 120)], True)
    assert memory.leftovers == [Leftover("lunch", ("meal",), ("microwave",))]
    assert (memory.battery.charge, memory.battery.real_drain / memory.battery.stated_drain) == (0.5, 1.2)

    learning = Learning(restore(tmp_path, "learnt.1", LEARNT_TIMES), load_scenario(OFFICE).site, lambda: 0)
    assert [(time.place, time.samples, time.learnt) for time in learning.table()] == [("lab", 3, 20), ("west", 3, 6)]


def test_format_1_of_the_learnt_demand(tmp_path):
    demand = Demand(restore(tmp_path, "demand.1", LEARNT_DEMAND), load_scenario(OFFICE), lambda: 0, lambda: 0)
    rates = [(rate.hour, rate.product, rate.place, rate.per_hour) for rate in demand.table()]
    assert rates == [(12, "", "studio", 0.5), (12, "hot_lunch", "lab", 3)]


def test_format_3_of_the_journal(tmp_path):
    database = restore(tmp_path, "waiter.journal.3", JOURNAL)
    memory = Journal(database, "waiter", "dock_1").memory
    assert (memory.stock, memory.jobs["cup"].done, memory.early_tickets) == ({"cups": 4}, [("process", 0)], [])
    assert database.sql.execute("PRAGMA user_version").fetchone() == (len(JOURNAL.steps),)


def test_format_4_of_the_journal(tmp_path):
    memory = Journal(restore(tmp_path, "galley.journal.4", JOURNAL), "galley", "kitchen").memory
    assert memory.early_tickets == [EarlyTicket("burger-2", 1, ("process", 0), 50)]


def test_format_1_of_the_webhooks_outbox(tmp_path):
    restore(tmp_path, "webhook.1", OUTBOX).close()
    (tmp_path / "webhook.1").rename(tmp_path / FILE_NAME)
    outbox = Outbox(tmp_path, utc=lambda: 1806061800)
    assert (outbox.left_unsent, outbox.add("sent", b"{}")) == ({"unsent": b"{}"}, False)
    assert outbox.bookmark == Bookmark()


def test_format_1_of_the_grants_and_of_the_held_doors(tmp_path):
    site = {
        "locations": {"dock": {"x": 0, "y": 0}, "hall": {"x": 2, "y": 0}, "lab": {"x": 4, "y": 0}},
        "lanes": [{"from": "dock", "to": "hall"}, {"from": "hall", "to": "lab", "door": "lab_door"}],
    }
    scenario = Scenario.model_validate({"site": site, "robots": [{"name": "porter", "start": "dock"}], "traffic": {}})
    [porter] = GrantStore(restore(tmp_path, "traffic.1", TRAFFIC_DATABASE), roadmap_of(scenario)).load()
    assert (porter.name, porter.record.parking, porter.held) == ("porter", "dock", ["dock", "hall", "lab"])
    assert (porter.course.granted, porter.course.starts) == (2, [0, 4, 13, 17])
    assert Holds(restore(tmp_path, "passages.1", HOLDS_DATABASE)).robots("door", "lab_door") == {"porter"}
