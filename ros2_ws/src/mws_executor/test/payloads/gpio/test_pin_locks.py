import contextlib

import pytest
from gpiozero.pins.mock import MockFactory
from payload_bench import until
from pydantic import ValidationError

from mws_core import InputError, Robot, load_scenario
from mws_core.model.drivers.payload_settings import CompartmentSettings
from mws_core.protocol import UnavailableError
from mws_executor.payloads.gpio.pin_locks import PinLocks
from mws_executor.payloads.gpio.pins import Pins

LOCKS = {"top": 17, "low": {"pin": 27, "active": "low"}}
LOCKED = (0, 1)


@contextlib.contextmanager
def locks_on_mock_pins(open_for=120):
    factory = MockFactory()
    with contextlib.closing(PinLocks(CompartmentSettings(locks=LOCKS, open_for=open_for), Pins(factory))) as locks:
        yield locks, factory


def levels(factory):
    return int(factory.pin(17).state), int(factory.pin(27).state)


def test_they_begin_locked_and_only_those_last_asked_for_are_released():
    with locks_on_mock_pins() as (locks, factory):
        assert levels(factory) == LOCKED
        locks.unlock(["top"])
        assert levels(factory) == (1, 1)
        locks.unlock(["low"])
        assert (levels(factory), locks.unlocked) == ((0, 0), ["low"])
        locks.lock()
        assert levels(factory) == LOCKED


def test_a_release_ends_though_nobody_polls():
    with locks_on_mock_pins(open_for=0.1) as (locks, factory):
        locks.unlock(["top", "low"])
        until(lambda: levels(factory) == LOCKED)
        assert [int(entry.state) for entry in factory.pin(17).states][-2:] == [1, 0]


def test_a_pin_that_fails_leaves_the_others_locked():
    with locks_on_mock_pins() as (locks, factory):
        factory.pin(27).function = "input"
        with pytest.raises(UnavailableError, match="the lock of compartment low failed"):
            locks.unlock(["top", "low"])
        assert (factory.pin(17).state, locks.unlocked) == (0, [])


def robot(**fields):
    usual = {"name": "r", "start": "a", "handover": {"type": "confirm"}, "compartments": {"locks": LOCKS}}
    return Robot(**usual | fields)


def test_the_compartments_are_the_capacity():
    assert (robot().capacity, robot(capacity=1).capacity, robot().simulated) == (2, 1, False)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"capacity": 3}, "over its 2 `compartments`"),
        ({"handover": {}}, "need a person"),
        ({"handover": {"type": "confirm", "on_timeout": "done"}}, "need a person"),
        ({"compartments": {"locks": {"top": 17, "low": 17}}}, "both use GPIO17"),
        ({"machines": ["p"], "payloads": {"p": {"type": "pin_printer", "start": 17}}}, "`compartments.top` both use"),
        ({"compartments": None, "handover": {"return_to": "a"}}, "`return_to` needs `type: confirm`"),
    ],
)
def test_settings_that_would_not_work_are_refused(fields, cause):
    with pytest.raises(ValidationError, match=cause):
        robot(**fields)


@pytest.mark.parametrize(("place", "cause"), [("kitchn", 'did you mean "kitchen"'), ("isle", "could not take things")])
def test_the_place_of_return_must_be_within_reach(tmp_path, place, cause):
    (path := tmp_path / "fleet.yaml").write_text(
        "site: {locations: {kitchen: {x: 0, y: 0}, isle: {x: 9, y: 0}}}\n"
        f"robots: [{{name: r, start: kitchen, handover: {{type: confirm, return_to: {place}}}}}]\n"
    )
    with pytest.raises(InputError, match=cause):
        load_scenario(path)
