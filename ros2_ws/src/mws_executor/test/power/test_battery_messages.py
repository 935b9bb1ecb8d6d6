"""The charge in the messages of drivers that keep to sensor_msgs/BatteryState, and of those that do not."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
from sensor_msgs.msg import BatteryState

from mws_executor.power.ros_sensor import ChargeReader


def message(percentage, present=True, **fields):
    return BatteryState(percentage=float(percentage), present=present, **fields)


@pytest.mark.parametrize(
    ("readings", "shares"),
    [
        pytest.param([1.06, 0.8], [1, 0.8], id="a voltage ratio"),
        pytest.param([0.9, 1.2, 1.2, 1.2, 0.8], [0.9, 1, 1, 1, 0.8], id="a voltage ratio on a charger"),
        pytest.param([0.8, 57, 0.8], [0.8, 0.57, 0.8], id="one odd reading"),
        pytest.param([0.8, 255, -1, math.inf, 0.7], [0.8, None, None, None, 0.7], id="marks for no reading"),
        pytest.param([50, 1, 0.5, 0], [0.5, 0.01, 0.005, 0], id="per cent down to empty"),
        pytest.param([106, 100], [1, 1], id="per cent above full"),
        pytest.param([1, 1, 1, 2, 1], [1, 1, 1, 0.02, 0.01], id="a wrong guess is not kept"),
    ],
)
def test_the_scale_is_that_of_most_readings(readings, shares):
    reader = ChargeReader()
    assert [reader.share(message(reading)) for reading in readings] == pytest.approx(shares)


@pytest.mark.parametrize(
    ("known", "fields", "share"),
    [
        ({}, {"charge": 0.2, "capacity": 20.0}, 0.01),
        ({"last_charge": 0.02}, {"charge": 19.9, "capacity": 20.0}, 1),
        ({"last_charge": 0.02}, {}, 0.01),
        ({"last_charge": 0.02}, {"power_supply_status": BatteryState.POWER_SUPPLY_STATUS_FULL}, 1),
        ({"last_charge": 0.3}, {}, 1),
        ({"scale": 100}, {}, 0.01),
        ({"scale": 1, "last_charge": 0.02}, {}, 1),
    ],
)
def test_a_first_reading_of_1_is_judged_by_what_else_is_known(known, fields, share):
    assert ChargeReader(**known).share(message(1, **fields)) == pytest.approx(share)


@pytest.mark.parametrize(
    ("state", "share"),
    [
        (BatteryState(), None),
        (message(0, present=False, capacity=20.0), None),
        (message(math.nan), None),
        (message(0), 0),
        (message(0.95, present=False), 0.95),
        (message(0, present=False, charge=5.0, capacity=20.0), 0.25),
        (message(math.nan, charge=5.0, capacity=20.0), 0.25),
    ],
)
def test_a_message_with_no_battery_in_it_is_no_reading(state, share):
    assert ChargeReader().share(state) == pytest.approx(share)
