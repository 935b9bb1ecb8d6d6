"""The conformance tests pass sound drivers, and catch each kind of unsound one."""

import time

import pytest

from mws_executor.bases.simulated import SimulatedBase
from mws_executor.conformance import BaseConformance, PayloadConformance
from mws_executor.payloads.interface import TaskReport
from mws_executor.payloads.simulated import SimulatedPayload


class Lamp(SimulatedPayload):
    on = False

    def start(self, task):
        super().start(task)
        self.on = True

    def poll(self):
        report = super().poll()
        self.on = self.on and report.state != "done"
        return report

    def pause(self):
        super().pause()
        self.on = False

    def abort(self):
        self.on = False


def passes(bench, check):
    bench.setup_method()
    try:
        getattr(bench, check)()
    except AssertionError:
        return False
    finally:
        bench.teardown_method()
    return True


def lamp_bench(**changed_methods):
    class Bench(PayloadConformance):
        duration = 0.01
        patience = 0.2 if changed_methods else 60

        def _build(self):
            # Time stands still until the first poll, so that the lamp is seen on however busy the computer is.
            ticks = iter(range(10**9))
            self.lamp = type("Changed", (Lamp,), changed_methods)(lambda: next(ticks) / 300)
            return self.lamp

        def is_on(self):
            return self.lamp.on

    return Bench()


@pytest.mark.parametrize(
    ("check", "fault"),
    [
        ("test_it_is_off_until_a_step_starts", {"on": True}),
        ("test_steps_end_as_done_one_after_another", {"poll": lambda _: TaskReport("running")}),
        ("test_steps_end_as_done_one_after_another", {"poll": lambda _: "done"}),
        ("test_steps_end_as_done_one_after_another", {"poll": SimulatedPayload.poll}),
        ("test_abort_switches_off_and_the_next_step_works", {"abort": lambda _: None}),
        ("test_a_pause_switches_off_and_does_not_fail_the_step", {"pause": lambda _: None}),
        ("test_close_switches_off_and_releases_the_machine", {"close": lambda _: None}),
    ],
)
def test_an_unsound_payload_is_caught(check, fault):
    assert passes(lamp_bench(), check)
    assert not passes(lamp_bench(**fault), check)


def test_a_call_that_blocks_is_caught():
    bench = lamp_bench()
    bench.longest_call = 0
    assert not passes(bench, "test_calls_with_no_step_do_nothing")


@pytest.mark.parametrize(
    ("check", "method"),
    [
        ("test_it_drives_there_and_back", "go"),
        ("test_halt_stops_it_and_it_drives_on_from_the_reported_place", "halt"),
        ("test_relocalise_stops_it_and_takes_the_place", "relocalise"),
    ],
)
def test_a_base_that_ignores_a_command_is_caught(check, method):
    class Bench(BaseConformance):
        patience = 0.2

        def _build(self):
            base = SimulatedBase(self.site, lambda: time.monotonic() / 1000, "a")
            setattr(base, method, lambda *_: None)
            return base

    assert not passes(Bench(), check)
