"""The microwave on mock pins. Inputs are switches to ground, so 0 is active."""

import random

import pytest
from payload_bench import Bench, task, until

from mws_core.model.drivers.payload_settings import MicrowaveSettings
from mws_executor.payloads.gpio.microwave import Microwave

RELAY, KEEP_ALIVE, DOOR, DONE, FAULT = 17, 18, 27, 22, 23
WIRING = {"relay": RELAY, "keep_alive": KEEP_ALIVE, "door_closed": DOOR, "done": DONE, "fault": FAULT}


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def oven(bench, **settings):
    return bench.build(Microwave, MicrowaveSettings(type="microwave", **WIRING | settings))


@pytest.mark.parametrize(("active", "on"), [("high", 1), ("low", 0)])
def test_the_relay_is_on_for_the_duration_and_only_then(bench, active, on):
    microwave = oven(bench, relay={"pin": RELAY, "active": active})
    assert bench.level(RELAY) != on
    microwave.start(task(10))
    assert (bench.run(9.875).detail, bench.level(RELAY)) == ("relay on", on)
    assert bench.run(0.125).state == "done"
    assert bench.level(RELAY) != on


def test_a_step_of_no_time_never_closes_the_relay(bench):
    oven(bench).start(task(0))
    assert (bench.run(0).state, bench.history(RELAY)) == ("done", [0])


def test_an_opened_door_pauses_and_only_the_rest_is_cooked(bench):
    oven(bench).start(task(10))
    bench.run(4)
    bench.drive(DOOR, 1)
    until(lambda: bench.level(RELAY) == 0)  # With no poll.
    report = bench.run(60)
    assert (report.state, report.remaining, report.detail) == ("waiting", 6, "close the microwave's door")
    bench.drive(DOOR, 0)
    assert bench.run(0.25).state == "waiting"
    assert bench.run(6.125).state == "running"
    assert bench.run(0.125).state == "done"
    assert bench.history(RELAY) == [0, 1, 0, 1, 0]


def test_a_door_that_stays_open_fails_the_step_with_no_heating(bench):
    microwave = oven(bench, door_timeout=30)
    bench.drive(DOOR, 1)
    microwave.start(task())
    assert bench.run(30).state == "waiting"
    assert bench.run(1).state == "failed"
    bench.drive(DOOR, 0)
    bench.run(2)
    assert bench.history(RELAY) == [0]


def test_a_pause_outlasts_the_door_and_its_timeout(bench):
    microwave = oven(bench, door_timeout=5)
    microwave.start(task(10))
    bench.run(3)
    microwave.pause()
    assert bench.level(RELAY) == 0
    bench.drive(DOOR, 1)
    bench.run(20)
    bench.drive(DOOR, 0)
    assert (bench.run(20).remaining, bench.level(RELAY)) == (7, 0)
    microwave.resume()
    assert bench.run(6.875).state == "running"
    assert bench.run(0.125).state == "done"


@pytest.mark.parametrize("ending", ["abort", "close"])
def test_the_relay_stays_off_after(bench, ending):
    microwave = oven(bench)
    microwave.start(task())
    getattr(microwave, ending)()
    microwave.resume()
    bench.run(1)
    assert (bench.history(RELAY), bench.level(KEEP_ALIVE)) == ([0, 1, 0], 0)


def test_a_step_over_the_hard_maximum_is_refused(bench):
    oven(bench, max_time=60).start(task(61))
    report = bench.run(1)
    assert (report.state, bench.history(RELAY)) == ("failed", [0])
    assert "`max_time` of 60 s" in report.detail


def test_the_relay_drops_on_time_with_no_poll(bench):
    oven(bench, max_time=1).start(task(1))
    bench.now = 1
    until(lambda: bench.level(RELAY) == 0)
    assert bench.run(0).state == "done"


def test_a_fault_ends_the_step_for_good(bench):
    oven(bench).start(task())
    bench.run(2)
    bench.drive(FAULT, 0)
    until(lambda: bench.level(RELAY) == 0)
    bench.drive(FAULT, 1)
    report = bench.run(2)
    assert (report.state, report.detail) == ("failed", "the microwave signalled a fault after 2 of 10 s")
    assert bench.history(RELAY) == [0, 1, 0]


def test_a_normally_closed_fault_contact_faults_when_its_wire_breaks(bench):
    microwave = oven(bench, fault={"pin": FAULT, "active": "high", "pull": "up"})
    microwave.start(task())
    assert bench.run(1).state == "running"
    bench.drive(FAULT, 1)
    assert bench.run(0).state == "failed"


def test_done_ends_a_step_early_unless_it_is_left_over(bench):
    microwave = oven(bench)
    bench.drive(DONE, 0)
    microwave.start(task())
    assert bench.run(1).state == "running"
    bench.drive(DONE, 1)
    bench.run(1)
    bench.drive(DONE, 0)
    assert (bench.run(0).state, bench.level(RELAY)) == ("done", 0)


def test_a_hung_runner_stops_the_keep_alive_and_the_heating_for_good(bench):
    oven(bench).start(task())
    until(lambda: len(bench.history(KEEP_ALIVE)) > 4)
    bench.now = 2.5
    until(lambda: bench.level(RELAY) == 0)
    report = bench.run(0)
    toggles = bench.history(KEEP_ALIVE)
    assert (report.state, toggles[-1]) == ("unknown", 0)
    bench.run(20)
    assert (bench.history(RELAY), bench.history(KEEP_ALIVE)) == ([0, 1, 0], toggles)


@pytest.mark.parametrize("broken", [DOOR, KEEP_ALIVE])
def test_a_failing_pin_drops_the_relay(bench, monkeypatch, broken):
    def fail(*_):
        raise OSError("the chip is gone")

    oven(bench).start(task())
    with monkeypatch.context() as patch:
        patch.setattr(bench.factory.pin(broken), "_get_state", fail)
        patch.setattr(bench.factory.pin(broken), "_set_state", fail)
        until(lambda: bench.level(RELAY) == 0)
        report = bench.run(1)
    assert report.state == "failed"
    assert "the chip is gone" in report.detail


@pytest.mark.parametrize("seed", range(20))
def test_any_run_of_doors_and_pauses_cooks_exactly_the_duration(bench, seed):
    chance = random.Random(seed)
    microwave = oven(bench)
    microwave.start(task(10))
    heated, door_open, paused = 0, False, False
    while bench.run(0).state != "done":
        assert not (bench.level(RELAY) and (door_open or paused))
        heated += bench.level(RELAY) / 8
        bench.run(1 / 8)
        if chance.random() < 0.1:
            door_open = not door_open
            bench.drive(DOOR, door_open)
        elif chance.random() < 0.1:
            paused = not paused
            (microwave.pause if paused else microwave.resume)()
    assert heated == 10
