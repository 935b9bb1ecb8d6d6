"""The web node: feeds the mirror from the fleet's topics while the server answers browsers."""

import dataclasses
import math
import sys
from pathlib import Path

from rclpy.node import Node

from mws_core import InputError
from mws_core.protocol import Event
from mws_ros import topics
from mws_ros.client import FleetClient
from mws_ros.running import event_publisher, parameter, run_node, scenario_parameter
from mws_ros.timers import steady_timer
from mws_web.app import make_app
from mws_web.limits import DEFAULT_RATE, RateLimit
from mws_web.mirror import SILENT_AFTER
from mws_web.services import Services
from mws_web.serving.addresses import announcement
from mws_web.serving.connections import Connections, connection_limit
from mws_web.serving.server import Server, listen
from mws_web.settings import WebSettings


class WebNode(Node):
    def __init__(self) -> None:
        super().__init__("web")
        scenario = scenario_parameter(self)
        fields = dataclasses.fields(WebSettings)
        texts = {f.name: parameter(self, f.name, str(f.default), f.metadata["description"]) for f in fields}
        settings = WebSettings(**texts)
        port = parameter(self, "port", 8080, "The port to listen on; 0 picks a free one.")
        rate = parameter(self, "rate_limit", DEFAULT_RATE, "Requests a second from one caller.")
        if not 0 < rate < math.inf:
            raise InputError(f"the parameter rate_limit must be a positive number, not {rate:g}")
        state_dir = parameter(self, "state_dir", "", "The folder for the webhook's unsent posts. Empty: in memory.")
        access = settings.access()
        self._emit = event_publisher(self)
        self._webhook = settings.webhook(self._warn, Path(state_dir).expanduser() if state_dir else None)
        listener = listen(settings.host, port)

        self._fleet = FleetClient("web_client", timeout=SILENT_AFTER)
        self._web_services = services = Services(scenario, access, self._fleet, self._webhook)
        connections = Connections(connection_limit(), self._warn)
        self._server = Server(make_app(services, RateLimit(rate)), listener, connections)
        topics.CONTROLS.subscribe(self, services.hear_controls)
        topics.FLEET.subscribe(self, services.hear_fleet)
        topics.JOBS.subscribe(self, services.hear_queue, topics.JobQueueReader())
        topics.PLAN.subscribe(self, services.hear_plan)
        topics.TRAFFIC.subscribe(self, services.mirror.hear_traffic)
        topics.EVENTS.subscribe(self, services.hear_event)
        steady_timer(self, 1, self._check_server)
        if self._webhook:
            steady_timer(self, 1, self._webhook.save)
        self._emit(Event("web", announcement(settings.host, listener.getsockname()[1], access.public_url)))

    def destroy_node(self) -> None:
        self._server.close()
        if self._webhook:
            self._webhook.close()
        self._web_services.close()
        self._fleet.close()
        super().destroy_node()

    def _warn(self, text: str) -> None:
        self._emit(Event("web", text, warning=True))

    def _check_server(self) -> None:
        if not self._server.alive:
            raise RuntimeError("the HTTP server has ended")


def main() -> None:
    # Each send gives up the interpreter's lock. By default it comes back after 5 ms while a large message is read.
    sys.setswitchinterval(0.0005)
    run_node(WebNode)


if __name__ == "__main__":
    main()
