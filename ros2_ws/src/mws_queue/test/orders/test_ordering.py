"""What the queue offers customers and operators, on a real database and a wall clock that the tests set."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from mws_core import InputError, Job, Order, Scenario
from mws_core.calendar.recurrence import parse_repeat
from mws_core.protocol import (
    Claim,
    ConflictError,
    Event,
    JobFilter,
    JobReport,
    NotFoundError,
    Report,
    Submission,
    Tally,
)
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.history.alerts import KEPT_ALERTS
from mws_queue.restore import prepare_restored
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE, NewJob

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = 3600
SCENARIO = Scenario(
    site={
        "timezone": "Europe/Berlin",
        "locations": {name: {"x": 5 * i, "y": 0} for i, name in enumerate(["dock", "Café", "lab"])},
        "lanes": [{"from": "dock", "to": "Café"}, {"from": "Café", "to": "lab"}],
    },
    robots=[{"name": name, "start": "dock", "machines": machines} for name, machines in (("a", ["urn"]), ("b", []))],
    products={
        "tea": {"process": [{"machine": "urn", "duration": 60}], "deliver": [{"duration": 5}]},
        "post": {"deadline": 100, "deliver": [{"duration": 5}]},
    },
    ordering={"max_open": 4, "max_ahead": "2d"},
)


def berlin(text):
    return datetime.fromisoformat(text).replace(tzinfo=BERLIN).timestamp()


class Server:
    """It starts on a Friday. On the Sunday after, the clocks go from 2:00 to 3:00."""

    def __init__(self, path, scenario=SCENARIO, time_scale=1):
        self.path = path
        self.scenario = scenario
        self.pace = Pace(time_scale)
        self.steady = 0.0
        self.utc = berlin("2027-03-26 10:00")
        self.events = []
        self._open()
        self.store.start_clock()

    def _open(self):
        self.database = Database(self.path, JOB_DATABASE)
        self.service = QueueService(
            self.database, self.scenario, lambda: self.steady, self.pace, self.events.append, lambda: self.utc
        )
        self.store = self.service.store

    def restart(self, down_for=0):
        self.database.close()
        self.utc += down_for
        self._open()
        self.service.tick()

    def run(self, seconds, step=600):
        for _ in range(round(seconds / step)):
            self.steady += step * self.pace.time_scale
            self.utc += step
            self.service.tick()

    def place(self, *orders, **labels):
        return self.service.place([Submission(order, **labels) for order in orders])

    def one(self, order, **labels):
        [job_id] = self.place(order, **labels).job_ids
        return self.store.get(job_id)

    def claim(self, job_id, robot="a"):
        return self.service.claims.claim(Claim(robot, "journal", job_id, self.store.get(job_id).attempt))

    def end(self, job_id, outcome="delivered", reason=""):
        ended = JobReport(job_id, self.claim(job_id).claim, outcome=outcome, reason=reason)
        self.service.claims.report(Report("a", "journal", "working", "dock", ("urn",), (ended,)))

    def jobs(self, **filters):
        return self.store.page(JobFilter(**filters)).jobs

    def ids(self, **filters):
        return [status.job.id for status in self.jobs(**filters)]

    def times(self):
        return [f"{datetime.fromtimestamp(status.deliver_at_utc, BERLIN):%a %H:%M}" for status in self.jobs()]

    def alerts(self):
        return [alert.text for alert in self.service.alerts.page().alerts]


@pytest.fixture
def server(tmp_path):
    return Server(tmp_path / "jobs.sqlite")


def tea(**fields):
    return Order(**{"product": "tea", "deliver_to": "lab"} | fields)


def test_a_quantity_and_a_label_make_baskets_that_keep_their_note(server):
    orders = tea(id="x", quantity=2, note="no\nsugar", recipient="Zoé"), tea(basket="b"), tea(), tea(basket="b")
    assert server.place(*orders).job_ids == ("x-1", "x-2", "tea-3", "tea-4", "tea-5")
    server.restart()
    assert [status.basket for status in server.jobs()] == ["x-1", "x-1", "tea-3", "", "tea-3"]
    assert [(status.note, status.recipient) for status in server.jobs(basket="x-1")] == [("no sugar", "Zoé")] * 2


def test_a_receipt_tells_a_repeated_id_from_a_request_that_is_only_sent_again(server):
    assert server.place(tea(id="x"), request_id="first").repeated == ()
    assert server.place(tea(id="x"), request_id="first").repeated == ()
    assert server.place(tea(id="x"), request_id="second").repeated == ("x",)
    assert server.place(tea(id="x"), tea(id="y"), tea(id="y")).repeated == ("x", "y")
    assert server.place(tea(quantity=2), request_id="r") == server.place(tea(quantity=2), request_id="r")
    with pytest.raises(ConflictError):
        server.place(tea(quantity=3), request_id="r")
    assert len(server.jobs()) == 4


def test_names_in_another_letter_case_are_taken(server):
    status = server.one(Order(product="TEA", deliver_to="café", robot="A"))
    assert (status.product, status.job.deliver[0].location, status.job.robot) == ("tea", "Café", "a")
    job = Job(id="whole", deliver=[{"location": "LAB", "duration": 1}])
    assert server.one(Order(job=job)).job.locations == {"lab"}


@pytest.mark.parametrize("job_id", ["..", ".", "a\x9b2J", "a\u202eb", "\u2066a"])
def test_a_harmful_id_is_refused_but_a_stored_one_opens_and_can_be_cancelled(server, job_id):
    with pytest.raises(InputError) as refusal:
        server.place(tea(id=job_id))
    assert str(refusal.value).isprintable()
    status = server.one(tea())
    server.store.add([NewJob(type(status)(status.job.model_copy(update={"id": job_id})), "from an older mws")])
    server.restart()
    assert server.service.claims.cancel_many([job_id])[0].accepted


@pytest.mark.parametrize("time_scale", [1, 10])
def test_a_time_of_day_sets_the_release_and_the_deadline(tmp_path, time_scale):
    server = Server(tmp_path / "jobs.sqlite", time_scale=time_scale)
    status = server.one(tea(deliver_at="sunday 10:00"))
    wanted = 47 * HOUR * time_scale
    assert (status.job.release, status.job.deadline, status.deadline_from) == (wanted - 60, wanted + 5, "booking")
    assert server.one(tea(deliver_in=300)).job.release == 240


def test_a_booked_basket_starts_early_enough_for_all_of_it(server):
    server.place(tea(deliver_at="11:00", quantity=3))
    assert {status.job.release for status in server.jobs()} == {HOUR - 3 * 60}


def test_a_time_that_is_too_soon_buys_nothing_and_one_that_has_passed_is_refused(server):
    assert server.one(tea(deliver_at="10:00")).job.deadline is None
    assert server.one(tea(product="post", deliver_in=1)).job.deadline == 100
    with pytest.raises(InputError, match="2027-03-26 09:00 has passed, as it is 2027-03-26 10:00 in Europe/Berlin"):
        server.place(tea(deliver_at="9:00"))


@pytest.mark.parametrize("step", [HOUR, -HOUR])
def test_when_the_wall_clock_is_set_only_bookings_follow_it(server, step):
    server.place(tea(id="booked", deliver_at="14:00"), tea(id="delayed", release=4 * HOUR))
    server.utc += step
    server.service.tick()
    assert [status.job.release for status in server.jobs()] == [4 * HOUR - step - 60, 4 * HOUR]
    assert [status.job.deliver[0].not_before for status in server.jobs()] == [4 * HOUR - step, None]


def test_a_booking_outlasts_a_start_with_an_unset_clock(server):
    booked = server.one(tea(deliver_at="14:00")).job
    server.restart(down_for=-server.utc)
    assert server.jobs()[0].job == booked
    server.utc = berlin("2027-03-26 13:00")
    server.service.tick()
    assert server.jobs()[0].job.release - server.store.now() == HOUR - 60


def test_caps_hold_for_customers_only(server):
    server.place(tea(quantity=3), owner="ann")
    with pytest.raises(ConflictError, match="at most 4 items may be on order at once, and you already have 3"):
        server.place(tea(), tea(), owner="ann")
    for far in ({"deliver_at": "monday 12:00"}, {"deliver_in": "49h"}, {"release": "49h"}):
        with pytest.raises(InputError, match="at most 2d from now") as refusal:
            server.place(tea(**far), owner="bo")
        assert refusal.value.field in far
    server.place(tea(quantity=4), owner="bo")
    server.place(tea(quantity=5, release="49h"), owner="ann", capped=False)
    server.place(tea(quantity=5))
    assert len(server.jobs()) == 17


def test_jobs_are_found_by_words_and_filters(server):
    server.place(tea(id="one", deliver_to="Café", note="100% Oat milk"), owner="ann")
    server.run(HOUR)
    server.place(tea(id="two", product="post", recipient="Zoé", robot="b"), tea(id="three"), owner="bo")
    server.end("three", "failed", "the urn is dry")
    assert server.ids(text="CAFE oat") == server.ids(text="%") == server.ids(place="Café") == ["one"]
    assert server.ids(text="zoe") == server.ids(robot="b") == server.ids(product="post") == ["two"]
    assert server.ids(text="dry") == server.ids(robot="a", owner="bo", states=("failed",)) == ["three"]
    assert server.ids(until_utc=server.utc) == ["one"]
    assert server.ids(since_utc=server.utc) == ["two", "three"]
    assert server.ids(finished_since=HOUR) == ["three"]
    assert server.ids(finished_since=HOUR + 1) == []
    assert server.ids(place="Caf") == server.ids(text="oat zoe") == []


def test_of_many_jobs_each_is_cancelled_if_it_can_be(server):
    server.place(tea(id="x", quantity=3))
    server.end("x-1")
    server.claim("x-2")
    results = server.service.claims.cancel_many(["x-1", "x-2", "x-3", "x-3", "x-4"])
    assert [result.accepted for result in results] == [False, True, True, False]
    assert [(s.state, s.cancelling) for s in server.jobs()] == [
        ("delivered", False),
        ("active", True),
        ("cancelled", False),
    ]


def test_a_queued_job_gets_another_priority_or_robot(server):
    server.place(tea(id="tea"), tea(id="post", product="post"))
    change = server.service.changes.change
    with pytest.raises(InputError, match='"urn", which b lacks'):
        change("tea", robot="b")
    with pytest.raises(NotFoundError):
        change("tea", robot="c")
    with pytest.raises(InputError, match="priority"):
        change("tea", priority=float("nan"))
    assert change("post", 5, "b") == "job post has priority 5, and is for b"
    server.restart()
    with pytest.raises(ConflictError, match="only for b"):
        server.claim("post", "a")
    server.service.changes.change("post", any_robot=True)
    assert server.claim("post", "a").job.priority == 5
    with pytest.raises(ConflictError, match="only a queued job"):
        server.service.changes.change("post", 1)
    assert server.place(tea(id="post", product="post")).repeated == ("post",)


def test_a_robot_stays_sent_home_over_a_restart(server):
    server.service.controls.set_home("b", True)
    server.restart()
    assert server.service.fleet_controls().home == ("b",)


def test_alerts_are_bounded_stored_once_and_in_order_whatever_the_clock(server):
    warnings = [Event("a", f"stuck {n}", warning=True, time=n) for n in range(KEPT_ALERTS + 50)]
    for number, event in enumerate([*warnings, Event("a", "all is well")]):
        server.utc -= 1
        server.service.alerts.hear(event)
        if number % 500 == 0:
            server.service.tick()
    server.service.tick()
    server.restart()
    server.service.alerts.hear(warnings[-2])
    assert server.alerts() == [event.text for event in reversed(warnings[50:])]


def test_the_figures_of_a_day_end_at_the_sites_midnight(server):
    server.place(tea(id="x", quantity=3), tea(id="p", product="post"), owner="ann")
    server.place(tea(id="y", quantity=2))
    server.run(60, step=60)
    server.end("x-1")
    server.run(60, step=60)
    server.end("p")
    server.end("x-2", "failed", "spilt")
    server.service.claims.cancel("x-3")
    server.run(14 * HOUR)
    server.end("y-1")
    day = server.service.figures("yesterday")
    assert (day.day, day.ordered, day.delivered, day.cancelled, day.failed, day.open) == ("2027-03-26", 6, 2, 1, 1, 1)
    assert (day.late, day.customers, day.alerts, day.median_wait, day.longest_wait) == (1, 1, 1, 90, 120)
    assert (day.by_product, day.by_robot) == ((Tally("tea", 1), Tally("post", 1)), (Tally("a", 2),))
    assert (server.service.figures().ordered, server.service.figures().delivered) == (0, 1)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Weekdays at 12:00", "weekdays at 12:00"),
        ("mon - fri 12.00", "weekdays at 12:00"),
        ("every day at 9:30 am", "daily at 09:30"),
        ("Tuesdays and Thursdays at 3pm", "tue, thu at 15:00"),
        ("sat to mon at noon", "mon, sat, sun at 12:00"),
    ],
)
def test_ways_to_say_when_an_order_recurs(written, meant):
    assert str(parse_repeat(written)) == meant == str(parse_repeat(meant))


def test_a_recurring_order_keeps_its_time_of_day_over_restarts_and_daylight_time(server):
    added = server.service.recurring.add([tea(note="black")], "weekdays at 12:00", "ann")
    assert added.next_utc == berlin("2027-03-26 12:00")
    for _ in range(5 * 12):
        server.run(2 * HOUR - 600)
        server.restart(down_for=600)
    assert server.times() == ["Fri 12:00", "Mon 12:00", "Tue 12:00"]
    assert {(s.owner, s.note, s.recurring, s.deadline_from) for s in server.jobs()} == {
        ("ann", "black", added.id, "booking")
    }
    assert server.alerts() == []


@pytest.mark.parametrize(("saturday", "sunday"), [("2027-03-27", "Sun 03:30"), ("2027-10-30", "Sun 02:30")])
def test_a_time_that_the_clocks_skip_or_repeat_fires_once(server, saturday, sunday):
    server.utc = berlin(f"{saturday} 12:00")
    server.service.recurring.add([tea()], "daily at 2:30")
    server.run(48 * HOUR)
    assert server.times() == [sunday, "Mon 02:30"]


def test_no_step_of_the_wall_clock_makes_it_fire_twice_or_stop(server):
    server.service.recurring.add([tea()], "daily at 12:00")
    server.run(3 * HOUR)
    assert server.times() == ["Fri 12:00"]
    server.end("tea-1")
    server.store.forget_finished(server.store.now() + 1, spared=(), most=1)
    server.restart(down_for=-3 * HOUR)
    server.run(3 * HOUR)
    for step in (400 * 24 * HOUR, -400 * 24 * HOUR):
        server.utc += step
        server.service.tick()
    server.run(24 * HOUR)
    assert server.times() == ["Sat 12:00"]


def test_a_day_that_is_missed_or_refused_is_told_once(server):
    server.service.recurring.add([tea()], "daily at 12:00", recurring_id="lunch")
    server.restart(down_for=8 * HOUR)
    server.scenario = SCENARIO.model_copy(update={"products": {"post": SCENARIO.products["post"]}})
    server.restart()
    server.run(24 * HOUR)
    assert server.jobs() == ()
    assert server.alerts() == [
        'lunch is not ordered for 2027-03-27 12:00: there is no product "tea"; known: post',
        "the recurring order lunch will be refused each time, until it is removed: "
        'there is no product "tea"; known: post',
        "lunch is not ordered for 2027-03-26 12:00: the queue was not running then",
    ]


@pytest.mark.parametrize(("restored_at", "today"), [("11:55", ["Fri 12:00"]), ("12:05", [])])
def test_a_restore_does_not_repeat_a_day_that_may_have_been_delivered(server, restored_at, today):
    server.service.recurring.add([tea()], "daily at 12:00")
    server.utc = berlin(f"2027-03-26 {restored_at}")
    prepare_restored(server.database, server.utc)
    server.restart(down_for=60)
    server.run(25 * HOUR)
    assert server.times() == [*today, "Sat 12:00"]
    assert ["before the backup was restored" in text for text in server.alerts()] == ([] if today else [True])


@pytest.mark.parametrize("document", [b"", b"%PDF-1.4"])
def test_an_order_with_a_pdf_cannot_repeat(server, document):
    leaflet = SCENARIO.products["tea"].model_copy(update={"needs_document": True})
    server.scenario = SCENARIO.model_copy(update={"products": {"leaflet": leaflet}})
    server.restart()
    with pytest.raises(InputError, match="an order with a PDF cannot repeat"):
        server.service.recurring.add([Order(product="Leaflet", deliver_to="lab", document=document)], "daily at 9:00")


def test_a_recurring_order_is_its_owners_and_ending_it_cancels_what_is_queued(server):
    recurring = server.service.recurring
    added = recurring.add([tea(quantity=3)], "daily at 10:15", "ann", request_id="r")
    assert recurring.add([tea(quantity=3)], "daily at 10:15", "ann", request_id="r") == added
    with pytest.raises(ConflictError, match="at most 4 items"):
        recurring.add([tea(quantity=2)], "daily at 15:00", "ann")
    with pytest.raises(InputError, match="must be days and a time"):
        recurring.add([tea()], "12:00", "bo")
    server.service.tick()
    assert (recurring.of("bo"), recurring.of("ann")[0].next_utc) == ((), berlin("2027-03-27 10:15"))
    with pytest.raises(NotFoundError):
        server.service.cancel_recurring(added.id, "bo")
    server.service.cancel_recurring(added.id, "ann")
    server.restart()
    server.run(48 * HOUR)
    assert [status.state for status in server.jobs()] == ["cancelled"] * 3
