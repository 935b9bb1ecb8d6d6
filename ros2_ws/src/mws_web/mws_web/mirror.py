"""The latest that the fleet has said, and which parts of it have gone silent."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mws_core.protocol import FleetControls, FleetStatus, JobQueue, TemporalPlan
from mws_core.protocol.ways import TrafficStatus
from mws_core.runtime.clock import Clock

Part = Literal["queue", "planner", "traffic"]
PARTS: tuple[Part, ...] = ("queue", "planner")
"""Those that every fleet has."""

SILENT_AFTER = 5.0
"""Real seconds. Each part speaks at least once a second."""

NoticeEvent = Literal["loading", "arrived", "delayed", "delivered", "failed", "cancelled"]


@dataclass(frozen=True)
class Notice:
    """Something that a customer should hear of. A new `id` is news."""

    id: str
    event: NoticeEvent
    text: str


class CustomerStatus(NamedTuple):
    """An order's latest notice, and when the robot that now waits for a person will give up or go on."""

    notice: Notice | None = None
    waits_until: float | None = None


class Mirror:
    """One thread calls the `hear_` methods. Any may read, since each attribute is immutable and replaced whole."""

    def __init__(self, clock: Clock = time.monotonic, has_traffic: bool = False) -> None:
        self.parts: tuple[Part, ...] = (*PARTS, "traffic") if has_traffic else PARTS
        self.queue = JobQueue("", 0, 0, ())
        self.plan = TemporalPlan()
        self.fleet = FleetStatus(0, 1, ())
        self.traffic = TrafficStatus()
        self.words: Mapping[str, CustomerStatus] = {}
        self.on_change: Callable[[], object] = lambda: None
        self._clock = clock
        self._born = clock()
        self._controls = FleetControls(), self._born
        self._heard: dict[Part, float] = {}

    @property
    def controls(self) -> FleetControls:
        return self._controls[0]

    def hear_controls(self, controls: FleetControls) -> None:
        if not controls.older_than(self.controls):
            self._controls = controls, self._clock()
            self._changed("queue")

    def hear_queue(self, queue: JobQueue) -> None:
        self.queue = queue
        self.on_change()

    def hear_plan(self, plan: TemporalPlan) -> None:
        self.plan = plan
        self.on_change()

    def hear_fleet(self, fleet: FleetStatus) -> None:
        self.fleet = fleet
        self._changed("planner")

    def hear_traffic(self, traffic: TrafficStatus) -> None:
        self.traffic = traffic
        self._changed("traffic")

    def hear_words(self, words: Mapping[str, CustomerStatus]) -> None:
        if words != self.words:
            self.words = words
            self.on_change()

    def now(self) -> float:
        """The fleet clock. It stands still while the queue, which keeps it, is silent."""
        controls, heard = self._controls
        passed = min(self._clock() - heard, SILENT_AFTER) if controls.clock_running else 0
        return controls.now + passed * controls.time_scale

    def silent(self) -> list[Part]:
        now = self._clock()
        return [part for part in self.parts if part not in self._heard or now - self._heard[part] > SILENT_AFTER]

    def expects(self, part: Part) -> bool:
        """Whether `part` is unheard only because the nodes are still starting and meeting each other."""
        return part not in self._heard and self._clock() - self._born < 2 * SILENT_AFTER

    def _changed(self, part: Part) -> None:
        self._heard[part] = self._clock()
        self.on_change()
