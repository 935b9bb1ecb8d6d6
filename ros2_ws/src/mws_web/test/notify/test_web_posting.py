"""New orders and alerts are posted once each, across a restart, and only to a receiver that wants them."""

import contextlib
import time
import uuid
from pathlib import Path

import pytest
from web_receiver import SECRET, Receiver

from mws_core import InputError, Order, load_scenario
from mws_core.protocol import Event, Submission
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE
from mws_web.services import Services
from mws_web.settings import WebSettings

SCENARIO = load_scenario(Path(__file__).parents[1] / "web_fleet.yaml")


class Fleet:
    """A real queue. Its alerts are read on the test's own thread, as only that may use its database."""

    def __init__(self, folder, receiver):
        self.queue = QueueService(Database(None, JOB_DATABASE), SCENARIO, time.monotonic, Pace(), lambda _: None)
        (folder / "secret").write_bytes(SECRET)
        self._settings = {"webhook_url": receiver.url, "webhook_secret_file": str(folder / "secret")}
        self._folder = folder
        self._alerts = self.queue.alerts.page()

    def order(self):
        return self.queue.submit([Submission(Order(product="coffee", deliver_to="lab"), "ann")])[0]

    def warn(self, text, source="queue"):
        self.queue.alerts.hear(Event(source, text, warning=True))
        self._alerts = self.queue.alerts.page()

    def alerts(self, _limit):
        return self._alerts

    def all_jobs(self, _wanted):
        return ()

    @contextlib.contextmanager
    def web_node(self, **settings):
        settings = WebSettings(**self._settings, **settings)
        with contextlib.closing(settings.webhook(print, self._folder)) as webhook:
            services = Services(SCENARIO, settings.access(), self, webhook)
            with contextlib.closing(services):
                yield services, webhook

    def show(self, services):
        services.hear_controls(self.queue.fleet_controls())
        services.hear_queue(self.queue.job_queue())


@pytest.fixture
def receiver():
    with contextlib.closing(Receiver()) as receiver:
        yield receiver


def texts_until_the_alert(receiver, webhook):
    """A last post follows them, so that those before it are known to be sent."""
    texts = []
    while not texts or texts[-1].startswith(("ann", "no more")):
        texts.append(receiver.next().content["text"])
    webhook.post(uuid.uuid4().hex, {"text": "no more"})
    while (text := receiver.next().content["text"]) != "no more":
        texts.append(text)
    return texts


def test_what_happened_while_the_node_was_down_is_posted_but_nothing_from_before_its_first_start(tmp_path, receiver):
    fleet = Fleet(tmp_path, receiver)
    fleet.order()
    fleet.warn("long ago")
    with fleet.web_node() as (services, webhook):
        fleet.order()
        fleet.warn("the webhook fails", source="web")
        fleet.warn("clerk is <stuck>")
        fleet.show(services)
        assert texts_until_the_alert(receiver, webhook) == [
            "ann: Coffee was ordered for Lab.",
            "clerk is \u2039stuck\u203a",
        ]
    fleet.order()
    fleet.warn("waiter is lost")
    with fleet.web_node() as (services, webhook):
        fleet.show(services)
        texts = [text for text in texts_until_the_alert(receiver, webhook) if text != "no more"]  # it may come twice
        assert texts == ["ann: Coffee was ordered for Lab.", "waiter is lost"]


def test_a_receiver_gets_only_the_types_that_are_named(tmp_path, receiver):
    fleet = Fleet(tmp_path, receiver)
    with fleet.web_node(webhook_types="order.cancelled") as (services, _):
        fleet.queue.claims.cancel(fleet.order())
        fleet.show(services)
        assert receiver.next().content["type"] == "order.cancelled"
    with pytest.raises(InputError, match=r'did you mean "order\.placed"'), fleet.web_node(webhook_types="order.plced"):
        pass
