"""The traffic node: passes the robots' requests to the `Controller`, and its grants back to them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from rclpy.node import Node

from mws_core import InputError
from mws_core.model.drivers.passage_drivers import DriverSettings
from mws_core.protocol import Event
from mws_core.protocol.ways import TrafficStatus, WayGrant
from mws_core.runtime.clock import StillClock, scaled_clock
from mws_core.runtime.storage import Database
from mws_core.settings.nodes import TrafficNodeSettings
from mws_msgs import srv
from mws_ros import topics
from mws_ros.answers import serve
from mws_ros.following import ScenarioLink
from mws_ros.parameters import declare_settings
from mws_ros.running import event_publisher, run_node
from mws_ros.timers import restart_timer, steady_timer
from mws_traffic.conditions import traffic_warnings
from mws_traffic.controller import Controller, roadmap_of
from mws_traffic.grants.store import FILE_NAME, TRAFFIC_DATABASE
from mws_traffic.passages import holds
from mws_traffic.passages.building import Building
from mws_traffic.passages.factory import make_driver, wire
from mws_traffic.passages.interface import PassageContext, PassageDriver
from mws_traffic.warm_up import warm_up

T = TypeVar("T")

_STATUS_PERIOD = 0.2
"""The fewest real seconds between two changed statuses."""
_HEARTBEAT = 1.0
"""Real seconds after which an unchanged status is repeated, so that its silence can be noticed."""


class TrafficNode(Node):
    """Runs traffic control and the drivers of doors and lifts. Its parameters are `TrafficNodeSettings`."""

    def __init__(self) -> None:
        super().__init__("traffic", start_parameter_services=False)
        settings = declare_settings(self, TrafficNodeSettings)
        link = ScenarioLink(self, "traffic", settings)
        scenario = link.scenario
        self._pace = settings.pace
        roadmap = roadmap_of(scenario)
        warm_up()
        self._clock_of_work = clock = StillClock(scaled_clock(self._pace.time_scale))
        state_dir = settings.state_folder
        self._database = Database(state_dir / FILE_NAME, TRAFFIC_DATABASE)
        self._outlets = {robot.name: topics.way_of(robot.name).publisher(self) for robot in scenario.robots}
        emit = event_publisher(self)
        self._wirings = wire(scenario, self._make_driver)
        self._holds = Database(state_dir / holds.FILE_NAME, holds.HOLDS_DATABASE)
        self._building = Building(roadmap.cells.site, self._wirings, self._holds, clock, self._pace, emit)
        self._controller = Controller(
            scenario, roadmap, self._database, clock, self._pace, self._send, emit, self._building
        )
        for warning in traffic_warnings(scenario, roadmap):
            emit(Event("traffic", warning, warning=True))
        self._publish_status = topics.TRAFFIC.publisher(self)
        self._status: TrafficStatus | None = None
        self._status_due = 0.0
        topics.WAY_REQUESTS.subscribe(self, self._then_tick(self._controller.hear))
        topics.CONTROLS.subscribe(self, self._then_tick(self._controller.hear_controls))
        serve(self, srv.RemoveRobot, "/mws/remove_robot", self._remove)
        serve(self, srv.ConfirmPassage, "/mws/confirm_passage", self._confirm)
        link.follow_by_rebuilding(emit)
        self._timer = steady_timer(self, 0.01, self._tick)
        steady_timer(self, _HEARTBEAT, self._repeat_status)

    def destroy_node(self) -> None:
        """Close the drivers of the doors and lifts, and the databases."""
        self._building.close()
        for driver in {id(wiring.driver): wiring.driver for wiring in self._wirings}.values():
            driver.close()
        self._holds.close()
        self._database.close()
        super().destroy_node()

    def _make_driver(self, settings: DriverSettings, names: Sequence[str]) -> PassageDriver:
        if self._pace.time_scale != 1 and settings.type not in ("simulated", "person"):
            raise InputError(f"{names[0]} has a driver of type {settings.type}, so time_scale must be 1")
        return make_driver(settings, PassageContext(names, self._clock_of_work, self))

    def _then_tick(self, hear: Callable[[T], None]) -> Callable[[T], None]:
        def callback(value: T) -> None:
            hear(value)
            self._tick()

        return callback

    def _send(self, grant: WayGrant) -> None:
        if grant.robot not in self._outlets:
            self._outlets[grant.robot] = topics.way_of(grant.robot).publisher(self)
        self._outlets[grant.robot](grant)

    def _remove(self, request: Any, _: Any) -> str:
        message = self._controller.remove(request.robot)
        self._tick()
        return message

    def _confirm(self, request: Any, _: Any) -> str:
        message = self._building.confirm(request.kind, request.name, request.robot or None, request.level or None)
        self._tick()
        return message

    def _repeat_status(self) -> None:
        if self._status:
            self._publish_status(self._status)

    def _tick(self) -> None:
        """Let the controller act, and set the timer for when it next has to."""
        with self._clock_of_work.held():
            due = self._controller.tick() / self._pace.time_scale
        now = time.monotonic()
        if now < self._status_due:
            due = min(due, self._status_due - now)
        else:
            self._publish_changed_status(now)
        restart_timer(self._timer, due)

    def _publish_changed_status(self, now: float) -> None:
        status = replace(self._controller.status(), passages=self._building.status(), in_use=self._building.in_use())
        if status != self._status:
            self._status = status
            self._status_due = now + _STATUS_PERIOD
            self._publish_status(status)


def main() -> None:
    """Run the node until a signal ends it."""
    run_node(TrafficNode)


if __name__ == "__main__":
    main()
