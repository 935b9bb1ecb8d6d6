"""An order for a robot that the API lists already, while the queue has yet to hear it."""

import pytest

from mws_core import InputError, Job, Order, Scenario
from mws_core.protocol import FleetStatus, Report, RobotStatus, Submission
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE
from mws_web.routes import joining
from mws_web.services import Services
from mws_web.settings import WebSettings

SCENARIO = Scenario(
    site={"locations": {"hall": {"x": 0, "y": 0}}},
    robots=[{"name": "listed", "start": "hall"}],
    products={"tea": {"deliver": [{"duration": 1}]}},
)
TEA = Order(product="tea", deliver_to="hall", robot="guest")
ERRAND = Order(job=Job(id="errand", robot="guest", deliver=[{"location": "hall", "duration": 1}]))


class Server:
    """The planner has heard the robot `guest` in some `state`. The queue hears it after so many `pauses` of the API."""

    def __init__(self, monkeypatch, pauses, state="idle"):
        self.queue = QueueService(Database(None, JOB_DATABASE), SCENARIO, lambda: 0, Pace(), lambda _: None)
        self.services = Services(SCENARIO, WebSettings(scenario="fleet.yaml").access(), client=None)
        self.services.hear_fleet(FleetStatus(0, 1, (RobotStatus("guest", state, place="hall"),)))
        self.pauses = []
        self._heard_after = pauses
        monkeypatch.setattr(joining.time, "sleep", self._pause)

    def _pause(self, seconds):
        self.pauses.append(seconds)
        if len(self.pauses) == self._heard_after:
            self.queue.report(Report("guest", "journal", "idle", "hall"))

    def place(self, order):
        return joining.once_joined(self.services, [order], lambda: self.queue.place([Submission(order)]))


@pytest.mark.parametrize("order", [TEA, ERRAND], ids=["product", "whole job"])
def test_it_is_placed_once_as_soon_as_the_queue_has_heard_the_robot(monkeypatch, order):
    server = Server(monkeypatch, pauses=3)
    receipt = server.place(order)
    assert list(server.queue.store.open) == list(receipt.job_ids)
    assert len(server.pauses) == 3


@pytest.mark.parametrize(
    ("state", "changes", "refusal", "seconds"),
    [
        ("idle", {}, 'unknown robot "guest"', 5),
        ("lost", {}, 'unknown robot "guest"', 0),
        ("idle", {"robot": "ghost"}, 'unknown robot "ghost"', 0),
        ("idle", {"deliver_to": "attic"}, 'unknown place "attic"', 0),
    ],
)
def test_only_that_refusal_is_waited_out_and_not_for_long(monkeypatch, state, changes, refusal, seconds):
    server = Server(monkeypatch, pauses=None, state=state)
    with pytest.raises(InputError, match=refusal):
        server.place(TEA.model_copy(update=changes))
    assert sum(server.pauses) == seconds
