"""The alarm's sources, what the queue does with orders meanwhile, and the closures and charges that it keeps."""

import pytest

from mws_core import Order, Scenario
from mws_core.protocol import ConflictError, NotFoundError, Report, Submission
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE

MIDNIGHT = 22_000 * 86_400.0
TEA = Order(product="tea", deliver_to="lab")
BATTERY = {"capacity": 100, "idle": 1, "driving": 10}


def scenario_with(door):
    return Scenario(
        site={
            "timezone": "UTC",
            "locations": {"dock": {"x": 0, "y": 0, "charger": 100}, "lab": {"x": 4, "y": 0}},
            "lanes": [{"from": "dock", "to": "lab", "door": door, "tags": ["narrow"]}],
        },
        robots=[
            {"name": "cart", "start": "dock", "battery": BATTERY},
            {"name": "wide", "start": "lab", "battery": BATTERY, "avoids": ["narrow"]},
            {"name": "tram", "start": "dock"},
        ],
        products={"tea": {"deliver": [{"duration": 1}]}},
    )


class Queue:
    def __init__(self):
        self.now = MIDNIGHT
        self.events = []
        self.database = Database(None, JOB_DATABASE)
        self.restart()

    def restart(self, door="front"):
        clock = lambda: self.now  # noqa: E731
        self.service = QueueService(self.database, scenario_with(door), clock, Pace(), self.events.append, clock)
        self.controls = self.service.controls
        self.alarm = self.controls.alarm

    def published(self):
        return self.service.fleet_controls()


@pytest.fixture
def queue():
    return Queue()


def test_no_source_ends_the_alarm_of_another(queue):
    queue.alarm.set(True)
    queue.alarm.hear("rmf", False)
    queue.alarm.hear("pin", True)
    queue.restart()
    with pytest.raises(ConflictError, match="as the alarm's input pin has not said that it is over"):
        queue.alarm.set(False)
    queue.alarm.hear("pin", False)
    assert queue.published().alarm_sources == ("operator",)
    assert queue.alarm.set(False) == "the alarm is off"
    assert [event.text for event in queue.events if event.warning] == ["the alarm is on, raised by an operator"]


def test_a_source_that_has_been_overruled_raises_it_again_by_repeating_itself(queue):
    queue.alarm.hear("rmf", True)
    queue.alarm.set(False, force=True)
    assert not queue.published().alarm
    queue.alarm.hear("rmf", True)
    assert queue.published().alarm


def test_the_pin_is_overruled_only_once_its_node_is_silent(queue):
    queue.alarm.hear("pin", True)
    queue.alarm.expect_pin()
    with pytest.raises(ConflictError, match="while its input pin still says that it is on"):
        queue.alarm.set(False, force=True)
    for _ in range(5):
        queue.alarm.expect_pin()
    assert queue.alarm.set(False, force=True) == "the alarm is off"


def test_the_alarm_of_a_pin_that_the_scenario_no_longer_has_is_overruled(queue):
    queue.alarm.hear("pin", True)
    queue.restart()
    assert queue.alarm.set(False, force=True) == "the alarm is off"


def test_each_silence_of_the_pin_is_one_alert(queue):
    for seconds in (20, 20, 100, 40):
        for _ in range(seconds):
            queue.alarm.expect_pin()
        queue.alarm.hear("pin", False)
    told = [(event.warning, event.text.split(",")[0]) for event in queue.events]
    assert told == [(True, "nothing reads the alarm's input pin"), (False, "the alarm's input pin is read again")] * 2


def test_it_takes_effect_on_a_full_disk_and_is_stored_once_there_is_room(queue):
    queue.database.sql.execute("PRAGMA query_only = ON")
    assert "not stored yet" in queue.alarm.set(True)
    assert queue.published().alarm
    queue.database.sql.execute("PRAGMA query_only = OFF")
    queue.service.tick()
    queue.restart()
    assert queue.published().alarm


def test_new_orders_are_refused_but_a_repeated_request_is_answered_and_a_recurring_order_is_placed(queue):
    earlier = [Submission(TEA, request_id="one")]
    ids = queue.service.submit(earlier)
    queue.service.recurring.add([TEA], "daily at 01:00")
    queue.alarm.set(True)
    assert queue.service.submit(earlier) == ids
    for refused in (
        lambda: queue.service.submit([Submission(TEA)]),
        lambda: queue.service.recurring.add([TEA], "daily at 02:00"),
    ):
        with pytest.raises(ConflictError, match="the alarm is on"):
            refused()
    queue.now += 3500
    queue.service.tick()
    assert [bool(status.recurring) for status in queue.service.store.open.values()] == [False, True]


def test_a_closed_door_that_was_renamed_is_warned_of_and_can_be_forgotten(queue):
    with pytest.raises(NotFoundError, match="the site has no lift with a name"):
        queue.controls.set_passage("lift", "front", True)
    queue.controls.set_passage("door", "front", True)
    assert queue.published().closed_pairs == [("dock", "lab")]
    queue.restart(door="main")
    assert queue.published().closed_pairs == []
    assert "`mws open-door front` forgets" in queue.events[-1].text
    queue.controls.set_passage("door", "front", False)
    assert not queue.controls.closed_passages


def test_a_request_to_charge_lasts_until_the_robot_is_full(queue):
    with pytest.raises(ConflictError, match="tram cannot charge: it has no `battery`"):
        queue.controls.set_charge("tram", True)
    with pytest.raises(ConflictError, match="wide cannot charge: no way leads it to a charger"):
        queue.controls.set_charge("wide", True)
    queue.controls.set_charge("cart", True)
    queue.restart()
    queue.service.report(Report("cart", "journal", "idle", "dock"))
    assert queue.published().charging == ("cart",)
    queue.service.report(Report("cart", "journal", "idle", "dock", charged=True))
    assert queue.published().charging == ()
    assert queue.controls.set_charge("cart", True) == "cart is full already"
