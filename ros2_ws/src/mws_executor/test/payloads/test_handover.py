import pytest
from payload_bench import Bench, task

from mws_core.model.drivers.payload_settings import HandoverSettings
from mws_executor.payloads.handover import Button, ConfirmedHandover
from mws_executor.payloads.simulated import SimulatedPayload

BUTTON = 5
DELIVERY = task(10, kind="deliver")


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def handover(bench, **fields):
    settings = HandoverSettings(timeout=60, **fields)
    button = bench.build(Button, settings) if settings.button else None
    bench.payload = ConfirmedHandover(settings, SimulatedPayload(bench.clock), button, bench.clock)
    return bench.payload


@pytest.mark.parametrize("fields", [{"type": "confirm"}, {"type": "button", "button": BUTTON}])
def test_a_confirmation_ends_only_the_step_that_it_was_given_for(bench, fields):
    payload = handover(bench, **fields)
    payload.start(DELIVERY)
    report = bench.run(30)
    assert (report.state, report.confirmable) == ("waiting", True)
    assert report.detail.startswith("take tray, then ")
    payload.confirm()
    assert bench.run(0).state == "done"
    payload.confirm()
    payload.start(task(10, "try-2", "fetch"))
    assert bench.run(1).state == "waiting"


@pytest.mark.parametrize(("on_timeout", "outcome"), [("fail", "failed"), ("done", "done")])
def test_the_timeout_ends_the_wait_and_a_pause_holds_it(bench, on_timeout, outcome):
    payload = handover(bench, type="confirm", on_timeout=on_timeout)
    payload.start(DELIVERY)
    bench.run(30)
    payload.pause()
    bench.run(100)
    payload.resume()
    assert bench.run(29.875).state == "waiting"
    report = bench.run(0.125)
    assert (report.state, report.detail) == (outcome, "nobody came to take tray within 60 s")


def test_a_button_counts_once_it_has_come_up_and_is_pressed_for_longer_than_a_spike(bench):
    payload = handover(bench, type="button", button=BUTTON)
    bench.drive(BUTTON, 0)
    payload.start(DELIVERY)
    assert bench.run(5).state == "waiting"
    for level in (1, 0, 1, 0):
        bench.drive(BUTTON, level)
        assert bench.run(0).state == "waiting"
    assert bench.run(0.125).state == "done"


def test_steps_that_need_no_person_take_their_duration(bench):
    handover(bench, type="confirm", steps=["deliver"]).start(task(10, kind="fetch"))
    assert bench.run(9).state == "running"
    assert bench.run(1).state == "done"
