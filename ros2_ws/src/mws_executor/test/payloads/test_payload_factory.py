"""Settings and missing hardware are refused with their cause."""

import re
import sys
import time
from pathlib import Path

import pytest
import yaml
from payload_bench import task
from pydantic import TypeAdapter

from mws_core import InputError, Robot
from mws_core.model.drivers.payload_settings import MicrowaveSettings, PayloadSettings
from mws_executor.payloads.factory import make_payloads

OVEN = {"type": "microwave", "pins": "mock", "relay": 17, "door_closed": 27}
PRINTER = {"type": "ipp_printer", "uri": "ipp://localhost/printers/office"}


def build(clock=time.monotonic, handover=None, **payloads):
    robot = Robot(name="waiter", start="kitchen", machines=list(payloads), payloads=payloads, handover=handover or {})
    return make_payloads(robot, clock)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"a": OVEN | {"fault": "GPIO17"}}, "`relay` and `fault` both use GPIO17"),
        ({"a": OVEN, "b": OVEN | {"relay": 18}}, "`a.door_closed` and `b.door_closed` both use GPIO27"),
        ({"a": OVEN, "handover": {"type": "button", "button": 17}}, "`a.relay` and `handover.button` both use"),
        ({"a": OVEN | {"relay": 2}}, "on at rest"),
        ({"a": OVEN | {"relay": True}}, "a pin is a GPIO number"),
        ({"a": OVEN | {"relay": 50}}, "GPIO0 to GPIO27, and no GPIO50"),
        ({"a": OVEN | {"door_closed": "GPIO28"}}, "no GPIO28"),
        ({"a": OVEN | {"door_closed": {"pin": 3, "active": "high"}}}, "the board pulls GPIO3 up"),
        ({"a": OVEN | {"pins": "lgpio", "chip": 4}, "handover": {"type": "button", "button": 5}}, "their `chip`"),
        ({"a": OVEN | {"door_closed": {"pin": 27, "pull": "down"}}}, "a broken wire would read as a closed door"),
        ({"a": OVEN | {"pins": "lgpio", "mock_folder": "/pins"}}, "needs `pins: mock`"),
        ({"a": OVEN | {"mock_folder": "pins"}}, "absolute"),
        ({"a": OVEN | {"max_time": float("inf")}}, "finite"),
        ({"a": OVEN | {"max_time": "61min"}}, "3600"),
        ({"a": {"type": "microwave", "relay": 17}}, "door_closed"),
        ({"a": PRINTER | {"uri": "localhost:631"}}, "not a printer's address"),
        ({"a": PRINTER | {"uri": "ipp://me:secret@localhost/"}}, "cannot hold a login"),
        ({"handover": {"type": "button"}}, "needs the `button` pin"),
        ({"handover": {"button": 5}}, "needs `type: button`"),
        ({"handover": {"timeout": 5}}, "needs `type: confirm`"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        build(**settings)


def test_times_are_spelled_as_in_the_rest_of_a_scenario():
    oven = MicrowaveSettings(**OVEN, max_time="5min", door_timeout="1:30", stall_time="3s")
    assert (oven.max_time, oven.door_timeout, oven.stall_time) == (300, 90, 3)


@pytest.mark.skipif(Path("/proc/device-tree").exists(), reason="this computer may have real pins")
def test_real_pins_never_fall_back_to_mock_ones(monkeypatch):
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    with pytest.raises(InputError, match=r"robot waiter, oven: .*lgpio.*say `pins: mock`"):
        build(oven=OVEN | {"pins": "lgpio"})


@pytest.mark.parametrize(("library", "settings"), [("gpiozero", OVEN), ("pyipp", PRINTER)])
def test_a_missing_library_is_named(monkeypatch, library, settings):
    for module in [name for name in sys.modules if name.startswith(("mws_executor.payloads.ipp", "pyipp."))]:
        monkeypatch.delitem(sys.modules, module)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=f"pip install {library}"):
        build(machine=settings)


def test_hardware_takes_real_time_however_fast_the_fleets_clock_runs():
    now = [0]
    _, machines = build(lambda: now[0], oven=OVEN | {"stall_time": 10}, kettle={"type": "simulated"})
    for machine in machines.values():
        machine.start(task(500))
    now[0] = 502
    oven, kettle = (machine.poll() for machine in machines.values())
    machines["oven"].close()
    assert (oven.state, kettle.state, kettle.remaining) == ("running", "done", -2)


def examples_in(page):
    text = (Path(__file__).resolve().parents[5] / "docs" / page).read_text(encoding="utf-8")
    return [yaml.safe_load(example) for example in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)]


def test_the_examples_in_the_manual_are_valid():
    settings = TypeAdapter(PayloadSettings)
    types = [settings.validate_python(example).type for example in examples_in("payloads.md")]
    assert types == ["microwave", "pin_printer", "ipp_printer", "command", "ros_action"]
    button, locked = (Robot(name="waiter", start="kitchen", **keys) for keys in examples_in("handover.md"))
    assert (button.handover.type, locked.capacity) == ("button", 2)
