"""The fire panel's contact, on gpiozero's mock pins."""

import pytest
from gpiozero.pins.mock import MockFactory
from pydantic import ValidationError

from mws_core.model.drivers.alarm_settings import AlarmSettings
from mws_executor.alarm_pin.contact import AlarmContact
from mws_executor.payloads.gpio.pins import Pins


class Panel:
    def __init__(self, contact):
        self.now = 0.0
        factory = MockFactory()
        self.pins = Pins(factory)
        self.contact = AlarmContact(AlarmSettings(contact=contact), self.pins, lambda: self.now)
        self.pin = factory.pin(17)
        self._closed_level = self.pin.state

    def close_contact(self):
        (self.pin.drive_high if self._closed_level else self.pin.drive_low)()

    def cut_wire(self):
        """Nothing drives the pin, so its pull resistor decides."""
        {"up": self.pin.drive_high, "down": self.pin.drive_low}[self.pin.pull]()

    def after(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.now += 0.05
            alarm = self.contact.poll()
        return alarm


@pytest.fixture(params=[17, {"pin": 17, "active": "high"}], ids=["to ground", "to the supply"])
def panel(request):
    panel = Panel(request.param)
    yield panel
    panel.pins.close()


def test_a_cut_wire_is_an_alarm_until_the_contact_has_been_closed_for_a_while(panel):
    assert panel.after(6) is False
    panel.cut_wire()
    assert panel.after(0.25) is True
    panel.close_contact()
    assert panel.after(4) is True
    assert panel.after(2) is False


def test_a_spike_is_no_alarm(panel):
    panel.after(6)
    panel.cut_wire()
    assert panel.after(0.05) is False
    panel.close_contact()
    assert panel.after(1) is False


def test_a_node_that_has_just_started_does_not_end_an_alarm(panel):
    assert panel.after(1) is None


def test_a_pin_that_cannot_be_read_is_an_alarm(panel):
    panel.after(6)
    panel.pins.close()
    assert panel.after(0.25) is True
    assert panel.contact.error


def test_a_pull_that_would_hide_a_cut_wire_is_refused():
    with pytest.raises(ValidationError, match="a cut wire would read as no alarm"):
        AlarmSettings(contact={"pin": 17, "active": "low", "pull": "down"})
