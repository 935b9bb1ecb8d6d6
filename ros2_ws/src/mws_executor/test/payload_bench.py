"""A bench for payloads on gpiozero's mock pins, with a clock that the test moves."""

import time

from gpiozero.pins.mock import MockFactory

from mws_executor.payloads.gpio.pins import Pins
from mws_executor.payloads.interface import Task


def task(duration=10, key="try-1", kind="process", document=b""):
    return Task(key, "order-1", kind, "tray", duration, document)


def until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


class Bench:
    def __init__(self):
        self.factory = MockFactory()
        self.now = 0.0
        self.payload = None

    def clock(self):
        return self.now

    def build(self, kind, settings):
        self.payload = kind(settings, Pins(self.factory), self.clock)
        return self.payload

    def level(self, pin):
        return int(self.factory.pin(pin).state)

    def history(self, pin):
        return [int(entry.state) for entry in self.factory.pin(pin).states]

    def drive(self, pin, level):
        (self.factory.pin(pin).drive_high if level else self.factory.pin(pin).drive_low)()

    def run(self, seconds):
        """Poll eight times a second, which floats hold exactly, and return the last report."""
        report = self.payload.poll()
        for _ in range(round(seconds * 8)):
            self.now += 1 / 8
            report = self.payload.poll()
        return report

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.payload:
            self.payload.close()
