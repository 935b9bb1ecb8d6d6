"""Tests that the author of a door or lift driver runs: subclass one in a pytest file, and give it `settings`."""

import pickle
import time
from typing import ClassVar

from mws_core import Robot
from mws_core.model.traffic_settings import TrafficSettings
from mws_executor.conformance.bench import Bench
from mws_traffic.passages.factory import make_driver
from mws_traffic.passages.interface import Kind, PassageContext, PassageDriver, PassageReport

_REPEAT_PERIOD = 1.0
"""Real seconds between repeats of a request or a release, as in the traffic node."""


class _PassageConformance(Bench):
    """Really works the door or the lift, in real time."""

    kind: ClassVar[Kind]
    name: ClassVar[str]
    levels: ClassVar[tuple[str | None, ...]]

    def robot(self) -> Robot:
        return Robot(name="first", start="anywhere")

    def on_request(self, driver: PassageDriver) -> None:
        """Override this to do what a person would have to."""

    def test_its_settings_are_plain_data(self) -> None:
        traffic = self._traffic()
        assert TrafficSettings.model_validate(traffic.model_dump(mode="json")) == traffic
        assert pickle.loads(pickle.dumps(traffic)) == traffic

    def test_it_opens_for_one_robot_after_another(self) -> None:
        driver = self._build()
        assert not self._poll(driver).holders, "it is kept for a robot before any request"
        for robot in ("first", "second"):
            for level in self.levels:
                self._open(driver, robot, level)
            self._release(driver, robot)

    def test_it_stays_open_until_it_is_released(self) -> None:
        driver = self._build()
        level = self.levels[0]
        self._open(driver, "first", level)
        self.call(driver.request, self.name, "first", level)
        self.call(driver.release, self.name, "stranger")
        what = "it must stay open through a repeated request, and another robot's release"
        self.keeps(lambda: self._poll(driver), lambda report: _is_ready(report, "first", level), 1, what)
        self._release(driver, "first")

    def test_a_new_driver_releases_what_the_last_one_held(self) -> None:
        crashed = self._build()
        self._open(crashed, "first", self.levels[0])
        crashed.close()
        driver = self._build()
        self._release(driver, "first")
        self._open(driver, "second", self.levels[-1])
        self._release(driver, "second")

    def _traffic(self) -> TrafficSettings:
        return TrafficSettings.model_validate({f"{self.kind}_driver": dict(self.settings)})

    def _build(self) -> PassageDriver:
        traffic = self._traffic()
        settings = traffic.door_driver if self.kind == "door" else traffic.lift_driver
        driver = make_driver(settings, PassageContext([self.name], time.monotonic, self.node))
        self.cleanup.callback(driver.close)
        return driver

    def _poll(self, driver: PassageDriver) -> PassageReport:
        report = self.call(driver.poll, self.name)
        assert isinstance(report, PassageReport), f"`poll` must return a PassageReport, not {report!r}"
        return report

    def _open(self, driver: PassageDriver, robot: str, level: str | None) -> None:
        due = 0.0

        def poll() -> PassageReport:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _REPEAT_PERIOD
                self.call(driver.request, self.name, robot, level)
                self.on_request(driver)
            return self._poll(driver)

        self.until(poll, lambda report: _is_ready(report, robot, level), f"{self.name} to open for {robot}")

    def _release(self, driver: PassageDriver, robot: str) -> None:
        due = 0.0

        def poll() -> PassageReport:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _REPEAT_PERIOD
                self.call(driver.release, self.name, robot)
            return self._poll(driver)

        self.until(poll, lambda report: robot not in report.holders, f"{self.name} to be released for {robot}")


class DoorConformance(_PassageConformance):
    """The tests for a door driver. Set `name` to a door that they may really open."""

    kind = "door"
    name = "door"
    levels = (None,)


class LiftConformance(_PassageConformance):
    """The tests for a lift driver. Set `name` and `levels` to a lift that they may really call, and where to."""

    kind = "lift"
    name = "lift"
    levels = ("L1", "L2")


def _is_ready(report: PassageReport, robot: str, level: str | None) -> bool:
    return report.is_open and report.level == level and robot in report.holders and not report.fault
