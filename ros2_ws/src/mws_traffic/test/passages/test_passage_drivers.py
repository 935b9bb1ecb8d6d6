"""The drivers of doors and lifts that need no ROS, plug-ins, and what a scenario may say of them."""

import json
import sys
from types import MappingProxyType

import pytest

from mws_core import InputError
from mws_core.authoring.checking import check_file
from mws_traffic.passages import conformance
from mws_traffic.passages.simulated import SimulatedPassages

PLUGIN = """
from mws_core.model.drivers.passage_drivers import DoorPlugin, LiftPlugin
from mws_traffic.passages.simulated import SimulatedPassages

class Gate(DoorPlugin):
    seconds: float

    def build(self, context):
        return SimulatedPassages(context.clock, self.seconds)

class Hoist(LiftPlugin):
    def build(self, context):
        return SimulatedPassages(context.clock)
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """A package on the path, as pip would leave it."""
    (tmp_path / "gates_plugin.py").write_text(PLUGIN)
    info = tmp_path / "gates_plugin-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: gates-plugin\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[mws.doors]\ngate = gates_plugin:Gate\n[mws.lifts]\nhoist = gates_plugin:Hoist\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("gates_plugin", None)


@pytest.mark.usefixtures("plugin")
class TestPluginDoor(conformance.DoorConformance):
    settings = MappingProxyType({"type": "gate", "seconds": 0.1})


@pytest.mark.usefixtures("plugin")
class TestPluginLift(conformance.LiftConformance):
    settings = MappingProxyType({"type": "hoist"})


class TestPerson(conformance.LiftConformance):
    settings = MappingProxyType({"type": "person"})

    def on_request(self, driver):
        driver.confirm(self.name)


def test_the_conformance_test_fails_a_door_that_is_never_released(monkeypatch):
    class Sticky(conformance.DoorConformance):
        settings = MappingProxyType({"type": "simulated"})
        patience = 0.1

    monkeypatch.setattr(SimulatedPassages, "release", lambda *_: None)
    bench = Sticky()
    bench.setup_method()
    with pytest.raises(AssertionError, match="to be released"):
        bench.test_it_opens_for_one_robot_after_another()


def check(folder, traffic, cabin=None, base=None):
    locations = {f"cabin_{n}": {"x": 0, "y": 0, "level": f"L{n}", "lift": cabin} for n in (1, 2)}
    locations["hall"] = {"x": 2, "y": 0, "level": "L1"}
    lanes = [{"from": "hall", "to": "cabin_1", "door": "front"}, {"from": "cabin_1", "to": "cabin_2", "lift": "main"}]
    robot = {"name": "a", "start": "hall", "base": base or {}}
    path = folder / "scenario.json"
    path.write_text(
        json.dumps({"site": {"locations": locations, "lanes": lanes}, "robots": [robot], "traffic": traffic})
    )
    return check_file(path)


@pytest.mark.parametrize(
    ("traffic", "cause"),
    [
        ({"doors": {"fornt": {"type": "person"}}}, 'traffic: doors.fornt: no lane .*did you mean "front"'),
        ({"lifts": {"mian": {"type": "person"}}}, 'did you mean "main"'),
        ({"door_driver": {"type": "rfm"}}, "unknown type"),
        ({"door_driver": {"type": "gate"}}, "seconds"),
        ({"lift_driver": {"type": "rmf", "floors": {"L3": "3"}}}, "no level of the site"),
        ({"lift_driver": {"type": "person"}}, "give each its `level`, and `lift: main`"),
    ],
)
def test_a_driver_that_cannot_work_is_refused(tmp_path, plugin, traffic, cause):
    with pytest.raises(InputError, match=cause):
        check(tmp_path, traffic)


def test_a_nav2_base_is_warned_of_simulated_drivers_and_missing_maps(tmp_path):
    base = {"type": "nav2", "maps": {"L1": "l1.yaml"}}
    warnings = " ".join(check(tmp_path, {}, "main", base).warnings)
    assert all(text in warnings for text in ("simulated doors (front)", "simulated lift", "`base.maps` for L2"))
    base["maps"]["L2"] = "l2.yaml"
    real = {"door_driver": {"type": "rmf"}, "lift_driver": {"type": "person"}}
    assert not [text for text in check(tmp_path, real, "main", base).warnings if "Nav2" in text]
