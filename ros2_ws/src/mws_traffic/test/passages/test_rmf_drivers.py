"""The drivers of Open-RMF's doors and lifts, on its real messages, with and without its own supervisors."""

import contextlib
from types import MappingProxyType

import pytest

pytest.importorskip("rmf_door_msgs", reason="needs Open-RMF's rmf_door_msgs")
pytest.importorskip("rmf_lift_msgs", reason="needs Open-RMF's rmf_lift_msgs")

from rmf_door_msgs.msg import DoorMode
from rmf_lift_msgs.msg import LiftState

from mws_traffic.passages import conformance
from mws_traffic.passages.rmf_testing import SimulatedRmfBuilding, running_supervisors, supervisor_programs

pytestmark = pytest.mark.usefixtures("module_ros_env")
needs_supervisors = pytest.mark.skipif(not supervisor_programs(), reason="needs Open-RMF's rmf_fleet_adapter")


class InABuilding:
    uses_ros = True
    settings = MappingProxyType({"type": "rmf", "supervisor": False})

    def setup_method(self):
        super().setup_method()
        self.building = self.cleanup.enter_context(contextlib.closing(SimulatedRmfBuilding()))
        if self.settings["supervisor"]:
            self.cleanup.enter_context(running_supervisors())

    def test_a_release_after_a_crash_really_frees_it(self):
        crashed = self._build()
        self._open(crashed, "first", self.levels[0])
        crashed.close()
        assert not self.building.is_free
        self._release(self._build(), "first")
        self.until(lambda: self.building.is_free, bool, "the building to be free")


class TestDoor(InABuilding, conformance.DoorConformance):
    def test_it_tells_of_being_offline_or_silent(self):
        self.settings = self.settings | {"silent_after": 1}
        driver = self._build()
        self.building.door.current_mode.value = DoorMode.MODE_OFFLINE
        self.until(lambda: driver.poll("door").fault, lambda fault: fault == "is offline", "the fault")
        self.building.is_silent = True
        self.until(lambda: driver.poll("door").fault, lambda fault: "is silent" in fault, "silence")


class TestLift(InABuilding, conformance.LiftConformance):
    def test_it_tells_of_fire_and_of_silence(self):
        self.settings = self.settings | {"silent_after": 1}
        driver = self._build()
        self.building.lift.current_mode = LiftState.MODE_FIRE
        self.until(lambda: driver.poll("lift").fault, lambda fault: fault == "is in fire mode", "fire mode")
        self.building.is_silent = True
        self.until(lambda: driver.poll("lift").fault, lambda fault: "is silent" in fault, "silence")

    def test_a_level_may_have_another_name(self):
        self.settings = self.settings | {"floors": {"ground": "L1"}}
        driver = self._build()
        driver.request("lift", "first", "roof")
        self.until(
            lambda: driver.poll("lift").note or "", lambda note: 'no floor "roof", only L1, L2' in note, "a note"
        )
        self._open(driver, "first", "ground")
        assert self.building.lift.current_floor == "L1"


@needs_supervisors
class TestSupervisedDoor(InABuilding, conformance.DoorConformance):
    settings = MappingProxyType({"type": "rmf", "supervisor": True})


@needs_supervisors
class TestSupervisedLift(InABuilding, conformance.LiftConformance):
    settings = MappingProxyType({"type": "rmf", "supervisor": True})
