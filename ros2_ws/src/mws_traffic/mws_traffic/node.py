"""The traffic node."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from rclpy.node import Node

from mws_core.clock import StillClock, scaled_clock
from mws_core.protocol.ways import TrafficStatus, WayGrant
from mws_core.storage import Database
from mws_msgs import srv
from mws_ros import topics
from mws_ros.answers import serve
from mws_ros.running import event_publisher, pace_parameters, run_node, scenario_parameter, state_dir_parameter
from mws_ros.timers import steady_timer
from mws_traffic.controller import Controller, roadmap_of
from mws_traffic.store import FILE_NAME, TRAFFIC_DATABASE
from mws_traffic.warm_up import warm_up

T = TypeVar("T")

_STATUS_PERIOD = 0.2
"""Real seconds."""


class TrafficNode(Node):
    def __init__(self) -> None:
        super().__init__("traffic", start_parameter_services=False)
        scenario = scenario_parameter(self)
        self._pace = pace_parameters(self)
        roadmap = roadmap_of(scenario)
        warm_up()
        self._clock_of_work = clock = StillClock(scaled_clock(self._pace.time_scale))
        self._database = Database(state_dir_parameter(self) / FILE_NAME, TRAFFIC_DATABASE)
        self._outlets = {robot.name: topics.way_of(robot.name).publisher(self) for robot in scenario.robots}
        self._controller = Controller(
            scenario, roadmap, self._database, clock, self._pace, self._send, event_publisher(self)
        )
        self._publish_status = topics.TRAFFIC.publisher(self)
        self._status: TrafficStatus | None = None
        self._status_due = 0.0
        topics.WAY_REQUESTS.subscribe(self, self._then_tick(self._controller.hear))
        topics.CONTROLS.subscribe(self, self._then_tick(self._controller.hear_controls))
        serve(self, srv.RemoveRobot, "/mws/remove_robot", self._remove)
        self._timer = steady_timer(self, 0.01, self._tick)

    def destroy_node(self) -> None:
        self._database.close()
        super().destroy_node()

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

    def _tick(self) -> None:
        with self._clock_of_work.held():
            due = self._controller.tick() / self._pace.time_scale
        now = time.monotonic()
        if now < self._status_due:
            due = min(due, self._status_due - now)
        elif (status := self._controller.status()) != self._status:
            self._status = status
            self._status_due = now + _STATUS_PERIOD
            self._publish_status(status)
        self._timer.timer_period_ns = max(1_000_000, int(due * 1e9))
        self._timer.reset()


def main() -> None:
    run_node(TrafficNode)


if __name__ == "__main__":
    main()
