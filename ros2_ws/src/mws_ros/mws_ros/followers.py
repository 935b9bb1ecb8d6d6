"""Finds out which nodes have followed a reload."""

import time
from collections.abc import Collection

from mws_core.protocol.editions import WHEN_AT_REST, EditionStatus
from mws_ros import topics
from mws_ros.client import FleetClient

_TIME_TO_REST = 3.0
"""Real seconds that a robot gets to take an edition before it counts as busy. An idle one needs less."""


class Followers:
    """Hears from now on, through `client`, how far each node has followed the queue's scenario."""

    def __init__(self, client: FleetClient) -> None:
        self._client = client
        self._statuses: dict[str, EditionStatus] = {}
        client.subscribe(topics.SCENARIO_STATUS, lambda status: self._statuses.update({status.node: status}))

    def behind(
        self, digest: str, expected: Collection[str], gone: Collection[str], timeout: float
    ) -> dict[str, str | None]:
        """By name, the nodes that have not taken an edition: why not, or None for a silent one.

        Args:
            digest: That of the edition.
            expected: The nodes that should answer, besides any that has been heard.
            gone: The stations that the edition has removed, whose answers do not count.
            timeout: The most real seconds to wait for the answers.
        """
        began = time.monotonic()
        while True:
            statuses = self._statuses.copy()
            answers = {name: status.detail for name, status in statuses.items() if status.digest == digest}
            names = [name for name in dict.fromkeys([*expected, *statuses]) if name not in gone]
            are_all_heard = len(statuses) >= self._client.node.count_publishers(topics.SCENARIO_STATUS.name)
            waited = time.monotonic() - began
            may_soon_rest = WHEN_AT_REST in answers.values() and waited < _TIME_TO_REST
            if (are_all_heard and answers.keys() >= set(names) and not may_soon_rest) or waited > timeout:
                return {name: answers.get(name) for name in names if answers.get(name) != ""}
            time.sleep(0.05)
