"""Gives a node its scenario, and keeps that level with the queue's across reloads."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from rclpy.node import Node

from mws_core import InputError, Scenario, load_scenario
from mws_core.protocol import Event, UnavailableError
from mws_core.protocol.editions import WHEN_AT_REST, Edition, EditionStatus
from mws_core.reloading.following import concerns_only_orders
from mws_core.reloading.local_scenario import LAUNCH_VARIABLE, LocalScenario
from mws_core.settings.nodes import StoringSettings
from mws_ros import topics
from mws_ros.running import RebuildError


def local_scenario(settings: StoringSettings, name: str | None) -> LocalScenario:
    """The scenario that `settings` name, for the node of this `name` or, with None, the queue. Raises InputError."""
    path = Path(settings.scenario).expanduser()
    state_dir = settings.state_folder if settings.state_dir else None
    return LocalScenario(path, lambda: load_scenario(path), state_dir, os.environ.get(LAUNCH_VARIABLE, ""), name)


class ScenarioLink:
    """A node's scenario. Build the node from `scenario`, and then call one of the `follow` methods.

    Making it raises InputError for a bad file.

    Args:
        node: The node that follows.
        name: What people call it: a robot's or a station's name, or that of its executable.
        settings: Name its file and its state folder.

    Attributes:
        scenario: What the node runs on.
        is_rebuild_due: Whether an edition waits for `rebuild`.
    """

    _handed_on: ClassVar[dict[str, LocalScenario]] = {}
    """By name, what a node that is being rebuilt leaves for its successor."""

    def __init__(self, node: Node, name: str, settings: StoringSettings) -> None:
        self._node = node
        self._name = name
        self._local = self._handed_on.pop(name) if name in self._handed_on else local_scenario(settings, name)
        self.scenario = self._local.scenario
        self.is_rebuild_due = False
        self._publish_status = topics.SCENARIO_STATUS.publisher(node)

    def follow(self, take: Callable[[Scenario], None], emit: Callable[[Event], None]) -> None:
        """Pass each new scenario to `take`. `emit` gets a warning if one cannot be taken."""

        def on_new(scenario: Scenario) -> str:
            take(scenario)
            self.scenario = scenario
            return ""

        self._subscribe(on_new, emit)

    def follow_by_rebuilding(
        self,
        emit: Callable[[Event], None],
        is_unaffected: Callable[[Scenario, Scenario], bool] = concerns_only_orders,
        waits_for_rest: bool = False,
    ) -> None:
        """Have the node made afresh for each new scenario that concerns it. It goes on as after any restart.

        Args:
            emit: Gets a warning if a scenario cannot be taken.
            is_unaffected: Tells of the old scenario and the new whether the node can stay as it is.
            waits_for_rest: Whether the node itself calls `rebuild`, once `is_rebuild_due` and the moment is safe.
        """

        def on_new(scenario: Scenario) -> str:
            self.is_rebuild_due = not is_unaffected(self.scenario, scenario)
            if self.is_rebuild_due and not waits_for_rest:
                self.rebuild()
            return WHEN_AT_REST if self.is_rebuild_due else ""

        self._subscribe(on_new, emit)

    def rebuild(self) -> None:
        """End the node, to be made again with the new scenario. Call it in a callback, which it ends by raising."""
        self._handed_on[self._name] = self._local
        raise RebuildError

    def _subscribe(self, on_new: Callable[[Scenario], str], emit: Callable[[Event], None]) -> None:
        def hear(edition: Edition) -> None:
            try:
                self._local.follow(edition)
            except InputError as error:
                detail = f"cannot take it, as {error}; give its computer the server's file, and restart it"
                emit(Event(self._name, f"{self._name} keeps its scenario: it {detail}", warning=True))
            else:
                self._keep(edition)
                detail = on_new(self._local.scenario)
            self._publish_status(EditionStatus(self._name, edition.digest, detail))

        topics.SCENARIO.subscribe(self._node, hear)

    def _keep(self, edition: Edition) -> None:
        try:
            self._local.keep(edition)
        except UnavailableError as error:
            self._node.get_logger().warning(f"after a restart, it has the scenario only from the queue: {error}")
