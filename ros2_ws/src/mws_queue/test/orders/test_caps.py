"""With no `ordering` in the scenario, nobody can fill the queue for everyone."""

import pytest

from mws_core import Order, Scenario
from mws_core.protocol import ConflictError, Submission, UnavailableError
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.orders import intake
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE

SCENARIO = Scenario(
    site={"locations": {"room": {"x": 0, "y": 0}}, "timezone": "UTC"},
    robots=[{"name": "cart", "start": "room"}],
    products={"tea": {"deliver": [{"duration": 1}]}},
)
TEN_TO_TWELVE = 1806061800
SIGNED_IN = {"owner": "ann", "client": "ann"}
NO_LOGIN = {"client": "browser-1"}


def start(database=None):
    database = database or Database(None, JOB_DATABASE)
    return QueueService(database, SCENARIO, lambda: 0, Pace(), lambda _: None, lambda: TEN_TO_TWELVE)


def teas(quantity, **fields):
    return Order(product="tea", deliver_to="room", quantity=quantity, **fields)


@pytest.mark.parametrize("who", [SIGNED_IN, NO_LOGIN])
def test_orders_and_bookings_count_against_one_cap_that_holds_up_nobody_else(who):
    queue = start()
    [first, *_] = queue.submit([Submission(teas(10), **who), Submission(teas(20, deliver_at="tomorrow 9:00"), **who)])
    with pytest.raises(ConflictError, match="at most 30 items may be on order at once, and you already have 30; order"):
        queue.submit([Submission(teas(1), **who)])
    assert queue.submit([Submission(teas(1), client="browser-2")])
    queue.claims.cancel(first)
    assert queue.submit([Submission(teas(1), **who)])


@pytest.mark.parametrize("who", [SIGNED_IN, NO_LOGIN])
def test_recurring_orders_are_capped_across_a_restart_and_their_jobs_are_their_customers(who):
    queue = start()
    queue.recurring.add([teas(30)], "daily at 12:00", **who)
    queue = start(queue.store.database)
    with pytest.raises(ConflictError, match="at most 30 items may be in your recurring orders"):
        queue.recurring.add([teas(1)], "daily at 13:00", **who)
    queue.tick()
    with pytest.raises(ConflictError, match="you already have 30"):
        queue.submit([Submission(teas(1), **who)])


def test_an_owner_over_ros_has_a_wide_cap():
    queue = start()
    queue.submit([Submission(teas(500), "ward")])
    with pytest.raises(ConflictError, match="at most 500 items"):
        queue.submit([Submission(teas(1), "ward")])


def test_a_program_with_no_cap_leaves_room_for_customers(monkeypatch):
    monkeypatch.setattr(intake, "MAX_OPEN_JOBS", 10)
    queue = start()
    queue.submit([Submission(teas(10))])
    with pytest.raises(UnavailableError, match="at most 10 open jobs"):
        queue.submit([Submission(teas(1))])
    assert queue.submit([Submission(teas(1), **NO_LOGIN)])
