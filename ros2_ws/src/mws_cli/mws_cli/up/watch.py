"""Follows a running fleet for `mws up`: prints its events, and knows when its work is done."""

import dataclasses
from collections.abc import Collection

from rich.console import Console
from rich.text import Text

from mws_cli.up.record import Record
from mws_core.protocol import OPEN_STATES, Event, FleetControls, FleetStatus, JobQueue
from mws_core.runtime.clock import scaled_clock
from mws_ros import topics
from mws_ros.client import FleetClient

_STYLES = {"queue": "bold", "web": "bold cyan", "planner": "cyan"}


class Watch:
    """Listens to a fleet. At first it hears only the controls, which tell whether one is running already.

    Args:
        client: The connection to the fleet.
        console: Where events are printed.
        time_scale: The fleet's simulated seconds in a real second.
        records: Whether to keep the robots' actions, in `record`.
    """

    def __init__(self, client: FleetClient, console: Console, time_scale: float, records: bool = True) -> None:
        self._client = client
        self._console = console
        self._clock = scaled_clock(time_scale)
        self.record = Record(self._clock) if records else None
        self.controls: FleetControls | None = None
        self.queue: JobQueue | None = None
        self._fleet: FleetStatus | None = None
        self.own_nodes: set[str] = set()
        """The sources of the events that come from this computer."""
        self._offset: float | None = None
        client.subscribe(topics.CONTROLS, self._on_controls)

    def start(self, own_nodes: Collection[str] | None = None, serves: bool = True) -> None:
        """Begin to print the events.

        A node replays its last events to whoever subscribes. Those of a node here are fresh, and would else be missed.
        Those of a node elsewhere may be days old, so it is heard only from now on.

        Args:
            own_nodes: The labels of the nodes that start on this computer; None if all do.
            serves: Whether the server is among them. If not, only their own events are printed.
        """
        if own_nodes is None:
            self._client.subscribe(topics.EVENTS, self._on_event)
            return
        self.own_nodes = {"queue" if label == "job_queue" else label for label in own_nodes}

        def hear_here(event: Event) -> None:
            if event.source in self.own_nodes:
                self._on_event(event)

        def hear_elsewhere(event: Event) -> None:
            if event.source not in self.own_nodes:
                self._on_event(event, is_printed=serves)

        self._client.subscribe(topics.EVENTS, hear_here)
        self._client.subscribe(dataclasses.replace(topics.EVENTS, replays=False), hear_elsewhere)

    def follow_work(self) -> None:
        """Begin to follow the jobs and the robots. Without this, `done` is never true."""
        self._client.subscribe(topics.JOBS, lambda queue: setattr(self, "queue", queue))
        self._client.subscribe(topics.FLEET, lambda fleet: setattr(self, "_fleet", fleet))

    @property
    def done(self) -> bool:
        """Whether every job is finished, and every robot in touch has heard so and stands at its `end`."""
        if self.queue is None or self._fleet is None or any(job.state in OPEN_STATES for job in self.queue.jobs):
            return False
        robots = [robot for robot in (*self._fleet.robots, *self._fleet.stations) if robot.state in ("idle", "working")]
        any_busy = any(robot.jobs or (robot.end and robot.goal) for robot in robots)
        return self._fleet.now >= self.queue.now and not any_busy

    def _on_controls(self, controls: FleetControls) -> None:
        self.controls = controls
        if controls.clock_running:
            self._offset = controls.now - self._clock()
            if self.record:
                self.record.begin()

    def _on_event(self, event: Event, is_printed: bool = True) -> None:
        if self.record:
            self.record.hear(event)
        if not is_printed:
            return
        if event.done and event.done[0].type in ("move", "fetch"):
            return  # the next line says as much
        seconds = 0 if self._offset is None else int(self._clock() + self._offset)
        stamp = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        style = "bold yellow" if event.warning else _STYLES.get(event.source, "")
        self._console.print(Text.assemble((stamp, "dim"), "  ", (event.text, style)), soft_wrap=True)
