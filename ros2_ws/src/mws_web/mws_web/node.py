"""The web node: feeds the mirror from the fleet's topics while the server answers browsers."""

import math
import sys
from pathlib import Path

from rclpy.node import Node

from mws_core import InputError
from mws_core.protocol import Event
from mws_ros import topics
from mws_ros.client import FleetClient
from mws_ros.running import event_publisher, parameter, run_node, scenario_parameter
from mws_web.access import Access
from mws_web.app import make_app
from mws_web.limits import DEFAULT_RATE, RateLimit
from mws_web.mirror import SILENT_AFTER
from mws_web.server import Server, listen
from mws_web.services import Services
from mws_web.tokens import TokenFile


class WebNode(Node):
    def __init__(self) -> None:
        super().__init__("web")
        scenario = scenario_parameter(self)
        host = parameter(self, "host", "127.0.0.1", "The address to listen on. Any but loopback needs tokens_file.")
        port = parameter(self, "port", 8080, "The port to listen on; 0 picks a free one.")
        tokens = parameter(self, "tokens_file", "", "The file that `mws token` writes. Empty: no login.")
        names = parameter(self, "allowed_hosts", "", "More names that the page is reached by, separated by commas.")
        rate = parameter(self, "rate_limit", DEFAULT_RATE, "Requests a second from one caller.")
        if not 0 < rate < math.inf:
            raise InputError(f"the parameter rate_limit must be a positive number, not {rate:g}")
        access = Access(host, TokenFile(Path(tokens)) if tokens else None, names.replace(",", " ").split())
        listener = listen(host, port)

        self._fleet = FleetClient("web_client", timeout=SILENT_AFTER)
        services = Services(scenario, access, self._fleet)
        self._server = Server(make_app(services, RateLimit(rate)), listener)
        topics.CONTROLS.subscribe(self, services.mirror.hear_controls)
        topics.FLEET.subscribe(self, services.hear_fleet)
        topics.JOBS.subscribe(self, services.hear_queue, topics.JobQueueReader())
        topics.PLAN.subscribe(self, services.hear_plan)
        topics.EVENTS.subscribe(self, services.hear_event)
        self.create_timer(1, self._check_server)

        # No browser opens the address that means "every interface".
        shown = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}.get(host, host)
        address = f"[{shown}]" if ":" in shown else shown
        event_publisher(self)(Event("web", f"the web page is at http://{address}:{listener.getsockname()[1]}"))

    def destroy_node(self) -> None:
        self._server.close()
        self._fleet.close()
        super().destroy_node()

    def _check_server(self) -> None:
        if not self._server.alive:
            raise RuntimeError("the HTTP server has ended")


def main() -> None:
    # Each send gives up the interpreter's lock. By default it comes back after 5 ms while a large message is read.
    sys.setswitchinterval(0.0005)
    run_node(WebNode)


if __name__ == "__main__":
    main()
