"""The web node: feeds the mirror from the fleet's topics while the server answers browsers."""

import sys

from rclpy.node import Node

from mws_core.protocol import Event
from mws_ros import topics
from mws_ros.client import FleetClient
from mws_ros.following import ScenarioLink
from mws_ros.parameters import declare_settings
from mws_ros.running import event_publisher, run_node
from mws_ros.timers import steady_timer
from mws_web.app import make_app
from mws_web.limits import RateLimit
from mws_web.mirror import SILENT_AFTER
from mws_web.services import Services
from mws_web.serving.addresses import announcement
from mws_web.serving.connections import Connections, connection_limit
from mws_web.serving.server import Server, listen
from mws_web.settings import WebSettings


class WebNode(Node):
    """Serves the page and the HTTP API, and runs the webhook. Its parameters are `WebSettings`."""

    def __init__(self) -> None:
        super().__init__("web")
        settings = declare_settings(self, WebSettings)
        link = ScenarioLink(self, "web", settings)
        access = settings.access()
        self._emit = event_publisher(self)
        self._webhook = settings.webhook(self._warn, settings.state_folder if settings.state_dir else None)
        listener = listen(settings.host, settings.port)

        self._fleet = FleetClient("web_client", timeout=SILENT_AFTER)
        self._web_services = services = Services(link.scenario, access, self._fleet, self._webhook)
        connections = Connections(connection_limit(), self._warn)
        self._server = Server(make_app(services, RateLimit(settings.rate_limit)), listener, connections)
        topics.CONTROLS.subscribe(self, services.hear_controls)
        topics.FLEET.subscribe(self, services.hear_fleet)
        topics.JOBS.subscribe(self, services.hear_queue, topics.JobQueueReader())
        topics.PLAN.subscribe(self, services.hear_plan)
        topics.TRAFFIC.subscribe(self, services.mirror.hear_traffic)
        topics.EVENTS.subscribe(self, services.hear_event)
        link.follow(services.hear_scenario, self._emit)
        steady_timer(self, 1, self._check_server)
        if self._webhook:
            steady_timer(self, 1, self._webhook.save)
        self._emit(Event("web", announcement(settings.host, listener.getsockname()[1], access.public_url)))

    def destroy_node(self) -> None:
        """Stop the server first, and then what its requests use."""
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
    """Run the node until a signal ends it."""
    # Each send gives up the interpreter's lock. By default it comes back after 5 ms while a large message is read.
    sys.setswitchinterval(0.0005)
    run_node(WebNode)


if __name__ == "__main__":
    main()
