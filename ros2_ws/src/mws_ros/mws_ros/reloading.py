"""Has a running fleet reload its scenario, and finds out which nodes have followed."""

import time
import uuid

from mws_core.protocol import UnavailableError
from mws_core.protocol.editions import EditionStatus, Reloaded
from mws_msgs import srv
from mws_ros import topics
from mws_ros.client import FleetClient
from mws_ros.convert import from_msg

_LONGEST_READING = 300
"""Real seconds that the queue may take over its file."""
_PAUSE = 0.2


def reload_scenario(client: FleetClient) -> Reloaded:
    """Have the queue read its scenario file again, and take all of the edits or none.

    Raises InputError for a bad file, and its kind ConflictError for edits that need a restart.
    """
    request = srv.ReloadScenario.Request(request_id=uuid.uuid4().hex)
    deadline = time.monotonic() + _LONGEST_READING
    while time.monotonic() < deadline:
        reloaded = from_msg(client.call(srv.ReloadScenario, "/mws/reload_scenario", request), Reloaded)
        if reloaded.done:
            return reloaded
        time.sleep(_PAUSE)
    raise UnavailableError(f"the queue has not read its file in {_LONGEST_READING} s, so nothing is reloaded")


class Followers:
    """Hears from now on, through `client`, how far each node has followed the queue's scenario."""

    def __init__(self, client: FleetClient) -> None:
        self._client = client
        self._statuses: dict[str, EditionStatus] = {}
        client.subscribe(topics.SCENARIO_STATUS, lambda status: self._statuses.update({status.node: status}))

    def behind(self, digest: str, expected: list[str], timeout: float) -> dict[str, str | None]:
        """By name, the nodes that have not taken the edition of this `digest`: why not, or None for a silent one.

        It waits up to `timeout` real seconds for an answer from each node that runs, and from the `expected` ones.
        """
        deadline = time.monotonic() + timeout
        while True:
            statuses = self._statuses.copy()
            answers = {name: status.detail for name, status in statuses.items() if status.digest == digest}
            names = dict.fromkeys([*expected, *statuses])
            running = self._client.node.count_publishers(topics.SCENARIO_STATUS.name)
            if len(answers) >= max(len(names), running) or time.monotonic() > deadline:
                return {name: answers.get(name) for name in names if answers.get(name) != ""}
            time.sleep(0.05)
