"""The queue checks orders against opening hours, and takes an edited scenario whole or not at all."""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from mws_core import InputError, Job, Order, Scenario, load_scenario
from mws_core.protocol import Report, Submission, UnavailableError
from mws_core.reloading.local_scenario import LocalScenario
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_core.scenario import Ordering
from mws_queue.reloads import Reloads
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE

GALLEY = {"name": "galley", "location": "hall", "machines": ["grill"], "hours": "06:00-23:00"}
BURGER = {"process": [{"machine": "grill", "duration": 600}], "deliver": [{"duration": 1}]}
SOUP = {"hours": ["mon-fri 11:00-14:00", "sat 22:00-02:00"], "deliver": [{"duration": 1}]}

BOOKINGS = ("soup", "13:00"), ("soup", "11:30"), ("burger", "15:00")


def hotel(**changes):
    written = {
        "site": {
            "timezone": "Europe/Berlin",
            "locations": {"hall": {"x": 0, "y": 0}, "room": {"x": 4, "y": 0}},
            "lanes": [{"from": "hall", "to": "room"}],
        },
        "robots": [{"name": "waiter", "start": "hall"}],
        "stations": [GALLEY],
        "products": {"burger": BURGER, "soup": SOUP},
    }
    return Scenario.model_validate(written | changes)


class Queue:
    """A queue whose clocks stand still at a local time. 2031-05-26 is a Monday."""

    def __init__(self, time, scenario=None, state_dir=None):
        self.set_time(time)
        self.file = scenario or hotel()
        self.events = []
        self.published = []
        database = Database(None, JOB_DATABASE)
        self.service = QueueService(database, self.file, lambda: self.utc, Pace(), self.events.append, lambda: self.utc)
        local = LocalScenario(Path("hotel.yaml"), lambda: self.file, state_dir, "launch", None)
        self.reloads = Reloads(self.service, local, lambda _: self.file, self.published.append, 1)

    def set_time(self, time):
        self.utc = datetime.fromisoformat(f"2031-05-{time}").replace(tzinfo=ZoneInfo("Europe/Berlin")).timestamp()

    def order(self, product, request_id="", **details):
        order = Order(product=product, deliver_to="room", **details)
        return self.service.submit([Submission(order, request_id=request_id)])[0]

    def repeat(self, product, when):
        return self.service.recurring.add([Order(product=product, deliver_to="room")], when)

    def reload(self, scenario, request_id=""):
        self.file = scenario
        while not (reloaded := self.reloads.ask(request_id)).done:
            pass
        return reloaded


@pytest.mark.parametrize(
    ("time", "product", "details", "refusal"),
    [
        ("26 11:00", "soup", {}, None),
        ("25 01:59", "soup", {}, None),
        ("26 09:00", "soup", {"deliver_at": "11:00"}, None),
        ("26 09:00", "soup", {"release": "2h"}, None),
        ("26 10:59", "soup", {}, "soup is closed now; it opens at 11:00"),
        ("26 14:00", "soup", {}, "soup is closed now; it opens tomorrow at 11:00"),
        ("26 14:02", "soup", {"deliver_at": "13:59"}, "soup is closed now; it opens tomorrow at 11:00"),
        ("26 12:00", "soup", {"deliver_in": "3h"}, "soup is closed at 15:00; it opens tomorrow at 11:00"),
        ("26 12:00", "soup", {"deliver_at": "sat 12:00"}, "soup is closed on Saturday at 12:00; it opens on Saturday"),
        ("26 05:00", "burger", {}, "burger is closed now; it opens at 06:00"),
        ("26 05:00", "burger", {"deliver_at": "06:05"}, "not ready at 06:05.*it can be booked to come at 06:11"),
        ("26 05:00", "burger", {"deliver_at": "06:11"}, None),
    ],
)
def test_an_order_must_be_wanted_within_the_hours(time, product, details, refusal):
    queue = Queue(time)
    if refusal:
        with pytest.raises(InputError, match=refusal):
            queue.order(product, **details)
    else:
        queue.order(product, **details)
    assert len(queue.service.store.open) == (refusal is None)


def test_a_machine_is_open_while_any_station_or_a_robot_has_it():
    night_bar = GALLEY | {"name": "bar", "hours": "23:00-03:00"}
    assert Queue("26 02:00", hotel(stations=[GALLEY, night_bar])).order("burger")
    assert Queue("26 04:00", hotel(robots=[{"name": "cook", "start": "hall", "machines": ["grill"]}])).order("burger")
    with pytest.raises(InputError, match="burger is closed until further notice"):
        Queue("26 12:00", hotel(stations=[GALLEY | {"hours": "closed"}])).order("burger")


def test_a_request_that_is_repeated_after_closing_time_still_finds_its_job():
    queue = Queue("26 13:59")
    job_id = queue.order("soup", "key")
    queue.set_time("26 14:00")
    assert queue.order("soup", "key") == job_id


def test_a_job_that_ends_at_a_station_can_be_ordered_again_while_that_is_open():
    queue = Queue("26 22:00")
    queue.service.submit([Submission(Order(job=Job(id="stock", process=BURGER["process"])))])
    queue.service.claims.cancel("stock")
    assert queue.service.store.require(queue.service.reorder("stock")).job.deliver == ()
    queue.set_time("26 23:00")
    with pytest.raises(InputError, match="closed now"):
        queue.service.reorder("stock")


