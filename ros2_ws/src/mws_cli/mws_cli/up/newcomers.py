"""Finds out which executors this computer must run, as reloads add robots and add or remove stations."""

import contextlib
from pathlib import Path

from mws_bringup.nodes import Fleet, NodeSpec, workstation_nodes
from mws_core import InputError
from mws_core.protocol import UnavailableError
from mws_core.protocol.editions import Edition
from mws_core.reloading.local_scenario import LocalScenario
from mws_ros import topics
from mws_ros.client import FleetClient


class Newcomers:
    """Follows the queue's scenario through `client`, for the part of a `fleet` that runs on this computer."""

    def __init__(self, fleet: Fleet, client: FleetClient) -> None:
        self._client = client
        self._arguments = fleet.arguments
        file = Path(fleet.arguments.scenario)
        self._local = LocalScenario(file, lambda: fleet.scenario, Path(fleet.arguments.state_dir), fleet.launch, "up")
        self._nodes = workstation_nodes(fleet.arguments, fleet.scenario)
        self._heard: Edition | None = None
        self._seen: Edition | None = None
        client.subscribe(topics.SCENARIO, lambda edition: setattr(self, "_heard", edition))

    def changes(self) -> tuple[list[NodeSpec], list[NodeSpec]]:
        """The nodes to start and those to stop, since this was last asked."""
        edition = self._heard
        if edition is None or edition is self._seen:
            return [], []
        self._seen = edition
        before = self._nodes
        # This computer's executors tell of an edition that they cannot take or record.
        with contextlib.suppress(InputError, UnavailableError):
            self._local.follow(edition)
            self._local.keep(edition)  # which is where a new executor finds itself
            self._nodes = workstation_nodes(self._arguments, self._local.scenario)
        added = [node for node in self._nodes if node not in before and not self._has_joined(node.label)]
        removed = [node for node in before if node not in self._nodes]
        return added, removed

    def _has_joined(self, name: str) -> bool:
        """Whether this is a robot that ran before the server listed it. A second executor would stop its work."""
        is_robot = any(robot.name == name for robot in self._local.scenario.robots)
        return is_robot and self._client.node.count_publishers(topics.status_of(name).name) > 0
