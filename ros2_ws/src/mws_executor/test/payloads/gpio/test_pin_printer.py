"""The pin printer on mock pins. Inputs are switches to ground, so 0 is active."""

import pytest
from payload_bench import Bench, task

from mws_core.model.drivers.payload_settings import PinPrinterSettings
from mws_executor.payloads.gpio.pin_printer import PinPrinter

START, BUSY, FAULT = 17, 27, 22
ONE_PULSE = [0, 1, 0]


@pytest.fixture
def bench():
    with Bench() as bench:
        bench.build(PinPrinter, PinPrinterSettings(type="pin_printer", start=START, busy=BUSY, fault=FAULT, timeout=60))
        yield bench


def printing(bench):
    bench.payload.start(task(10))
    bench.drive(BUSY, 0)
    assert bench.run(1).state == "running"


def test_one_pulse_starts_a_print_and_busy_ends_it(bench):
    printing(bench)
    assert bench.run(20).state == "running"
    bench.drive(BUSY, 1)
    assert (bench.run(1).state, bench.history(START)) == ("done", ONE_PULSE)


def test_a_bounce_of_busy_does_not_end_the_print(bench):
    printing(bench)
    bench.drive(BUSY, 1)
    bench.run(0.125)
    bench.drive(BUSY, 0)
    assert bench.run(1).state == "running"


def test_the_same_try_pulses_once_and_a_new_try_pulses_again(bench):
    printing(bench)
    bench.payload.abort()
    bench.payload.start(task(10))
    bench.drive(BUSY, 1)
    assert (bench.run(1).state, bench.history(START)) == ("done", ONE_PULSE)
    bench.payload.start(task(10, key="try-2"))
    assert bench.level(START) == 1


def test_a_printer_that_never_answers_is_left_to_a_person(bench):
    bench.payload.start(task())
    assert (bench.run(11).state, bench.history(START)) == ("unknown", ONE_PULSE)


@pytest.mark.parametrize("pin", [BUSY, FAULT])
def test_the_pulse_waits_for_an_idle_and_sound_printer(bench, pin):
    bench.drive(pin, 0)
    bench.payload.start(task())
    assert (bench.run(5).state, bench.history(START)) == ("waiting", [0])
    bench.drive(pin, 1)
    assert (bench.run(1).state, bench.history(START)) == ("running", ONE_PULSE)


def test_a_pause_keeps_the_pulse_back(bench):
    bench.drive(BUSY, 0)
    bench.payload.start(task())
    bench.payload.pause()
    bench.drive(BUSY, 1)
    assert (bench.run(100).detail, bench.history(START)) == ("paused", [0])
    bench.payload.resume()
    assert (bench.run(1).state, bench.history(START)) == ("running", ONE_PULSE)


@pytest.mark.parametrize(("prints_on", "outcome"), [(True, "done"), (False, "unknown")])
def test_a_cleared_fault_is_done_only_if_the_printer_prints_on(bench, prints_on, outcome):
    printing(bench)
    bench.drive(FAULT, 0)
    bench.drive(BUSY, 1)
    assert bench.run(20).detail == "the printer signals a fault"
    bench.drive(FAULT, 1)
    bench.drive(BUSY, not prints_on)
    bench.run(1)
    bench.drive(BUSY, 1)
    assert (bench.run(11).state, bench.history(START)) == (outcome, ONE_PULSE)


def test_a_lasting_fault_fails_the_step(bench):
    printing(bench)
    bench.drive(FAULT, 0)
    report = bench.run(70)
    assert (report.state, report.detail) == ("failed", "not printed after 70 s: the printer signals a fault")


def test_without_a_busy_pin_a_print_takes_its_duration():
    with Bench() as bench:
        bench.build(PinPrinter, PinPrinterSettings(type="pin_printer", start=START)).start(task(30))
        assert bench.run(29.875).state == "running"
        assert bench.run(0.125).state == "done"