def test_hours_on_a_shelf_are_warned_of(tmp_path):
    shelf = {"name": "shelf", "location": "hall", "hours": "closed"}
    written = hotel(stations=[GALLEY, shelf]).model_dump_json(by_alias=True, exclude_defaults=True)
    (tmp_path / "hotel.json").write_text(written)
    warnings = []
    load_scenario(tmp_path / "hotel.json", warnings.append)
    [warning] = warnings
    assert "station shelf has no machines, so its `hours` close nothing" in warning


def test_a_recurring_order_is_checked_on_each_of_its_days_and_again_after_a_reload():
    queue = Queue("26 09:00")
    with pytest.raises(InputError, match="soup is closed on Saturday at 12:00"):
        queue.repeat("soup", "daily at 12:00")
    queue.repeat("soup", "weekdays at 12:00")
    [warning] = queue.reload(hotel(products={"soup": SOUP | {"hours": "tue 11:00-14:00"}})).warnings
    assert warning.startswith("the recurring order recurring-1 will be refused outside the opening hours")
    queue.set_time("26 11:50")
    queue.service.tick()
    assert not queue.service.store.open
    assert "is not ordered for 2031-05-26 12:00: soup is closed at 12:00" in queue.events[-1].text
    queue.set_time("27 11:50")
    queue.service.tick()
    assert len(queue.service.store.open) == 1


def test_an_open_order_keeps_what_it_was_ordered_as_and_a_repeated_request_gets_the_same_answer():
    queue = Queue("26 12:00")
    first = queue.order("soup")
    edited = hotel(products={"soup": {"deliver": [{"duration": 9}]}})
    answer = queue.reload(edited, "request")
    assert answer.changes == ("changed products: soup", "removed products: burger")
    assert queue.reload(edited, "request") == answer
    assert queue.reload(edited).changes == ()
    assert [edition.digest for edition in queue.published] == [answer.digest]
    jobs = [queue.service.store.require(job_id).job for job_id in (first, queue.order("soup"))]
    assert [job.deliver[0].duration for job in jobs] == [1, 9]


def test_a_station_stays_while_open_orders_need_it():
    queue = Queue("26 12:00")
    burger = queue.order("burger")
    without = hotel(stations=[], products={"soup": SOUP})
    with pytest.raises(InputError, match=f"station galley is needed as it is by the open jobs {burger}"):
        queue.reload(without)
    queue.service.claims.cancel(burger)
    assert "removed stations: galley" in queue.reload(without).changes


def test_bookings_that_a_reload_takes_off_the_offer_are_named_once_and_kept():
    queue = Queue("26 09:00")
    late, _, burger = (queue.order(product, deliver_at=at) for product, at in BOOKINGS)
    edited = hotel(products={"soup": SOUP | {"hours": "11:00-12:00"}})
    [warning] = queue.reload(edited).warnings
    assert warning.endswith(f"are made unless you cancel them: {late}, {burger}")
    assert queue.reload(edited.model_copy(update={"ordering": Ordering(max_open=3)})).warnings == ()
    assert len(queue.service.store.open) == 3


def test_an_open_job_that_needed_a_removed_shelf_is_named():
    site = {
        "locations": {"west": {"x": 0, "y": 0}, "hall": {"x": 4, "y": 0}, "room": {"x": 8, "y": 0}},
        "lanes": [{"from": "west", "to": "hall", "tags": ["west"]}, {"from": "hall", "to": "room", "tags": ["east"]}],
    }
    robots = [{"name": "a", "start": "west", "avoids": ["east"]}, {"name": "b", "start": "room", "avoids": ["west"]}]
    products = {"post": {"fetch": [{"location": "west", "duration": 1}], "deliver": [{"duration": 1}]}}
    wings = {"site": site, "robots": robots, "products": products}
    queue = Queue("26 12:00", hotel(**wings, stations=[{"name": "shelf", "location": "hall"}]))
    post = queue.order("post")
    [warning] = queue.reload(hotel(**wings, stations=[])).warnings
    assert warning.startswith(f"{post} waits until the old scenario is restored")


def test_a_machine_that_comes_back_with_another_driver_needs_a_restart():
    queue = Queue("26 12:00", hotel(stations=[GALLEY | {"payloads": {"grill": {"type": "confirm"}}}]))
    queue.reload(hotel(stations=[GALLEY | {"machines": ["pan"]}], products={}))
    with pytest.raises(InputError, match="station galley: the payload of grill is changed"):
        queue.reload(hotel())


def test_an_added_robot_that_has_joined_before_is_said_to_keep_its_settings():
    queue = Queue("26 12:00")
    queue.service.report(Report("guest", "journal", "idle", "room"))
    robots = [{"name": name, "start": "hall"} for name in ("waiter", "guest", "clerk")]
    [warning] = queue.reload(hotel(robots=robots)).warnings
    assert warning.startswith("guest runs already, and keeps the settings of its own file")


def test_edits_of_the_files_own_jobs_are_said_not_to_be_taken():
    def jobs(**durations):
        return [{"id": name, "deliver": [{"location": "room", "duration": n}]} for name, n in durations.items()]

    queue = Queue("26 12:00", hotel(jobs=jobs(kept=1, edited=1)))
    added, changed = queue.reload(hotel(jobs=jobs(kept=1, edited=2, new=1))).warnings
    assert "so new of the file's `jobs` wait for a restart" in added
    assert changed.startswith("the edit of edited in the file's `jobs` is not taken")


def test_nothing_is_taken_that_cannot_be_recorded(tmp_path):
    (tmp_path / "state").write_text("a file in the folder's place")
    queue = Queue("26 12:00", state_dir=tmp_path / "state")
    with pytest.raises(UnavailableError, match="cannot be written"):
        queue.reload(hotel(products={}))
    assert queue.order("soup")
    assert queue.published == []
